"""Prepares the search for any kind of pattern, and tests rows against a whole basis."""

import math
from bisect import bisect

import numpy as np

from ..._patterns.basis import classical_part
from ..._patterns.matching import search
from ..._patterns.matching.columns import BATCH_ROWS
from ..._patterns.matching.matcher import Matcher
from ..._patterns.matching.search_steps import avoiding, compile_search
from ..._patterns.mesh import AnyPattern, Basis, Mesh, cells_of, entries_of, runs
from ..._patterns.pieces import Permutations
from ..._patterns.symmetry import SYMMETRIES, Symmetry
from ..._runtime import costs
from ..._runtime.lazy import lazy
from ..._runtime.types import Array, Pattern

_MANY_ROWS = 256
_LONG_ROW = 48  # from which one pass beats the search
_FEW_SUBSETS = 3000  # with which the batches always win
_TRIED_ROWS = 16
LONGEST_SIDE_BY_SIDE = 32  # of a pattern: each entry takes a kilobyte of a thread's stack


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
    """The symmetry that makes it rise or makes it 231, and how search.pyx names that."""
    rising = tuple(sorted(pattern))
    for symmetry in SYMMETRIES[: 4 if len(pattern) == 3 else 2]:
        if (image := symmetry.of_pattern(pattern)) in (rising, (2, 3, 1)):
            return symmetry, len(pattern) if image == rising else 0
    return None


class Membership:
    """Tests permutations that are no shorter than any of the patterns.

    Side by side, a step serves a whole batch. One by one, the search prunes far better. Which is
    quicker depends on the rows, so a few of them are tried both ways.
    """

    def __init__(self, basis: Basis) -> None:
        self._basis = basis
        self._steps = compile_search(classical_part(basis))
        self._meshes = [matcher_tables(pattern) for pattern in basis if isinstance(pattern, Mesh)]

    def __call__(self, perms: Permutations) -> Array:
        if () in self._basis or not self._basis:
            perms.check()
            return np.full(len(perms), not self._basis)
        if len(perms) >= _MANY_ROWS and perms.go_side_by_side and self._are_few:
            verdicts = self._side_by_side(perms.batches, len(perms), self._allowance(perms))
            if verdicts is not None:
                return verdicts
        return self._one_by_one(perms.rows)[0]

    def _allowance(self, perms: Permutations) -> float:
        """The work for a row, past which the batches are given up."""
        if sum(math.comb(perms.n, len(pattern)) for pattern in self._basis) <= _FEW_SUBSETS:
            return math.inf
        tried = perms.at(np.arange(_TRIED_ROWS) * (len(perms) // _TRIED_ROWS))
        return self._one_by_one(tried.rows)[1] / _TRIED_ROWS

    def _side_by_side(self, batches: Array, count: int, allowance: float) -> Array | None:
        """None where that proves the slower: in both of two batches, or by far in all.

        One batch would not tell, for a single hard row makes it ten times as slow as the others.
        """
        tried = (batches[thirds * len(batches) // 3 :][:1] for thirds in (1, 2))
        if allowance < math.inf and all(
            self._search_batches(batch, BATCH_ROWS, allowance) is None for batch in tried
        ):
            return None
        return self._search_batches(batches, count, 2 * allowance)

    def _search_batches(self, batches: Array, count: int, allowance: float) -> Array | None:
        found, left = np.zeros(count, np.int64), count * allowance
        for tables in self._all_tables:
            matcher = Matcher(*tables)
            if not matcher.in_batches(batches, True, found, left):
                return None
            left -= matcher.work
        return np.logical_not(found)

    def _one_by_one(self, rows: Array) -> tuple[Array, float]:
        """The verdicts, and the work that they took."""
        passing, steps = self._for_long_rows if rows.shape[1] >= _LONG_ROW else ([], self._steps)
        verdicts = np.ones(len(rows), np.bool_)
        for symmetry, rising in passing:
            verdicts &= search.avoids_in_one_pass(symmetry.of_rows(rows), rising)
        verdicts[verdicts], taken = avoiding(rows if verdicts.all() else rows[verdicts], steps)
        work = rows.size * (1 + len(passing)) * costs.SEARCHED_ENTRY + taken * costs.SEARCH_STEP
        for tables in self._meshes:
            matcher = Matcher(*tables)
            verdicts[verdicts] = matcher.in_rows(rows[verdicts], True) == 0
            work += matcher.work
        return verdicts, work

    @lazy
    def _are_few(self) -> bool:
        return len(self._basis) <= 100 and max(map(len, self._basis)) <= LONGEST_SIDE_BY_SIDE

    @lazy
    def _for_long_rows(self) -> tuple[list[tuple[Symmetry, int]], Array]:
        models = {pattern: _for_one_pass(pattern) for pattern in classical_part(self._basis)}
        searched = (pattern for pattern, model in models.items() if model is None)
        return [*filter(None, models.values())], compile_search(searched)

    @lazy
    def _all_tables(self) -> list[tuple[Array, Array]]:
        return [*map(matcher_tables, classical_part(self._basis)), *self._meshes]
