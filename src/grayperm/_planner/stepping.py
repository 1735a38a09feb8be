"""The plan of going on with a list that comes in sections."""

from collections.abc import Iterator

from .._runtime import costs
from .._trees.stepwise import Piecewise
from .jobs import Cost, Forecast, Job, Plan, Want


def stepping_plan(action: str, lister: Piecewise, job: Job) -> Iterator[Plan]:
    """It cannot foresee its end, so it offers only to go as far as a rank or a row."""
    if job.stop is None and job.members is None and job.n > costs.SHORT_LENGTH:
        return

    def run() -> object:
        if job.members is None:
            count = lister.count_up_to(job.stop)
        return count if job.want == Want.COUNT else lister

    def cost(forecast: Forecast, n: int) -> Cost:
        if job.stop is None:
            return Cost(costs.SECTION)
        rows = max(0, job.stop - lister.rows_seen) + job.written
        return Cost(min(rows, 1 << 200) * lister.work_per_row)

    yield Plan(action, run, cost=cost)
