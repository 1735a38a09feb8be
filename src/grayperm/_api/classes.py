"""Questions about a class that have no order, and so are left wholly to the planner."""

from __future__ import annotations

from typing import TypeVar

from .._methods import PLANNER
from .._planner.jobs import Count, Counts, Job, Sample
from .._rows.samples import Draw
from .._runtime import checks, recent
from .._runtime.progress import showing_bars
from .._runtime.threads import check_workers
from .._runtime.types import Array, DTypeLike
from .._sets.members import Members, members_of

T = TypeVar("T")


def checked(
    n: object, avoid: object, only: object, workers: object = None
) -> tuple[Members, int, int | None]:
    """What every job takes, from a user's arguments."""
    length, threads = checks.length(n), check_workers(workers)
    return members_of(avoid, only), length, threads


def recalled(job: Job[T]) -> T:
    if job.members.is_worth_keeping(job.n):
        return recent.recall((job.subject, job.n, job.members), lambda: PLANNER.solve(job))
    return PLANNER.solve(job)


def count(
    n: int,
    avoid: object,
    *,
    only: object = None,
    workers: int | None = None,
    progress: bool = False,
) -> int:
    """The number of permutations of length n that avoid a basis.

    `workers` and `progress` concern a class without a formula.
    """
    job = Count(*checked(n, avoid, only, workers))
    with showing_bars(progress):
        return recalled(job)


def counts(
    n: int,
    avoid: object,
    *,
    only: object = None,
    workers: int | None = None,
    progress: bool = False,
) -> list[int]:
    """The counts for the lengths 0 to n."""
    asked = checked(n, avoid, only, workers)
    with showing_bars(progress):
        return counts_of(*asked)


def counts_of(members: Members, n: int, workers: int | None) -> list[int]:
    lengths = range(n, -1, -1)  # so that a refusal comes first
    if members.only:  # a mark's meaning depends on the length
        return [PLANNER.solve(Count(members, m, workers)) for m in lengths][::-1]
    last = next((m for m in lengths if not members.is_empty_at(m)), -1)
    found = PLANNER.solve(Counts(members, last, workers)) if last >= 0 else []
    return found + [0] * (n - last)


def sample(
    n: int,
    avoid: object,
    size: int | tuple[int, ...] | None = None,
    *,
    only: object = None,
    rng: object = None,
    replace: bool = True,
    dtype: DTypeLike | None = None,
    zero_based: bool = False,
    progress: bool = False,
) -> Array:
    """One permutation of a class, or `size` of them, exactly uniform.

    A seed draws the same rows within a release, whatever the machine or the threads.
    """
    job = Sample(*checked(n, avoid, only))
    lowest = 0 if checks.flag(zero_based, "zero_based") else 1
    dtype = checks.dtype_for(dtype, lowest + job.n - 1)
    draw = Draw(size, rng, replace)
    with showing_bars(progress):
        return draw(recalled(job).rows(lowest, dtype))
