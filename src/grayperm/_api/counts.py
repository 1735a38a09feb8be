"""Counts of a class. They need no order, so the planner is free to choose any method."""

from __future__ import annotations

from typing import SupportsIndex

from .._planner.jobs import Count, Counts
from .._planner.kept import recalled
from .._planner.methods import PLANNER
from .._planner.subjobs import counts_of
from .._runtime import checks
from .._runtime.progress import showing_bars
from .._runtime.threads import check_workers
from .._runtime.types import BasisLike, Flag, OnlyLike
from .._sets.members import checked, members_of


def count(
    n: SupportsIndex,
    avoid: BasisLike,
    *,
    only: OnlyLike | None = None,
    workers: SupportsIndex | None = None,
    progress: Flag = False,
) -> int:
    """Count the permutations of length n that avoid a basis.

    The rows are not listed, so this reaches far past any matrix.

    Parameters
    ----------
    n : int
        The length of the permutations.
    avoid : basis
        The patterns to avoid, such as ``"231"``, ``"2413 3142"``, ``"separable"`` or ``[]`` for
        none; or a `Succession`.
    only : str, list or dict, optional
        Conditions that every row must meet, such as ``"involution"``, ``"inversions<=5"``, ``"3
        before 7"`` or ``{"allowed": M}``.
    workers : int, optional
        The number of threads, or -1 for all CPUs. By default a large job uses them all.
    progress : bool, default False
        Whether to show a bar for long work.

    Returns
    -------
    int
        The exact count, of any size.

    Raises
    ------
    OutOfReach
        If the work would take too long, or too much memory.

    See Also
    --------
    counts : The counts of all lengths up to n.
    estimate : An estimate, where the count is out of reach.

    Examples
    --------
    >>> import grayperm as gp
    >>> gp.count(10, "1324")
    591950
    >>> gp.count(10, "separable", only="involution")
    3454
    """
    job = Count(*checked(n, avoid, only, workers))
    with showing_bars(progress):
        return recalled(job)


def counts(
    n: SupportsIndex,
    avoid: BasisLike,
    *,
    only: OnlyLike | None = None,
    workers: SupportsIndex | None = None,
    progress: Flag = False,
) -> list[int]:
    """Count the permutations of each length up to n that avoid a basis.

    Parameters
    ----------
    n : int
        The greatest length.
    avoid : basis
        The patterns to avoid, such as ``"231"``, ``"2413 3142"``, ``"separable"`` or ``[]`` for
        none; or a `Succession`.
    only : str, list or dict, optional
        Conditions that every row must meet, such as ``"involution"``, ``"inversions<=5"``, ``"3
        before 7"`` or ``{"allowed": M}``.
    workers : int, optional
        The number of threads, or -1 for all CPUs. By default a large job uses them all.
    progress : bool, default False
        Whether to show a bar for long work.

    Returns
    -------
    list of int
        The counts for the lengths 0 to n.

    Raises
    ------
    OutOfReach
        If the work would take too long, or too much memory.

    See Also
    --------
    count : The count of one length.
    formula : An equation that fits the counts.

    Examples
    --------
    >>> import grayperm as gp
    >>> gp.counts(6, "231")
    [1, 1, 2, 5, 14, 42, 132]
    """
    job = Counts(members_of(avoid, only), checks.length(n), check_workers(workers))
    with showing_bars(progress):
        return counts_of(job, PLANNER)
