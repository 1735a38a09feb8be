"""Questions about a class that have no order, and so are left wholly to the planner."""

from __future__ import annotations

from typing import Any

from ._choice import is_worth_keeping, restrictions
from ._methods import PLANNER
from ._patterns.basis import is_empty_at, parse_basis, up_to_length
from ._planner.jobs import Job, Listed, Want
from ._rows.ranges import Rows
from ._rows.samples import Draw
from ._runtime import checks, recent
from ._runtime.progress import showing_bars
from ._runtime.threads import check_workers
from ._runtime.types import Array, DType, DTypeLike
from ._succession import Succession


def job_for(want: Want, n: object, avoid: object, only: object, workers: object = None) -> Job:
    """From a user's arguments, which it checks."""
    length, threads = checks.length(n), check_workers(workers)
    source = avoid if isinstance(avoid, Succession) else up_to_length(parse_basis(avoid), length)
    return Job(want, length, source, restrictions(only), workers=threads)


def at_length(job: Job, n: int) -> Job:
    shorter = job.avoid if isinstance(job.avoid, Succession) else up_to_length(job.avoid, n)
    return job._replace(n=n, avoid=shorter)


def _recalled(job: Job) -> Any:
    if is_worth_keeping(job.n, job.avoid):
        return recent.recall((job.want, job.n, job.avoid, job.only), lambda: PLANNER.solve(job))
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
    job = job_for(Want.COUNT, n, avoid, only, workers)
    with showing_bars(progress):
        found: int = _recalled(job)
    return found


def counts(
    n: int,
    avoid: object,
    *,
    only: object = None,
    workers: int | None = None,
    progress: bool = False,
) -> list[int]:
    """The counts for the lengths 0 to n."""
    job = job_for(Want.COUNTS, n, avoid, only, workers)
    with showing_bars(progress):
        return counts_of(job)


def counts_of(job: Job) -> list[int]:
    lengths = range(job.n, -1, -1)  # so that a refusal comes first
    if job.only:  # a mark's meaning depends on the length
        return [PLANNER.solve(at_length(job, m)._replace(want=Want.COUNT)) for m in lengths][::-1]
    basis = () if isinstance(job.avoid, Succession) else job.avoid
    last = next((m for m in lengths if not is_empty_at(basis, m)), -1)
    found: list[int] = PLANNER.solve(at_length(job, last)) if last >= 0 else []
    return found + [0] * (job.n - last)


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
    job = job_for(Want.SAMPLE, n, avoid, only)
    lowest = 0 if checks.flag(zero_based, "zero_based") else 1
    dtype = checks.dtype_for(dtype, lowest + job.n - 1)
    draw = Draw(size, rng, replace)
    with showing_bars(progress):
        return draw(rows_to_sample(job, lowest, dtype))


def rows_to_sample(job: Job, lowest: int, dtype: DType) -> Rows:
    listed: Listed = _recalled(job)
    return Rows(listed.construction, listed.symmetry, lowest, dtype)
