"""Pictures, with Matplotlib from the `plot` extra. Each function returns the Axes it drew on."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, SupportsIndex, cast

import numpy as np

from ._api.distributions import distribution_of, heatmap_of, quantities_of
from ._api.listing import Listing
from ._patterns.mesh import Mesh
from ._patterns.notation.notations import Shaded
from ._patterns.notation.parser import parse_patterns
from ._patterns.permutations import as_matrix, from_zero
from ._planner.jobs import Distribution, Heatmap
from ._runtime import checks
from ._runtime.extras import importing, load, require_extra
from ._runtime.types import Array, BasisLike, Measured, OnlyLike, PatternsLike, Seed
from ._sets.members import Members, checked
from ._uses.estimates.estimate import Estimate

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
else:  # for typing.get_type_hints
    Axes = Axis = Any

__all__ = ["distribution", "estimate", "heatmap", "joint_distribution", "listing", "permutation"]

_MAX_ROWS = 1000
_MAX_BARS = 200


def listing(
    listing: Listing,
    start: SupportsIndex | None = 0,
    stop: SupportsIndex | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Draw up to 1,000 rows from left to right, with a dot on each entry that changed.

    Parameters
    ----------
    listing : Listing
        The rows, which are coloured by value.
    start : int, default 0
        The first rank, from 0. A negative one counts from the end.
    stop : int, optional
        The rank after the last. By default it is the end of the list.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    See Also
    --------
    permutation : Draw one row.

    Examples
    --------
    >>> import grayperm as gp
    >>> ax = gp.plot.listing(gp.Listing(5, "231"))
    """
    if not isinstance(listing, Listing):
        raise TypeError(f"expected a Listing, not {checks.show(listing)}")
    first, end, _ = listing._rows.span(start, stop, lambda: _MAX_ROWS)
    if end - first > _MAX_ROWS:
        raise ValueError(
            f"more than {_MAX_ROWS:,} rows are too many to draw; give a range with start and stop"
        )
    if end == first or listing.n == 0:
        raise ValueError(f"there is nothing to draw in this range of {listing!r}")
    rows = listing.rows(first, end)
    count, n = rows.shape
    lowest = 1 - listing.zero_based
    ax = _axes(ax, (min(14, 2.5 + count / 5), min(7, 1.5 + n / 4)))

    extent = (-0.5, count - 0.5, lowest + n - 0.5, lowest - 0.5)
    image = ax.imshow(
        rows.T, "viridis", aspect="auto", interpolation="nearest", extent=extent,
        vmin=lowest - 0.5, vmax=lowest + n - 0.5,
    )  # fmt: skip
    image.set_cmap(image.get_cmap().resampled(n))
    steps, positions = np.nonzero(rows[1:] != rows[:-1])
    cell = 72 / ax.figure.dpi * min(ax.bbox.width / count, ax.bbox.height / n)
    dot = max(1.0, min(6.0, cell / 2.5))
    ax.scatter(steps + 1, positions + lowest, dot**2, "white", edgecolors="black", lw=dot / 12)
    bar = ax.figure.colorbar(image, ax=ax, label="value", pad=0.015, aspect=12)
    _whole_ticks(ax.xaxis, ax.yaxis, bar.ax.yaxis)

    ax.set_title(f"{_title(listing._members, listing.n)}, {listing.order} order")
    # Ranks may be too large for a float, so the axis counts from the first one drawn.
    ax.set_xlabel(f"rank − {checks.show(first)}" if first else "rank")
    ax.set_ylabel("position")
    return ax


def permutation(perm: PatternsLike, *, ax: Axes | None = None) -> Axes:
    """Draw a dot at each position and value; for a mesh pattern, over its shading.

    Parameters
    ----------
    perm : array_like, str or Mesh
        A permutation or a pattern.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    See Also
    --------
    listing : Draw many rows.

    Examples
    --------
    >>> import grayperm as gp
    >>> ax = gp.plot.permutation(gp.sample(500, "321", rng=1))
    >>> ax.figure.savefig("sample.png")
    """
    cells: frozenset[tuple[int, int]] = frozenset()
    if isinstance(perm, str | Mesh) or hasattr(perm, "shading"):
        patterns = parse_patterns(perm)
        if len(patterns) == 1 and isinstance(patterns[0], Shaded):
            perm, cells, _ = patterns[0]
        elif not isinstance(perm, str):
            perm = patterns[0]
    matrix, single = as_matrix(perm)
    if not single:
        raise ValueError(f"expected one permutation, not a matrix of shape {matrix.shape}")
    values = from_zero(matrix, 0, 1)[0] + 1
    n = max(1, len(values))
    ax = _axes(ax, (4, 4))
    ax.scatter(np.arange(1, len(values) + 1), values, max(2, min(120, 1500 / n)), linewidths=0)
    for x, y in sorted(cells):
        ax.fill([x, x + 1, x + 1, x], [y, y, y + 1, y + 1], "0.8", linewidth=0, zorder=0)
    limits = (0, n + 1) if cells else (0.5, n + 0.5)
    ax.set(xlim=limits, ylim=limits, xlabel="position", ylabel="value")
    ax.set_aspect("equal")
    _whole_ticks(ax.xaxis, ax.yaxis)
    if cells:
        ax.set(xticks=range(1, n + 1), yticks=range(1, n + 1), axisbelow=True)
        ax.grid(color="0.4")
    return ax


def distribution(
    n: SupportsIndex,
    avoid: BasisLike,
    of: Measured,
    *,
    only: OnlyLike | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a bar for each value of a statistic on a class.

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
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    See Also
    --------
    grayperm.distribution : The numbers.

    Examples
    --------
    >>> import grayperm as gp
    >>> ax = gp.plot.distribution(10, "1324", "inversions")
    """
    _check_axes(ax)
    members, n, _ = checked(n, avoid, only)
    job = Distribution(members, n, None, quantities_of([of]))
    counts = distribution_of(job).tolist()
    heights, unit = _as_floats(counts)
    ax = _axes(ax, (6, 4))
    if len(counts) > _MAX_BARS:
        ax.stairs(heights, np.arange(len(counts) + 1) - 0.5, fill=True)
    else:
        ax.bar(range(len(counts)), heights)
    ax.set(title=_title(members, n), xlabel=job.of[0].name.replace("_", " "), ylabel=unit)
    _whole_ticks(ax.xaxis, ax.yaxis)
    return ax


def joint_distribution(
    n: SupportsIndex,
    avoid: BasisLike,
    of: Iterable[Measured],
    *,
    only: OnlyLike | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a cell for each pair of values of two statistics on a class.

    Parameters
    ----------
    n : int
        The length of the permutations.
    avoid : basis
        The patterns to avoid, such as ``"231"``, ``"2413 3142"``, ``"separable"`` or ``[]`` for
        none; or a `Succession`.
    of : list
        Two statistics, patterns or functions. The first runs across, and the second upward.
    only : str, list or dict, optional
        Conditions that every row must meet, such as ``"involution"``, ``"inversions<=5"``, ``"3
        before 7"`` or ``{"allowed": M}``.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    See Also
    --------
    grayperm.joint_distribution : The numbers.

    Examples
    --------
    >>> import grayperm as gp
    >>> ax = gp.plot.joint_distribution(8, "231", ["descents", "inversions"])
    """
    _check_axes(ax)
    members, n, _ = checked(n, avoid, only)
    quantities = quantities_of(of)
    if len(quantities) != 2:
        raise ValueError(f"a picture shows two statistics, not {len(quantities)}")
    cells = distribution_of(Distribution(members, n, None, quantities))
    ax = _shade(cells, 0, _title(members, n), ax, blank_zeros=True)
    across, upward = (quantity.name.replace("_", " ") for quantity in quantities)
    ax.set(xlabel=across, ylabel=upward, aspect="auto")
    return ax


def heatmap(
    n: SupportsIndex,
    avoid: BasisLike,
    *,
    only: OnlyLike | None = None,
    samples: SupportsIndex | None = None,
    rng: Seed | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw how often each value stands at each position in a class.

    Positions run across and values upward. The colour follows the square root of the count.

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
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    See Also
    --------
    grayperm.heatmap : The numbers.

    Examples
    --------
    >>> import grayperm as gp
    >>> ax = gp.plot.heatmap(10, "1324")
    """
    _check_axes(ax)
    members, n, _ = checked(n, avoid, only)
    heat = heatmap_of(Heatmap(members, n), samples, rng)
    among = "" if samples is None else f", {samples:,} samples"
    ax = _shade(heat, 1, _title(members, n) + among, ax, blank_zeros=False)
    ax.set(xlabel="position", ylabel="value")
    return ax


def estimate(found: Estimate, *, ax: Axes | None = None) -> Axes:
    """Draw the heat map of an estimate.

    Parameters
    ----------
    found : Estimate
        What `grayperm.estimate` returned.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    See Also
    --------
    heatmap : The exact picture.

    Examples
    --------
    >>> import grayperm as gp
    >>> ax = gp.plot.estimate(gp.estimate(20, "1324", size=256, rng=0))
    """
    if not isinstance(found, Estimate):
        raise TypeError(f"expected an Estimate, not {checks.show(found)}")
    title = f"{found._title[:60]}, n = {found.n}, estimated"
    ax = _shade(found.heatmap(), 1, title, ax, blank_zeros=False, unit="share of the class")
    ax.set(xlabel="position", ylabel="value")
    return ax


def _shade(
    cells: Array, first: int, title: str, ax: Axes | None, blank_zeros: bool, unit: str = ""
) -> Axes:
    if not cells.any():
        raise ValueError(f"there is nothing to draw for {title}")
    values, counted = _as_floats(cells.T.ravel().tolist())
    shades = np.reshape(values, cells.T.shape)
    ax = _axes(ax, (5.2, 4.2))
    norm = load("matplotlib.colors").PowerNorm(0.5, vmin=0)  # or large cells would hide the rest
    low, (width, height) = first - 0.5, cells.shape
    image = ax.imshow(
        np.ma.masked_equal(shades, 0) if blank_zeros else shades, "magma", norm, origin="lower",
        extent=(low, low + width, low, low + height),
    )  # fmt: skip
    ax.figure.colorbar(image, ax=ax, label=unit or counted)
    ax.set_title(title)
    _whole_ticks(ax.xaxis, ax.yaxis)
    return ax


def _title(members: Members, n: int) -> str:
    return ", ".join([members.title[:60], *members.abridged_only, f"n = {n}"])


def _as_floats(counts: list[int]) -> tuple[list[float], str]:
    """Return the counts as floats and their unit, a power of ten if they would overflow."""
    largest = max(counts, default=0)
    power = int(math.log10(largest)) if largest > 1e200 else 0
    return [count / 10**power for count in counts], "permutations" + f" / 10^{power}" * (power > 0)


def _check_axes(ax: object) -> None:
    kind = require_extra("matplotlib.axes", "plot").Axes
    if not (ax is None or isinstance(ax, kind)):
        raise TypeError(f"ax must be a Matplotlib Axes, not {checks.show(ax)}")


def _axes(ax: Axes | None, inches: tuple[float, float]) -> Axes:
    if ax is None:
        pyplot = require_extra("matplotlib.pyplot", "plot")
        with importing:  # its backend loads now
            ax = pyplot.subplots(figsize=inches, layout="constrained")[1]
    _check_axes(ax)
    return cast("Axes", ax)


def _whole_ticks(*axes: Axis) -> None:
    locator = load("matplotlib.ticker").MaxNLocator
    for axis in axes:
        axis.set_major_locator(locator(integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
