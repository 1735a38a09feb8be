"""Prepares the search for any kind of pattern, and tests rows against a whole basis."""

import math
from bisect import bisect

import numpy as np

from .._patterns.basis import classical_part
from .._patterns.mesh import AnyPattern, Basis, Mesh, cells_of, entries_of, runs
from .._patterns.permutations import as_columns, from_zero, is_short
from .._patterns.symmetry import SYMMETRIES, Symmetry
from .._runtime.lazy import lazy
from .._runtime.types import Array, Pattern
from .._search import passes
from .._search.column_matcher import ColumnMatcher
from .._search.matcher import Matcher
from .._search.search_steps import avoiding, compile_search

_MANY_ROWS = 256
_LONG_ROW = 48  # from which one pass beats the search
_MOST_SUBSETS = 30_000  # past which the search of one row, which prunes better, is the quicker


def matcher_tables(pattern: AnyPattern) -> tuple[Array, Array]:
    """The entries and the boxes of matcher.pyx."""
    k, cells = len(pattern), cells_of(pattern)
    entry_of = {value: t for t, value in enumerate((0, *entries_of(pattern), k + 1))}
    boxes = [
        (column, column + 1, entry_of[below], entry_of[above])
        for column in {column for column, _ in cells}
        for below, above in runs([(column, row) in cells for row in range(k + 1)], True)
    ]
    entries, checked, placed = [[0] * 7], list[tuple[int, ...]](), [0, k + 1]
    for t, value in enumerate(entries_of(pattern), 1):
        at = bisect(placed, value)
        below, above = placed[at - 1 : at + 1]
        placed.insert(at, value)
        due = [box for box in boxes if max(1, *(e for e in box if e <= k)) == t]
        band = next((box for box in due if box[1] == t and t not in box[2:]), (0,) * 4)
        checked += [box for box in due if box != band]
        room = value - below - 1, above - value - 1
        entries.append([entry_of[below], entry_of[above], *room, *band[2:], len(checked)])
    return np.array(entries, np.int32), np.array(checked, np.int32).reshape(-1, 4)


def _for_one_pass(pattern: Pattern) -> tuple[Symmetry, int] | None:
    """The symmetry that makes it rise or makes it 231, and how passes.pyx names that."""
    rising = tuple(sorted(pattern))
    for symmetry in SYMMETRIES[: 4 if len(pattern) == 3 else 2]:
        if (image := symmetry.of_pattern(pattern)) in (rising, (2, 3, 1)):
            return symmetry, len(pattern) if image == rising else 0
    return None


class Membership:
    """Tests permutations that are no shorter than any of the patterns."""

    def __init__(self, basis: Basis) -> None:
        self._basis = basis
        self._steps = compile_search(classical_part(basis))
        self._meshes = [matcher_tables(pattern) for pattern in basis if isinstance(pattern, Mesh)]

    def __call__(self, matrix: Array, first: int, end: int) -> Array:
        n = matrix.shape[1]
        if end - first >= _MANY_ROWS and is_short(n) and self._subsets(n) <= _MOST_SUBSETS:
            batches, found = as_columns(matrix, first, end), np.zeros(end - first, np.int64)
            for tables in self._all_tables:
                ColumnMatcher(*tables).count(batches, True, found)
            return np.logical_not(found)
        rows = from_zero(matrix, first, end)
        if () in self._basis:
            return np.zeros(len(rows), np.bool_)
        passing, steps = self._for_long_rows if n >= _LONG_ROW else ([], self._steps)
        verdicts = np.ones(len(rows), np.bool_)
        for symmetry, rising in passing:
            verdicts &= passes.avoid(symmetry.of_rows(rows), rising)
        verdicts[verdicts] = avoiding(rows if verdicts.all() else rows[verdicts], steps)
        for tables in self._meshes:
            verdicts[verdicts] = Matcher(*tables).count(rows[verdicts], True) == 0
        return verdicts

    def _subsets(self, n: int) -> float:
        if len(self._basis) > 100 or () in self._basis:
            return math.inf
        return max((math.comb(n, len(pattern)) for pattern in self._basis), default=0)

    @lazy
    def _for_long_rows(self) -> tuple[list[tuple[Symmetry, int]], Array]:
        models = {pattern: _for_one_pass(pattern) for pattern in classical_part(self._basis)}
        searched = (pattern for pattern, model in models.items() if model is None)
        return [*filter(None, models.values())], compile_search(searched)

    @lazy
    def _all_tables(self) -> list[tuple[Array, Array]]:
        return [*map(matcher_tables, classical_part(self._basis)), *self._meshes]
