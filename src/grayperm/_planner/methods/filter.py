"""Lists a set by going over the rows of a larger one, and keeping its members."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..._rows.constructions.construction import Construction
from ..._rows.filtered_list import FilteredList
from ..._runtime import costs
from ..._runtime.types import T
from ..._sets.members import Tester
from ..._sets.rule_specs import ruled_superset
from ..continuation import Continuation
from ..jobs import BeginListing, CountListing, FindRows, Job, Listed, Sample, rows_of
from ..larger_lists import larger_lists, test_beyond
from ..planned_list import PlannedList
from ..planner import Planner
from ..plans import Cost, Plan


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
