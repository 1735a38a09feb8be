"""Uniform rows of a class, from whichever list of it is the least work."""

from __future__ import annotations

from .._planner.jobs import Sample
from .._rows.samples import Draw
from .._runtime import checks
from .._runtime.progress import showing_bars
from .._runtime.types import Array, DTypeLike
from .jobs import checked, recalled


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
        return draw(recalled(job).rows_by_rank(lowest, dtype))
