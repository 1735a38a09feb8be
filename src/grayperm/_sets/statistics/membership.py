"""Tests rows against a whole basis: in bit slices, or one by one."""

import math
from collections.abc import Sequence
from functools import reduce

import numpy as np

from ..._patterns.matching import slices
from ..._patterns.matching.matcher import Matcher
from ..._patterns.matching.row_kernel import Either, RowKernel
from ..._patterns.matching.search import OnePass, Search
from ..._patterns.matching.search_steps import compile_search
from ..._patterns.notation.partial_orders import PartialOrder
from ..._patterns.permutations import Permutations
from ..._patterns.placings import Placings, Sought, most_occurrences, placings_of
from ..._patterns.symmetry import SYMMETRIES
from ..._runtime import costs
from ..._runtime.caches import lazy
from ..._runtime.types import Array, Pattern

_FEW_ROWS = 8  # up to here, a group's slices cost more than its rows alone
_MANY_ROWS = 256  # from here, it pays to try some rows alone first
_LONG_ROW = 48  # from here, one pass beats the search
_FEW_SUBSETS = 5000  # up to here, the slices always win
_TRIED_ROWS = 16
_MOST_SLICED = 100  # patterns; more would take long to compile
_MOST_EXPANDED = 720


def _one_pass(pattern: Pattern) -> OnePass | None:
    """Return the kernel for a pattern that some symmetry makes rise, or makes 231."""
    rising = tuple(sorted(pattern))
    for symmetry in SYMMETRIES[: 4 if len(pattern) == 3 else 2]:
        if (image := symmetry.of_pattern(pattern)) in (rising, (2, 3, 1)):
            return OnePass(len(pattern) if image == rising else 0, symmetry)
    return None


def _one_by_one(patterns: Sequence[Sought], are_long: bool) -> RowKernel:
    kernels, classical, others = list[RowKernel](), list[Pattern](), list[Sought]()
    for pattern in patterns:
        if isinstance(pattern, tuple) and pattern:
            one_pass = are_long and len(kernels) < _MOST_SLICED and _one_pass(pattern)
            kernels += [one_pass] if one_pass else []
            classical += [] if one_pass else [pattern]
        elif are_long and _is_worth_expanding(pattern):
            assert isinstance(pattern, PartialOrder)
            classical += pattern.extensions()
        else:
            others.append(pattern)
    kernels += [Search(compile_search(classical))] * bool(classical or not (kernels or others))
    kernels += [Matcher(placings_of(others).code, True)] * bool(others)
    return reduce(Either, kernels)


def _is_worth_expanding(pattern: Sought) -> bool:
    """In a long row, the search for classical patterns prunes far better than a placing."""
    is_scattered = isinstance(pattern, PartialOrder) and not pattern.is_consecutive
    return is_scattered and not pattern.has_more_than(_MOST_EXPANDED)  # type: ignore[union-attr]


class Membership:
    """Tests which rows avoid some patterns.

    In slices, a step serves a whole group of rows. One by one, the search prunes far better. So a
    few rows are tried alone, and a group is given up when it has cost more than that.
    """

    def __init__(self, patterns: Sequence[Sought]) -> None:
        self._patterns = patterns

    def __call__(self, perms: Permutations) -> Array:
        if () in self._patterns or not self._patterns:
            perms.check()
            return np.full(len(perms), not self._patterns)
        if not (row_work := self._work_to_beat(perms)):
            return self._alone(perms)[0]
        verdicts = np.empty(len(perms), np.uint8)
        slices.search(perms.batches, self._placings, verdicts, 0, row_work)
        if row_work < math.inf and len(left := np.flatnonzero(verdicts == slices.UNDECIDED)):
            verdicts[left] = self._alone(perms.at(left))[0]
        return verdicts.view(np.bool_)

    def of_one(self, perm: object, n: int | None = None) -> bool | None:
        """Test a short permutation in a plain form, of the length n if that is given.

        Return None for anything else.
        """
        found = self.for_short_rows.of_one(perm, n or 0, _LONG_ROW if n is None else n)
        return None if found is None else not found

    def row_work(self, perms: Permutations) -> float:
        """Return the work that rows like these take, among many."""
        subsets = sum(most_occurrences(each, perms.n) for each in self._patterns)
        in_slices = perms.n + costs.MATCHED_SUBSET * subsets if subsets < 1e9 else math.inf
        return min(in_slices, self._alone(perms)[1] / len(perms))

    def _work_to_beat(self, perms: Permutations) -> float:
        """Return the work that a row takes alone, or 0 if slices are not to be tried."""
        if len(perms) <= _FEW_ROWS or not perms.go_side_by_side:
            return 0
        if len(self._patterns) > _MOST_SLICED:
            return 0
        if sum(most_occurrences(each, perms.n) for each in self._patterns) <= _FEW_SUBSETS:
            return math.inf
        if len(perms) < _MANY_ROWS:
            return 0
        tried = perms.at(np.arange(_TRIED_ROWS) * (len(perms) // _TRIED_ROWS))
        return self._alone(tried)[1] / _TRIED_ROWS

    def _alone(self, perms: Permutations) -> tuple[Array, float]:
        """Return the verdicts of the search one by one, and the work that it took."""
        found = np.empty(len(perms), np.int64)
        kernel = self.for_short_rows if perms.n < _LONG_ROW else self._for_long_rows
        work = kernel.of_rows(perms.rows, found)
        return found == 0, work

    @lazy
    def for_short_rows(self) -> RowKernel:
        """The kernel that gives 0 for a row that avoids the patterns, and otherwise 1."""
        return _one_by_one(self._patterns, are_long=False)

    @lazy
    def _for_long_rows(self) -> RowKernel:
        return _one_by_one(self._patterns, are_long=True)

    @lazy
    def for_any_row(self) -> RowKernel:
        return Either(self.for_short_rows, self._for_long_rows, _LONG_ROW)

    @lazy
    def _placings(self) -> Placings:
        return placings_of(self._patterns)
