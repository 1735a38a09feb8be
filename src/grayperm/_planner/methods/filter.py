"""Lists a set by going over the rows of a larger one, and keeping its members."""

import math
from bisect import bisect
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..._patterns.permutations import Permutations, piece_rows
from ..._rows.constructions.construction import Construction
from ..._rows.constructions.incremental import Section, SectionedList, Start
from ..._rows.constructions.matrix_list import MatrixList
from ..._rows.ranges import Rows
from ..._runtime import costs, work
from ..._runtime.types import Array, T
from ..._sets.members import Tester
from ..._sets.rule_specs import ruled_superset
from ..continuation import Continuation
from ..jobs import BeginListing, CountListing, FindRows, Job, Listed, Sample, rows_of
from ..planned_list import PlannedList
from ..planner import Planner
from ..plans import Cost, Plan
from ..subjobs import larger_lists, test_beyond


class FilteredList(SectionedList[MatrixList]):
    """A section is what passes of one range of the larger list, which starts at its `place`."""

    def __init__(self, larger: Rows, is_kept: Callable[[Permutations], Array]) -> None:
        """To rank rows, the larger list must be given without a symmetry."""
        super().__init__(larger.length)
        self._larger, self._is_kept, self._size = larger, is_kept, 2 * piece_rows(larger.length)

    def _open(self, start: Start | None) -> Section[MatrixList]:
        start, rows = start or Start(0, 0), np.empty((self._size, self.length), np.uint16)
        with self._larger.cursor() as cursor:
            rows = rows[: cursor.write(rows, start.place)]
        spent = rows.size * costs.FILTERED_ENTRY
        work.spend(spent)
        kept = MatrixList(rows[self._is_kept(Permutations(rows, lowest=self._larger.lowest))])
        return Section(start, kept, start.first + kept.known_count, spent)

    def _following(self, section: Section[MatrixList]) -> Section[MatrixList] | None:
        was_whole = section.work == self._size * self.length * costs.FILTERED_ENTRY
        following = Start(section.end, section.start.place + self._size)
        return self._open(following) if was_whole else None

    def rank(self, rows: Array) -> Array:
        places, ranks = self._larger.construction.rank(rows), np.empty(len(rows), np.uint64)
        order = np.argsort(places)
        ascending, done = places[order].tolist(), 0
        if self.known_count is None:
            furthest = self._starts[-1].place if self._starts else 0
            work.expect(
                min(ascending[-1] - furthest, 1 << 200) * self.length * costs.FILTERED_ENTRY
            )
        section = None
        while done < len(rows):
            starts = self._starts
            nearest = bisect(starts, ascending[done], key=lambda start: start.place)
            known = starts[nearest - 1].first if nearest else 0
            section = self._holding(max(known, section.end if section else 0))
            assert section
            end = bisect(ascending, section.start.place + self._size - 1)
            found = section.segment.rank(rows[order[done:end]])
            ranks[order[done:end]] = found + np.uint64(section.start.first)
            done = max(done, end)
        return ranks


def applies(job: Job[Any]) -> bool:
    return bool(job.members.only)


def _filtered(is_kept: Tester, larger: Listed[Construction]) -> FilteredList:
    return FilteredList(rows_of(larger, 0, np.dtype(np.uint16)), is_kept)


def _filtered_to_the_end(
    plan: Plan[T], is_kept: Tester, listed: Callable[[T], Listed[Construction]]
) -> Plan[Construction]:
    def to_the_end(larger: T) -> Construction:
        filtered = _filtered(is_kept, listed(larger)).waiting_up_to(math.inf)
        filtered.count_up_to(None)
        return filtered

    def more(cost: Cost, n: int) -> Cost:
        return cost.plus(cost.rows * n * costs.FILTERED_ENTRY)

    return plan.then("filters it", to_the_end, more, costs.LONGEST_DERIVED)


def _sample(job: Sample, planner: Planner) -> Iterator[Plan[Listed[Construction]]]:
    for plan, is_kept in larger_lists(job, planner):
        assert is_kept
        filtered = _filtered_to_the_end(plan, is_kept, lambda listed: listed)
        yield filtered.then("samples that", Listed, lambda cost, n: cost, filtered.longest)


def _larger_list(job: BeginListing) -> tuple[BeginListing, Tester | None]:
    is_filtered = job.order.prefix or job.members.basis is None
    larger = ruled_superset(job.members, job.n) if is_filtered else job.members
    return BeginListing(larger, job.n, job.order), test_beyond(job.members, larger)


def _begin(job: BeginListing, planner: Planner) -> FilteredList | None:
    larger, is_kept = _larger_list(job)
    return _filtered(is_kept, Listed(PlannedList(planner, larger))) if is_kept else None


def _find_rows(job: FindRows, planner: Planner) -> Iterator[Plan[Construction]]:
    yield from _CONTINUATION.find_rows(job, planner)
    larger, is_kept = _larger_list(job.listing)
    if is_kept:
        yield from (
            _filtered_to_the_end(plan, is_kept, Listed) for plan in planner.plans(FindRows(larger))
        )


_CONTINUATION = Continuation("filters a larger list", FilteredList, _begin)
PLANS = {
    CountListing: _CONTINUATION.count_listing,
    Sample: _sample,
    BeginListing: _CONTINUATION.begin_listing,
    FindRows: _find_rows,
}
