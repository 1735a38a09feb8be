"""Walks the tree with masks, in no memory. It wins for small n, long patterns and huge bases."""

import math
from collections.abc import Callable, Iterator
from typing import Any

from ..._rows.constructions.construction import Construction
from ..._rows.constructions.incremental import SHORT_WALK
from ..._runtime import costs
from ..._runtime.types import T
from ..._trees.branching import IN_PLAIN_ORDER, Branching
from ..._trees.walk.walked import LONGEST_WALKED, Walked
from ..jobs import (
    BeginListing,
    Count,
    CountListing,
    Counts,
    FindRanks,
    FindRows,
    Job,
    ListAll,
    Listed,
    Sample,
)
from ..plans import Cost, Forecast, Plan, Trial, as_forecast, at_once

_ACTION = "walks the class"
_TYPICAL_LENGTH = 20  # past this n, errors dominate the ratio of two forecasts


def applies(job: Job[Any]) -> bool:
    return not job.members.only


def _walk(job: Job[Any], branching: Branching) -> Walked | None:
    basis = job.members.classical_basis
    if basis is None or min([job.n, *map(len, basis)]) < 2:
        return None
    return Walked(job.n, basis, branching)


def _plan(
    walked: Walked,
    run: Callable[[], T],
    stop: int | None = None,
    written: float = 0,
    share: float = 1,  # the share of the class still to be walked
) -> Plan[T]:
    def cost(forecast: Forecast, length: int) -> Cost:
        whole, typical = forecast(length), forecast(min(length, _TYPICAL_LENGTH))
        if whole.work == math.inf:
            return whole
        row_work, ahead = typical.work / max(1, typical.rows), whole.work * share
        if stop is not None:
            ahead = min(ahead, row_work * max(0, min(stop, 1 << 200) - walked.rows_seen))
        if whole.rows > SHORT_WALK and not walked.rows_seen:
            ahead += min(2 * ahead, costs.WALK_FRONTIER)
        writing = min(written, whole.rows) * (row_work + costs.walked_row(length))
        return Cost(ahead + writing, 0, whole.rows)

    trial = Trial(("walk", walked.basis), walked.count_at, costs.WALK_LEVEL)
    return Plan(_ACTION, run, trial, cost, LONGEST_WALKED, costs.LONGEST_WALK)


def _counting(job: Job[T], answer: Callable[[Walked, int], T]) -> Iterator[Plan[T]]:
    """Offer a shared walk, and one in a single thread that need not list subtrees first."""
    if walked := _walk(job, IN_PLAIN_ORDER):
        shared = _plan(walked, lambda: answer(walked, walked.count_up_to(None, job.workers)))
        yield shared._replace(
            run=lambda: answer(walked, walked.count_at(job.n)),
            cost=as_forecast,
            limit=2 * costs.WALK_FRONTIER,
        )
        yield shared


def _count(job: Count, planner: object) -> Iterator[Plan[int]]:
    return _counting(job, lambda walked, count: count)


def _counts(job: Counts, planner: object) -> Iterator[Plan[list[int]]]:
    shorter = range(2, job.n)
    return _counting(job, lambda walked, last: [1, 1, *map(walked.count_at, shorter), last])


def _count_listing(job: CountListing, planner: object) -> Iterator[Plan[int]]:
    if walked := job.started_as(Walked) or _walk(job, IN_PLAIN_ORDER):
        yield _plan(walked, lambda: walked.count_up_to(job.stop, job.workers), job.stop)


def _listed(job: Sample | ListAll, planner: object) -> Iterator[Plan[Listed[Construction]]]:
    def run() -> Listed[Construction]:
        walked.walk_to(None, job.workers)
        return Listed(walked)

    if found := _walk(job, IN_PLAIN_ORDER):
        walked = found
        yield _plan(walked, run, written=math.inf if isinstance(job, ListAll) else 0)


def _begin_listing(job: BeginListing, planner: object) -> Iterator[Plan[Construction]]:
    if job.n <= LONGEST_WALKED and not job.order.prefix and (walked := _walk(job, job.branching)):
        yield Plan(_ACTION, lambda: walked, cost=at_once)


def _find_rows(job: FindRows, planner: object) -> Iterator[Plan[Construction]]:
    def run() -> Construction:
        walked.walk_to(job.stop, job.workers)
        return walked

    if found := job.started_as(Walked):
        walked = found
        if isinstance(job, FindRanks):
            yield _plan(walked, lambda: walked, share=walked.share_before(job.rows))
        else:
            yield _plan(walked, run, job.stop, job.written)


PLANS = {
    Count: _count,
    CountListing: _count_listing,
    Counts: _counts,
    Sample: _listed,
    ListAll: _listed,
    BeginListing: _begin_listing,
    FindRows: _find_rows,
}
