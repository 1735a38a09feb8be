"""Counts of a class. They need no order, so the planner is free to choose any method."""

from __future__ import annotations

from .._planner.every_length import counts_of
from .._planner.jobs import Count, Counts
from .._planner.methods import PLANNER
from .._runtime.progress import showing_bars
from .jobs import checked, recalled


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
    job = Counts(*checked(n, avoid, only, workers))
    with showing_bars(progress):
        return counts_of(job, PLANNER)
