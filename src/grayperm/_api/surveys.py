"""Many bases at once: their symmetries, and the groups that their counts fall into."""

from collections.abc import Generator, Iterable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from functools import partial
from typing import SupportsIndex, TypeAlias

from .._patterns.basis import format_basis, parse_basis
from .._patterns.mesh import Basis, cells_of, entries_of
from .._patterns.notation.frames import items_of
from .._patterns.symmetry import SYMMETRIES, Symmetry
from .._planner import jobs
from .._planner.methods import PLANNER
from .._planner.subjobs import counts_of
from .._runtime import checks
from .._runtime.executors import check_executor, results_of
from .._runtime.progress import hiding_bars, progress_bar, showing_bars
from .._runtime.threads import cut, raise_if_cancelled
from .._runtime.types import ArrayLike, Flag, OnlyLike, PatternsLike
from .._sets.members import Members, Only, restrictions_of

Counts: TypeAlias = tuple[int, ...]
_LARGEST_BATCH = 64
_FEWEST_BATCHES = 32  # so that every worker gets some, if there are enough bases
_BATCHES_UNDER_WAY = 1024


def symmetries(avoid: PatternsLike) -> list[Basis]:
    """List the images of a basis under reversing, complementing and inverting.

    Parameters
    ----------
    avoid : basis
        The patterns to avoid, such as ``"231"``, ``"2413 3142"``, ``"separable"`` or ``[]`` for
        none.

    Returns
    -------
    list of tuple
        The distinct images, sorted, each as `Listing.basis` has it. The first stands for them all.

    See Also
    --------
    wilf_classes : Group bases by their counts.

    Examples
    --------
    >>> import grayperm as gp
    >>> gp.symmetries("1324")
    [((1, 3, 2, 4),), ((4, 2, 3, 1),)]
    """
    return _images(parse_basis(avoid), SYMMETRIES)


def _images(basis: Basis, kept: Iterable[Symmetry]) -> list[Basis]:
    def in_order(image: Basis) -> list[object]:
        return [(entries_of(pattern), sorted(cells_of(pattern))) for pattern in image]

    # Of equal images we keep the first, which is the basis as it was read.
    return sorted(dict.fromkeys(symmetry.of_basis(basis) for symmetry in kept), key=in_order)


def wilf_classes(
    bases: Iterable[PatternsLike] | ArrayLike,
    n: SupportsIndex,
    *,
    only: OnlyLike | None = None,
    executor: Executor | None = None,
    progress: Flag = False,
) -> dict[Counts, list[Basis]]:
    """Group bases by their counts up to the length n.

    Equal counts up to n are evidence that two classes are Wilf-equivalent, and no proof.

    Parameters
    ----------
    bases : iterable
        The bases, each in any spelling.
    n : int
        The greatest length to count.
    only : str, list or dict, optional
        Conditions that every row must meet, such as ``"involution"``, ``"inversions<=5"``, ``"3
        before 7"`` or ``{"allowed": M}``.
    executor : concurrent.futures.Executor, optional
        Runs the work elsewhere, such as in a process pool or on Dask's ``client.get_executor()``.
    progress : bool, default False
        Whether to show a bar for long work.

    Returns
    -------
    dict
        For each tuple of counts for the lengths 0 to n, the bases that have it, in the order given.

    See Also
    --------
    symmetries : The bases whose counts are equal by symmetry.

    Examples
    --------
    >>> import grayperm as gp
    >>> gp.wilf_classes(["123", "231", "12"], 3)
    {(1, 1, 2, 5): [((1, 2, 3),), ((2, 3, 1),)], (1, 1, 1, 1): [((1, 2),)]}
    """
    n, kept = checks.length(n), restrictions_of(only)
    bases = items_of(bases, "bases", across=False)
    if isinstance(bases, str | bytes | Mapping) or not isinstance(bases, Iterable):
        raise TypeError(
            f"bases must be a list such as ['231', '123 321'], not {checks.show(bases)}"
        )
    check_executor(executor)
    read = [read_basis(typed, f"basis {at}") for at, typed in enumerate(bases)]
    keeping = [each for each, image in Members((), kept).preimages() if image.only == kept]
    # Count each as the first of its images that was given, so that an error names one of the
    # user's.
    first_given: dict[Basis, Basis] = {}
    models = [first_given.setdefault(_images(basis, keeping)[0], basis) for basis in read]
    with showing_bars(progress), progress_bar(total=len(first_given), unit=" bases") as bar:
        counts: dict[Basis, Counts] = {}
        with closing(_counted(list(first_given.values()), n, kept, executor)) as batches:
            for found in batches:
                counts |= found
                bar.update(len(found))
    groups: dict[Counts, list[Basis]] = {}
    for basis, model in zip(read, models, strict=True):
        groups.setdefault(counts[model], []).append(basis)
    return groups


def read_basis(typed: object, place: str) -> Basis:
    try:
        return parse_basis(typed)
    except (ValueError, TypeError) as error:
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(f"{place}: {error}") from None


def _counted(
    bases: list[Basis], n: int, only: Only, executor: Executor | None
) -> Generator[dict[Basis, Counts], None, None]:
    if executor is None:
        yield from (_count_batch([basis], n, only, None) for basis in bases)
        return
    size = max(1, min(_LARGEST_BATCH, len(bases) // _FEWEST_BATCHES))
    count_in_a_worker = partial(_count_in_a_worker, n=n, only=list(map(str, only)))
    calls = (
        (at, partial(count_in_a_worker, bases[at:end])) for at, end in cut(0, len(bases), size)
    )
    with closing(results_of(executor, calls, lambda: _BATCHES_UNDER_WAY)) as results:
        yield from (found for _, found in results)


def _count_in_a_worker(bases: list[Basis], n: int, only: list[str]) -> dict[Basis, Counts]:
    return _count_batch(bases, n, restrictions_of(only), 1)


def _count_batch(
    bases: list[Basis], n: int, only: Only, workers: int | None
) -> dict[Basis, Counts]:
    found = {}
    for basis in bases:
        raise_if_cancelled()
        try:
            with hiding_bars():
                job = jobs.Counts(Members(basis, only), n, workers)
                found[basis] = tuple(counts_of(job, PLANNER))
        except checks.OutOfReach as refusal:
            # Another basis may reach less far, so no length is promised for the whole survey.
            raise checks.OutOfReach(f"{format_basis(basis)[:200]} is {refusal}") from None
    return found
