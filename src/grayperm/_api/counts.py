"""The number of rows of a class. It has no order, and so is left wholly to the planner."""

from __future__ import annotations

from .._methods import PLANNER
from .._planner.jobs import Count, Counts
from .._runtime.progress import showing_bars
from .._sets.members import Members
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
