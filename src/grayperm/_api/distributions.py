"""Distributions and heat maps of a class."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from itertools import islice
from typing import SupportsIndex

import numpy as np

from .._patterns.notation.frames import items_of
from .._patterns.permutations import piece_rows, tally_cells
from .._planner.jobs import Distribution, Heatmap, Sample
from .._planner.kept import drawer_of
from .._planner.methods import PLANNER
from .._rows.samples import Draw, as_generator
from .._runtime import checks, costs, forecasts
from .._runtime.progress import hiding_bars, progress_bar, showing_bars
from .._runtime.threads import cut
from .._runtime.types import Array, BasisLike, Flag, Matrix, Measured, OnlyLike, Seed
from .._sets.members import checked
from .._sets.statistics.functions import Function
from .._sets.statistics.parser import quantity_of
from .._sets.statistics.quantities import Quantity
from .._uses.scans.turns import in_turns

_MOST_AXES = 32
_SAMPLES_INSTEAD = "; with samples= (--samples) it is counted among uniform rows instead"


def distribution(
    n: SupportsIndex,
    avoid: BasisLike,
    of: Measured,
    *,
    only: OnlyLike | None = None,
    workers: SupportsIndex | None = None,
    progress: Flag = False,
) -> list[int]:
    """Count the rows of a class by the value of a statistic.

    Parameters
    ----------
    n : int
        The length of the permutations.
    avoid : basis
        The patterns to avoid, such as ``"231"``, ``"2413 3142"``, ``"separable"`` or ``[]`` for
        none; or a `Succession`.
    of : str or callable
        The name of a statistic, a pattern whose occurrences are counted, or a function. A function
        takes an int64 matrix of rows, and gives an integer from 0 up for each.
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
        Entry k is the number of rows with the value k. There are no trailing zeros.

    Raises
    ------
    OutOfReach
        If the work would take too long, or too much memory.

    See Also
    --------
    statistic : The names of the statistics.
    joint_distribution : Several statistics at once.
    Scan.tally : For values that are negative, or no integers.

    Examples
    --------
    >>> import grayperm as gp
    >>> gp.distribution(4, "231", "descents")
    [1, 6, 6, 1]
    """
    found = joint_distribution(n, avoid, [of], only=only, workers=workers, progress=progress)
    return list(map(int, found))


def joint_distribution(
    n: SupportsIndex,
    avoid: BasisLike,
    of: Iterable[Measured],
    *,
    only: OnlyLike | None = None,
    workers: SupportsIndex | None = None,
    progress: Flag = False,
) -> Array:
    """Count the rows of a class by the values of several statistics.

    Parameters
    ----------
    n : int
        The length of the permutations.
    avoid : basis
        The patterns to avoid, such as ``"231"``, ``"2413 3142"``, ``"separable"`` or ``[]`` for
        none; or a `Succession`.
    of : list
        Statistics, patterns or functions, each as `grayperm.distribution` takes it.
    only : str, list or dict, optional
        Conditions that every row must meet, such as ``"involution"``, ``"inversions<=5"``, ``"3
        before 7"`` or ``{"allowed": M}``.
    workers : int, optional
        The number of threads, or -1 for all CPUs. By default a large job uses them all.
    progress : bool, default False
        Whether to show a bar for long work.

    Returns
    -------
    ndarray
        An array with an axis for each item of `of`. Entry [a, b] is the number of rows on which the
        first is a and the second b. It holds int64, or past that Python ints.

    Raises
    ------
    OutOfReach
        If the work would take too long, or too much memory.

    See Also
    --------
    distribution : One statistic.

    Examples
    --------
    >>> import grayperm as gp
    >>> gp.joint_distribution(3, "231", ["descents", "fixed_points"])
    array([[0, 0, 0, 1],
           [1, 2, 0, 0],
           [0, 1, 0, 0]])
    """
    job = Distribution(*checked(n, avoid, only, workers), quantities_of(of))
    with showing_bars(progress):
        return distribution_of(job)


def distribution_of(job: Distribution) -> Array:
    found = PLANNER.solve(job)
    ends = [int(indices.max(initial=-1)) + 1 for indices in np.nonzero(found)]
    return _narrowed(found[tuple(slice(end) for end in ends)])


def quantities_of(of: object) -> tuple[Quantity, ...]:
    of = items_of(of, "of", across=False)
    if isinstance(of, str | bytes | Set | Mapping) or callable(of) or not isinstance(of, Iterable):
        raise TypeError(
            f"of must be a list such as ['descents', 'inversions'], not {checks.show(of)}"
        )
    given = list(islice(of, _MOST_AXES + 1))
    if not 1 <= len(given) <= _MOST_AXES:
        raise ValueError(f"of must hold 1 to {_MOST_AXES} statistics, not {checks.show(given)}")
    return tuple(map(_quantity, given))


def heatmap(
    n: SupportsIndex,
    avoid: BasisLike,
    *,
    only: OnlyLike | None = None,
    samples: SupportsIndex | None = None,
    rng: Seed | None = None,
    workers: SupportsIndex | None = None,
    progress: Flag = False,
) -> Matrix:
    """Count how often each value stands at each position in a class.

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
    samples : int, optional
        Count among so many uniform rows, and not over the whole class.
    rng : int or numpy.random.Generator, optional
        A seed or a generator. By default a fresh one is used.
    workers : int, optional
        The number of threads, or -1 for all CPUs. By default a large job uses them all.
    progress : bool, default False
        Whether to show a bar for long work.

    Returns
    -------
    ndarray of shape (n, n)
        Entry [i, j] is the number of rows with the value j + 1 at position i. It holds int64, or
        past that Python ints.

    Raises
    ------
    OutOfReach
        If the work would take too long, or too much memory.

    See Also
    --------
    plot.heatmap : Draw it.
    Estimate.heatmap : An estimate, at greater lengths.

    Examples
    --------
    >>> import grayperm as gp
    >>> gp.heatmap(3, "231")
    array([[2, 1, 2],
           [2, 2, 1],
           [1, 2, 2]])
    """
    job = Heatmap(*checked(n, avoid, only, workers))
    with showing_bars(progress):
        return heatmap_of(job, samples, rng)


def heatmap_of(job: Heatmap, samples: object, rng: object) -> Array:
    sampling, generator = Sample(job.members, job.n, job.workers), as_generator(rng)
    if samples is not None:
        return _among_samples(sampling, checks.integer(samples, "samples", least=0), generator)
    try:
        return _narrowed(PLANNER.solve(job))
    except checks.OutOfReach as refusal:
        advice = _SAMPLES_INSTEAD if PLANNER.can_suggest(sampling) else ""
        raise checks.OutOfReach(f"{refusal}{advice}", refusal.reach) from None


def _narrowed(counts: Array) -> Array:
    return counts.astype(np.int64 if counts.max(initial=0) < 1 << 63 else object, order="C")


def _among_samples(job: Sample, samples: int, generator: np.random.Generator) -> Array:
    n = job.n
    if samples * n > costs.LONGEST_WORK / costs.SAMPLED_ENTRY and not forecasts.are_ignored():
        raise ValueError(
            f"samples={checks.show(samples)} would take more than some hours; {forecasts.WAY_PAST}"
        )
    drawer, heat = drawer_of(job.members, n, samples), np.zeros((n, n), np.int64)
    with progress_bar(total=samples, unit=" rows", unit_scale=True) as bar, hiding_bars():
        for first, end in cut(0, samples if n else 0, 32 * piece_rows(n)):
            heat += tally_cells(
                Draw(end - first, generator, True)(drawer, 1, checks.dtype_for(None, n))
            )
            bar.update(end - first)
    return heat


def _quantity(typed: object) -> Quantity:
    quantity = quantity_of(typed)
    if isinstance(quantity, Function):
        quantity.function = in_turns(quantity.function)
    return quantity
