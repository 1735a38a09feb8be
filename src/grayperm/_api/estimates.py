"""`estimate`, the one call that is not exact."""

from typing import SupportsIndex

import numpy as np

from .._rows.samples import as_generator
from .._runtime import checks, memory
from .._runtime.progress import showing_bars
from .._runtime.threads import check_workers
from .._runtime.types import Flag, PatternsLike, Seed
from .._sets.members import members_of
from .._uses.estimates.estimate import Estimate
from .._uses.estimates.growing import POPULATIONS, grow

LONGEST_PATTERN = 32  # as in board.pxd
MOST_ENTRIES = 5000  # in the whole basis
LARGEST_SIZE = 10**7
MOST_CELLS = 10**10  # a bound on size * n², which takes some hours
_FEWEST_EFFECTIVE = 12  # with fewer effective populations, the error is unreliable


def estimate(
    n: SupportsIndex,
    avoid: PatternsLike,
    *,
    size: SupportsIndex | None = None,
    rng: Seed | None = None,
    workers: SupportsIndex | None = None,
    progress: Flag = False,
) -> Estimate:
    """Estimate the counts, means and heat map of a classical class.

    Nothing in the result is exact. A seed repeats within a release, whatever the threads.

    Parameters
    ----------
    n : int
        The length of the permutations.
    avoid : basis
        The classical patterns to avoid, such as ``"1324"``.
    size : int, optional
        How many members to grow: by default 2,560, and past n = 62 fewer. The errors fall as its
        square root.
    rng : int or numpy.random.Generator, optional
        A seed or a generator. By default a fresh one is used.
    workers : int, optional
        The number of threads, or -1 for all CPUs. By default a large job uses them all.
    progress : bool, default False
        Whether to show a bar for long work.

    Returns
    -------
    Estimate
        The estimates, with their standard errors.

    See Also
    --------
    count : The exact count.

    Examples
    --------
    >>> import grayperm as gp
    >>> found = gp.estimate(12, "1324", size=512, rng=0)
    >>> abs(found.counts[12] / gp.count(12, "1324") - 1) < 4 * found.errors[12]
    True
    """
    n, threads, members = checks.length(n), check_workers(workers), members_of(avoid)
    if members.classical_basis is None:
        kind = "a Succession" if members.basis is None else "mesh patterns"
        raise ValueError(
            f"estimate takes a classical basis, not {kind}: it needs a set that keeps its "
            "members when any one point is deleted"
        )
    basis = members.at_length(n).classical_basis or ()
    if max(map(len, basis), default=0) > LONGEST_PATTERN or sum(map(len, basis)) > MOST_ENTRIES:
        raise ValueError(
            f"for an estimate, a pattern may have {LONGEST_PATTERN} entries and the basis "
            f"{MOST_ENTRIES:,} in all, and {members} has more"
        )
    size = _checked_size(size, n)
    seeds = as_generator(rng).integers(1 << 63, size=POPULATIONS)
    dtype = checks.dtype_for(None, n)
    # All populations may be growing at once, and each holds its members twice.
    memory.require(size * (n * (2 * dtype.itemsize + 6) + 24), f"size={size:,}", margin=1)
    rows = np.empty((size, n), dtype)
    with showing_bars(progress):
        logs, populations = grow(basis, rows, seeds, threads)
    living = np.isfinite(logs[-1])[populations]
    found = Estimate(members.title[:200], logs, populations[living], rows[living])
    _warn_if_unsure(found, size)
    return found


def _checked_size(size: object, n: int) -> int:
    if size is None:
        return max(256, min(2560, 160_000 // (n or 1)))
    members = checks.integer(size, "size", least=POPULATIONS)
    if members > (most := min(LARGEST_SIZE, MOST_CELLS // (n * n or 1))):
        raise ValueError(f"at n = {n}, size must be at most {most:,}, not {checks.show(members)}")
    return members


def _warn_if_unsure(found: Estimate, size: int) -> None:
    if not len(found.rows):
        message = (
            f"every population died out by n = {found.errors.index(np.inf)}, so the count is "
            "given as 0; that proves nothing, for rare members may have been missed"
        )
    else:
        effective = POPULATIONS / (1 + (POPULATIONS - 1) * found.errors[-1] ** 2)
        if effective >= _FEWEST_EFFECTIVE:
            return
        message = (
            f"about {effective:.0f} of the {POPULATIONS} populations carry nearly all the weight, "
            f"so the error is not to be trusted; try size={8 * size}"
        )
    checks.warn(message, UserWarning)
