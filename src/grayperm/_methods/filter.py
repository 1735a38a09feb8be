"""Goes over the rows of a set that can be listed, and keeps or measures each.

It is the fallback for every statistic and restriction that no rule can read.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeVar

import numpy as np

from .._planner.jobs import (
    Count,
    CountOn,
    Distribution,
    Heatmap,
    Job,
    Listed,
    Open,
    Reach,
    Sample,
    Scan,
)
from .._planner.planned_list import PlannedList
from .._planner.planner import Planner
from .._planner.plans import Cost, Plan
from .._planner.reading_on import ReadingOn
from .._rows.construction import Construction
from .._rows.sieve import Sieve
from .._rows.tallies import sum_over, tally_cells, tally_values
from .._runtime import checks, costs, work
from .._runtime.types import Array
from .._sets.members import Members, Tester
from .._sets.recipes import ruled_part

T = TypeVar("T")


def _beyond(members: Members, larger: Members) -> Tester | None:
    """Tests what the larger set leaves open, if anything."""
    basis = () if members.basis == larger.basis else members.basis
    only = tuple(each for each in members.only if each not in larger.only)
    return Members(basis, only).tester() if basis or only else None


def _scans(job: Job[Any], planner: Planner) -> Iterator[tuple[Plan[Listed], Tester | None]]:
    for larger in dict.fromkeys([ruled_part(job.members, job.n), job.members.restricted_to(())]):
        is_kept = _beyond(job.members, larger)
        if is_kept or isinstance(job, Distribution | Heatmap):
            yield from ((plan, is_kept) for plan in planner.plans(Scan(larger, job.n, job.workers)))


def _sums(
    job: Job[T],
    planner: Planner,
    tally: Callable[[Array], Array],
    tally_work: Callable[[int], float],
    finish: Callable[[Array], T],
) -> Iterator[Plan[T]]:
    def row_work(is_kept: Tester | None, n: int) -> float:
        return costs.streamed_row(n) + tally_work(n) + (costs.SIEVED_ENTRY * n if is_kept else 0)

    def add_up(is_kept: Tester | None, listed: Listed) -> T:
        def of_kept(chunk: Array) -> Array:
            return tally(chunk[is_kept(chunk, 0, len(chunk))] if is_kept else chunk)

        count = listed.construction.count_up_to(None)
        work.expect(min(count, 10**200) * row_work(is_kept, job.n))
        rows = listed.rows(1, checks.dtype_for(None, job.n))
        return finish(sum_over(rows, count, of_kept, job.workers))

    def more(is_kept: Tester | None, cost: Cost, n: int) -> Cost:
        return cost.plus(cost.rows * row_work(is_kept, n))

    for plan, is_kept in _scans(job, planner):
        steps = partial(add_up, is_kept), partial(more, is_kept)
        yield plan.then("passes over the rows", *steps, checks.MAX_N)


def _count(job: Count, planner: Planner) -> Iterator[Plan[int]]:
    return _sums(job, planner, lambda rows: np.array([len(rows)]), lambda n: 0, np.ndarray.item)


def _heatmap(job: Heatmap, planner: Planner) -> Iterator[Plan[Array]]:
    return _sums(job, planner, tally_cells, lambda n: costs.TALLIED_ENTRY * n, np.asarray)


def _distribution(job: Distribution, planner: Planner) -> Iterator[Plan[Array]]:
    def tally(rows: Array) -> Array:
        return tally_values([quantity.of_rows(rows) for quantity in job.of])

    return _sums(job, planner, tally, lambda n: sum(each.work(n) for each in job.of), np.asarray)


def _sieve(is_kept: Tester, larger: Listed) -> Sieve:
    return Sieve(larger.rows(0, np.dtype(np.uint16)), is_kept)


def _sieved(plan: Plan[T], is_kept: Tester, listed: Callable[[T], Listed]) -> Plan[Construction]:
    def to_the_end(larger: T) -> Construction:
        sieve = _sieve(is_kept, listed(larger)).with_patience()
        sieve.count_up_to(None)
        return sieve

    def more(cost: Cost, n: int) -> Cost:
        return cost.plus(cost.rows * n * costs.SIEVED_ENTRY)

    return plan.then("filters it", to_the_end, more, costs.LONGEST_DERIVED)


def _sample(job: Sample, planner: Planner) -> Iterator[Plan[Listed]]:
    for plan, is_kept in _scans(job, planner):
        assert is_kept
        sieved = _sieved(plan, is_kept, lambda listed: listed)
        yield sieved.then("samples that", Listed, lambda cost, n: cost, sieved.longest)


def _larger_list(job: Open) -> tuple[Open, Tester | None]:
    larger = ruled_part(job.members, job.n) if job.order.prefix else job.members
    return Open(larger, job.n, job.order), _beyond(job.members, larger)


def _begin(job: Open, planner: Planner) -> Sieve | None:
    larger, is_kept = _larger_list(job)
    return _sieve(is_kept, Listed(PlannedList(planner, larger))) if is_kept else None


def _count_on(job: CountOn, planner: Planner) -> Iterator[Plan[int]]:
    yield from _READING.count(job, planner)
    yield from _count(job, planner)


def _reach(job: Reach, planner: Planner) -> Iterator[Plan[Construction]]:
    yield from _READING.reach(job, planner)
    larger, is_kept = _larger_list(job.listing)
    if is_kept:
        yield from (_sieved(plan, is_kept, Listed) for plan in planner.plans(Reach(larger)))


_READING = ReadingOn("filters a list in `lex`", Sieve, _begin)
PLANS = {
    Count: _count,
    CountOn: _count_on,
    Sample: _sample,
    Heatmap: _heatmap,
    Distribution: _distribution,
    Open: _READING.open,
    Reach: _reach,
}
