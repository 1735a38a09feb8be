"""From a user's arguments to a job, and to its answer."""

from __future__ import annotations

from .._planner.jobs import Job
from .._planner.methods import PLANNER
from .._runtime import checks, recent
from .._runtime.threads import check_workers
from .._runtime.types import T
from .._sets.members import Members, members_of


def checked(
    n: object, avoid: object, only: object, workers: object = None, zero_based: bool = False
) -> tuple[Members, int, int | None]:
    """Check the arguments that every job takes. Return the set, the length and the workers."""
    length, threads = checks.length(n), check_workers(workers)
    members = members_of(avoid, only)
    members.check_rows(length, zero_based)
    return members, length, threads


def recalled(job: Job[T]) -> T:
    if job.members.is_worth_keeping(job.n):
        return recent.recall((job.subject, job.n, job.members), lambda: PLANNER.solve(job))
    return PLANNER.solve(job)
