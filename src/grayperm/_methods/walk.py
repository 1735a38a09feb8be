"""Walks the generating tree with masks. It needs no memory, and wins for small n, for long patterns
and for huge bases."""

import math
from collections.abc import Iterator

from .._patterns.basis import is_classical
from .._planner.jobs import Cost, Forecast, Job, Listed, Plan, Trial, Want
from .._planner.planner import Planner
from .._runtime import costs
from .._succession import Succession
from .._trees.son_order import SonOrder
from .._trees.stepwise import SHORT_WALK
from .._walk.walked import LONGEST_WALKED, Walked

_TYPICAL_LENGTH = 20  # further on, the ratio of two forecasts is mostly their errors


def plans(job: Job, planner: Planner) -> Iterator[Plan]:
    basis, n = job.avoid, job.n
    if (
        isinstance(basis, Succession)
        or not is_classical(basis)
        or n < 2
        or (1,) in basis
        or () in basis
    ):
        return
    if isinstance(job.begun, Walked):
        walked = job.begun
    elif job.want in (Want.COUNT, Want.COUNTS, Want.SAMPLE, Want.STREAM):
        walked = Walked(n, basis, SonOrder())
    elif job.want == Want.ROWS and job.order and job.stop == 0 and not job.order.prefix:
        walked = Walked(n, basis, job.order.sons)
    else:
        return

    def run() -> object:
        if job.want == Want.COUNT:
            return walked.count_up_to(job.stop, job.workers)
        if job.want == Want.COUNTS:
            shorter = [walked.count_at(length) for length in range(2, n)]
            return [1, 1, *shorter, walked.count_up_to(None, job.workers)]
        if job.members is None:
            walked.walk_to(job.stop, job.workers)
        return walked if job.want == Want.ROWS else Listed(walked)

    def cost(forecast: Forecast, length: int) -> Cost:
        if job.stop == 0 and not job.written:
            return Cost()
        whole, typical = forecast(length), forecast(min(length, _TYPICAL_LENGTH))
        if whole.work == math.inf:
            return whole
        row_work = typical.work / max(1, typical.rows)
        ahead = whole.work
        if job.members is not None:
            ahead *= walked.share_before(job.members)
        elif job.stop is not None:
            ahead = min(ahead, row_work * max(0, min(job.stop, 1 << 200) - walked.rows_seen))
        if whole.rows > SHORT_WALK and not walked.rows_seen:
            ahead += min(2 * ahead, costs.WALK_FRONTIER)
        written = whole.rows if job.want == Want.STREAM else job.written
        written = min(written, whole.rows)
        return Cost(ahead + written * (row_work + costs.walked_row(length)), 0, whole.rows)

    trial = Trial(("walk", basis), walked.count_at, costs.WALK_LEVEL)
    yield Plan("walks the class", run, trial, cost, LONGEST_WALKED, costs.LONGEST_WALK)
