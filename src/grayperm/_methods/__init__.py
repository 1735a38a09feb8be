"""The ways to do a job, a file for each. docs/contributing.md says how to add one."""

from .._planner.jobs import Job, Want
from .._planner.planner import Planner
from .._trees.stepwise import Piecewise


def _is_statistic(job: Job) -> bool:
    return job.want in (Want.DISTRIBUTION, Want.HEATMAP)


# Each name is a module here, which is loaded only for a job that may concern it. Small jobs take
# the first plan that is offered, so the methods that start soonest come first.
PLANNER = Planner(
    __name__,
    formula=lambda job: True,
    separable=lambda job: job.avoid == ((2, 4, 1, 3), (3, 1, 4, 2)),
    free_parts=lambda job: job.avoid == (),
    walk=lambda job: not job.only,
    sections=lambda job: job.order is not None and isinstance(job.begun, Piecewise | None),
    stream=lambda job: _is_statistic(job) or bool(job.only),
    rule=lambda job: not _is_statistic(job),
    slot_ranks=lambda job: job.want == Want.ROWS and job.n > 2,
    polynomials=_is_statistic,
    sieve=lambda job: bool(job.only),
    sorting=lambda job: job.want == Want.ROWS,
)
