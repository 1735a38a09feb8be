"""The list of any basis in one order: found step by step, until a plan makes every rank direct."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._patterns.permutations import Permutations
from .._patterns.symmetry import Symmetry
from .._rows.constructions.construction import Construction, OneRank, Segment, leading_trues
from .._rows.constructions.incremental import SHORT_WALK
from .._runtime import caches, costs
from .._runtime.caches import lazy
from .._runtime.types import Array, DType, T
from .._runtime.work import Meter
from .._sets.members import Tester
from .jobs import BeginListing, CountListing, FindRanks, FindRows
from .planner import Planner

_EVERY_RANK = 1 << 60


class PlannedList(Construction):
    """A list that asks the planner for a better construction as its use grows.

    Threads share it. `_direct` and `_count` are set in one assignment and never unset. A thread
    that acts on an older value only does some metered work again.
    """

    def __init__(self, planner: Planner, job: BeginListing) -> None:
        super().__init__(job.n)
        self._planner, self._job = planner, job
        self._direct: Construction | None = None
        self._count: int | None = None
        self._stepped = 0.0  # the work so far that a direct list would have saved
        self._next_review: float = costs.TRIVIAL_WORK

    @lazy
    def _started(self) -> Construction:
        return self._planner.solve(self._job)

    @lazy
    def _belong(self) -> Tester:
        return self._job.members.tester_at(self.length)

    @property
    def current(self) -> Construction:
        return self._direct or self._started

    @property
    def nbytes(self) -> int:
        return sum(part.nbytes for part in {self._direct, vars(self).get("_started")} if part)

    @property
    def batch_rows(self) -> int | None:
        return self.current.batch_rows

    @property
    def known_count(self) -> int | None:
        return self.current.known_count if self._count is None else self._count

    def count_up_to(self, limit: int | None, workers: int | None = None) -> int:
        count = self.known_count
        if count is None:
            started = self._started
            if limit is not None and started.is_near(limit):
                with Meter(costs.TRIVIAL_WORK):
                    return started.count_up_to(limit)
            count = self._planner.solve(CountListing(self._job, started, limit, workers))
            if count != limit:
                self._count = count
        return count if limit is None else min(count, limit)

    def count_for_rows(self) -> int:
        if not self.current.is_direct and self.current.known_count is None:
            self._solve(lambda construction: None, self._find_rows())
        return self.count_up_to(None)

    def expect_writing(self, first: int, end: int, workers: int | None = None) -> None:
        """Derive a small rule early if the rows need it, since it gives their count too."""
        if not self.current.is_direct and self.length > costs.SHORT_LENGTH:
            job = self._find_rows(stop=end, written=end - first, workers=workers)
            if found := self._planner.solve_within(job, costs.EARLY_RULE_WORK):
                self._adopt(found)

    def prepare(
        self, rank: int, rows: int, workers: int | None = None, *, scattered: bool = False
    ) -> None:
        if self.length <= costs.SHORT_LENGTH:
            return
        self._review(math.inf, workers)
        construction = self.current
        if (
            rows
            and not construction.is_direct
            and (rows > SHORT_WALK or not construction.is_near(rank))
        ):
            job = self._find_rows(
                stop=rank, written=rows, starts=rows if scattered else 1, workers=workers
            )
            self._solve(lambda construction: None, job)

    def serve(self, use: Callable[[Construction], T], first: int, rows: int) -> T:
        if self.length <= costs.SHORT_LENGTH:  # here even the whole list is found quickly
            return self.current.serve(use, first, rows)
        self._review(costs.STREAM_RULE_WORK, 1)
        job = partial(self._find_rows, stop=first, written=rows, starts=1, workers=1)
        return self._metered(lambda construction: construction.serve(use, first, rows), rows, job)

    def segment_at(self, rank: int) -> tuple[Segment, int] | None:
        return self.current.segment_at(rank)

    def rows_at(self, ranks: Array) -> Array:
        job = partial(self._find_rows, stop=int(ranks.max()), starts=len(ranks))
        return self._metered(lambda construction: construction.rows_at(ranks), len(ranks), job)

    def rank(self, rows: Array) -> Array:
        self._review(math.inf, None)
        if not self.current.is_direct:  # it would search to its end for a non-member
            rows = rows[: leading_trues(self._belong(Permutations(rows)))]
        if not len(rows):
            return np.empty(0, np.uint64)
        job = partial(FindRanks, self._job, self.current, rows)
        return self._metered(lambda construction: construction.rank(rows), len(rows), job)

    def contains(self, row: Array) -> bool:
        return bool(self._belong(Permutations(row))[0])

    def single_ranks(self, symmetry: Symmetry, lowest: int, dtype: DType) -> OneRank | None:
        self._stepped += costs.GENERAL_CALL
        self._review(costs.STREAM_RULE_WORK, 1)
        return self._direct.single_ranks(symmetry, lowest, dtype) if self._direct else None

    def make_direct(self, most_work: float = math.inf, workers: int | None = None) -> None:
        """Build a list with direct ranks if that costs less than `most_work`."""
        job = FindRows(self._job, starts=_EVERY_RANK, workers=workers)
        if found := self._planner.solve_within(job, most_work):
            self._adopt(found)

    def _review(self, most_work: float, workers: int | None) -> None:
        """Switch to a direct list once many small steps have cost as much as building it."""
        is_final = self._direct is not None and not self._direct.is_walk
        if not is_final and self._stepped > self._next_review:
            self._next_review = 2 * self._stepped
            self.make_direct(min(self._stepped, most_work), workers)

    def _metered(
        self, use: Callable[[Construction], T], rows: int, job: Callable[[], FindRows]
    ) -> T:
        construction, n = self.current, self.length
        if construction.is_direct:
            return use(construction)
        with Meter(costs.SHORT_LENGTH_WORK + costs.ROW_BUDGET * rows) as meter:
            answer = use(construction)
        self._stepped += meter.work + rows * (costs.walked_row(n) - costs.ruled_row(n))
        return self._solve(use, job()) if meter.overran else answer

    def _find_rows(self, **goal: Any) -> FindRows:
        return FindRows(self._job, self.current, **goal)

    def _solve(self, use: Callable[[Construction], T], job: FindRows) -> T:
        def adopt_and_use(construction: Construction) -> T:
            self._adopt(construction)
            return use(construction)

        return self._planner.solve_and(job, adopt_and_use)

    def _adopt(self, construction: Construction) -> None:
        if construction is not self._started and (construction.is_direct or not self._direct):
            self._direct = construction
            caches.trim()
