"""Uniform rows of a class, from whichever list of it is the least work."""

from __future__ import annotations

from collections.abc import Sequence
from typing import SupportsIndex, overload

from .._planner.kept import drawer_of
from .._rows.samples import Draw
from .._runtime import checks
from .._runtime.progress import showing_bars
from .._runtime.types import Array, BasisLike, DTypeLike, Flag, Matrix, OnlyLike, Row, Seed
from .._sets.members import checked


@overload
def sample(
    n: SupportsIndex,
    avoid: BasisLike,
    size: None = None,
    *,
    only: OnlyLike | None = None,
    rng: Seed | None = None,
    replace: Flag = True,
    dtype: DTypeLike | None = None,
    zero_based: Flag = False,
    progress: Flag = False,
) -> Row: ...
@overload
def sample(
    n: SupportsIndex,
    avoid: BasisLike,
    size: SupportsIndex,
    *,
    only: OnlyLike | None = None,
    rng: Seed | None = None,
    replace: Flag = True,
    dtype: DTypeLike | None = None,
    zero_based: Flag = False,
    progress: Flag = False,
) -> Matrix: ...
@overload
def sample(
    n: SupportsIndex,
    avoid: BasisLike,
    size: Sequence[SupportsIndex],
    *,
    only: OnlyLike | None = None,
    rng: Seed | None = None,
    replace: Flag = True,
    dtype: DTypeLike | None = None,
    zero_based: Flag = False,
    progress: Flag = False,
) -> Array: ...
def sample(
    n: SupportsIndex,
    avoid: BasisLike,
    size: SupportsIndex | Sequence[SupportsIndex] | None = None,
    *,
    only: OnlyLike | None = None,
    rng: Seed | None = None,
    replace: Flag = True,
    dtype: DTypeLike | None = None,
    zero_based: Flag = False,
    progress: Flag = False,
) -> Array:
    """Draw permutations of a class exactly uniformly.

    A seed draws the same rows within a release, whatever the machine or the threads.

    Parameters
    ----------
    n : int
        The length of the permutations.
    avoid : basis
        The patterns to avoid, such as ``"231"``, ``"2413 3142"``, ``"separable"`` or ``[]`` for
        none; or a `Succession`.
    size : int or tuple of int, optional
        How many rows to draw. By default one.
    only : str, list or dict, optional
        Conditions that every row must meet, such as ``"involution"``, ``"inversions<=5"``, ``"3
        before 7"`` or ``{"allowed": M}``.
    rng : int or numpy.random.Generator, optional
        A seed or a generator. By default a fresh one is used.
    replace : bool, default True
        Whether a row may be drawn twice. If not, the rows are distinct and in random order.
    dtype : data-type, optional
        An integer type. The default is uint8, or uint16 for values past 255. Arithmetic in those
        wraps round.
    zero_based : bool, default False
        Whether values run from 0, and not from 1.
    progress : bool, default False
        Whether to show a bar for long work.

    Returns
    -------
    ndarray
        One row of shape (n,), or with `size` an array of shape (size, n).

    Raises
    ------
    OutOfReach
        If the work would take too long, or too much memory.

    See Also
    --------
    Listing.sample : Keeps what a seed draws between releases too.

    Examples
    --------
    >>> import grayperm as gp
    >>> rows = gp.sample(100, "separable", 5, rng=0)
    >>> rows.shape, bool(gp.avoids(rows, "2413 3142").all())
    ((5, 100), True)
    """
    lowest = 0 if checks.flag(zero_based, "zero_based") else 1
    members, length, _ = checked(n, avoid, only, zero_based=lowest == 0)
    dtype = checks.dtype_for(dtype, lowest + length - 1)
    draw = Draw(size, rng, replace)
    with showing_bars(progress):
        return draw(drawer_of(members, length, draw.size, draw.replace), lowest, dtype)
