"""Searches with a user's function of a prefix, and the search for a basis."""

from __future__ import annotations

from concurrent.futures import Executor
from typing import Any, SupportsIndex, overload

import numpy as np

from .._patterns.basis import parse_basis
from .._patterns.mesh import Basis
from .._runtime import checks
from .._runtime.progress import progress_bar, showing_bars
from .._runtime.threads import check_workers
from .._runtime.types import FileName, Flag, OnlyLike, Pattern, PatternsLike, RowsFunction
from .._sets.members import checked
from .._sets.statistics.functions import is_a_function
from .._uses.scans.ordering import Best
from .._uses.searches.cheapest import cheapest
from .._uses.searches.source import Searched
from .._uses.searches.tree import SearchTree
from .listing import Listing
from .on_rows import avoids
from .scan import Scan, setup_of

_LONGEST_BASIS = 12  # every permutation of each length is tested


def _check_function(given: object, name: str, meaning: str) -> None:
    if not is_a_function(given):
        raise TypeError(
            f"{name} must be a function of a matrix of {meaning}, not {checks.show(given)}"
        )


def _tree(
    n: object, avoid: object, only: object, zero_based: object, keep: Any, *others: Any
) -> SearchTree:
    lowest = 0 if checks.flag(zero_based, "zero_based") else 1
    members, length, _ = checked(n, avoid, only, zero_based=lowest == 0)
    return SearchTree(members, length, lowest, keep, *others)


def search(
    n: SupportsIndex,
    avoid: PatternsLike,
    keep: RowsFunction,
    *,
    only: OnlyLike | None = None,
    zero_based: Flag = False,
    workers: SupportsIndex | None = None,
    executor: Executor | None = None,
    progress: Flag = False,
    checkpoint: FileName | None = None,
) -> Scan:
    """Find the members whose prefixes all pass a test, skipping all below one that fails.

    A prefix is the first few entries of a row. Nothing runs until you ask the scan a question.

    Parameters
    ----------
    n : int
        The length of the permutations, up to 64.
    avoid : basis
        The patterns to avoid, such as ``"231"``, ``"2413 3142"``, ``"separable"`` or ``[]`` for
        none.
    keep : callable
        Takes a read-only int64 matrix of prefixes of one length, from 1 to n, and gives a boolean
        for each. Every shorter prefix of each has passed already. A `rowwise` function serves too.
    only : str, list or dict, optional
        Conditions that every row must meet, such as ``"involution"``, ``"inversions<=5"``, ``"3
        before 7"`` or ``{"allowed": M}``.
    zero_based : bool, default False
        Whether values run from 0, and not from 1.
    workers : int, optional
        The number of threads, or -1 for all CPUs. By default a large job uses them all.
    executor : concurrent.futures.Executor, optional
        Runs the work elsewhere, such as in a process pool or on Dask's ``client.get_executor()``.
    progress : bool, default False
        Whether to show a bar for long work.
    checkpoint : str or path-like, optional
        A file in which to save progress. After a kill, the same call goes on from there.

    Returns
    -------
    Scan
        The rows that are found, in lexicographic order. A rank is a row's place among them.

    See Also
    --------
    minimize : The cheapest row.
    Listing.scan : Visits every row.

    Examples
    --------
    >>> import numpy as np
    >>> import grayperm as gp
    >>> def is_safe(p):  # the newest queen shares no diagonal with an earlier one
    ...     return (abs(p[:, :-1] - p[:, -1:]) != np.arange(p.shape[1] - 1, 0, -1)).all(axis=1)
    >>> gp.search(8, [], is_safe).count()
    92
    """
    _check_function(keep, "keep", "prefixes")
    source = Searched(_tree(n, avoid, only, zero_based, keep))
    return Scan._of(setup_of(source, 0, None, None, workers, executor, progress, checkpoint))


@overload
def minimize(
    n: SupportsIndex,
    avoid: PatternsLike,
    bound: RowsFunction,
    *,
    keep: RowsFunction | None = None,
    only: OnlyLike | None = None,
    k: None = None,
    zero_based: Flag = False,
    workers: SupportsIndex | None = None,
    progress: Flag = False,
) -> Best[None] | None: ...
@overload
def minimize(
    n: SupportsIndex,
    avoid: PatternsLike,
    bound: RowsFunction,
    *,
    keep: RowsFunction | None = None,
    only: OnlyLike | None = None,
    k: SupportsIndex,
    zero_based: Flag = False,
    workers: SupportsIndex | None = None,
    progress: Flag = False,
) -> list[Best[None]]: ...
def minimize(
    n: SupportsIndex,
    avoid: PatternsLike,
    bound: RowsFunction,
    *,
    keep: RowsFunction | None = None,
    only: OnlyLike | None = None,
    k: SupportsIndex | None = None,
    zero_based: Flag = False,
    workers: SupportsIndex | None = None,
    progress: Flag = False,
) -> Best[None] | list[Best[None]] | None:
    """Find the cheapest member, skipping the prefixes that cannot beat the best so far.

    The answer is exact, so the time is exponential where the bound is weak. Ties go to the
    lexicographically least row.

    Parameters
    ----------
    n : int
        The length of the permutations, up to 64.
    avoid : basis
        The patterns to avoid, such as ``"231"``, ``"2413 3142"``, ``"separable"`` or ``[]`` for
        none.
    bound : callable
        Takes prefixes as `keep` does. For each it gives a number that no row below it can beat, and
        for a whole row its cost.
    keep : callable, optional
        Takes a read-only int64 matrix of prefixes of one length, from 1 to n, and gives a boolean
        for each. Every shorter prefix of each has passed already. A `rowwise` function serves too.
    only : str, list or dict, optional
        Conditions that every row must meet, such as ``"involution"``, ``"inversions<=5"``, ``"3
        before 7"`` or ``{"allowed": M}``.
    k : int, optional
        How many of the best rows to give, as a list.
    zero_based : bool, default False
        Whether values run from 0, and not from 1.
    workers : int, optional
        The number of threads, or -1 for all CPUs. By default a large job uses them all.
    progress : bool, default False
        Whether to show a bar for long work.

    Returns
    -------
    Best, None or list of Best
        The cheapest row, with None as its rank; or None if there is no row. With `k`, a list of up
        to k, the best first.

    Raises
    ------
    ValueError
        If a row is met that costs less than the bound of one of its prefixes.

    See Also
    --------
    search : All the rows that pass a test.
    Scan.min : Visits every row, and needs no bound.

    Examples
    --------
    >>> import numpy as np
    >>> import grayperm as gp
    >>> def moves(p):  # the distance travelled so far, starting from 3
    ...     return abs(np.diff(p, axis=1, prepend=3)).sum(axis=1)
    >>> gp.minimize(5, "231", moves)
    Best(value=6, rank=None, row=array([1, 2, 3, 4, 5], dtype=uint8))
    """
    _check_function(bound, "bound", "prefixes")
    if keep is not None:
        _check_function(keep, "keep", "prefixes")
    tree = _tree(n, avoid, only, zero_based, keep, bound)
    wanted, threads = 1 if k is None else checks.integer(k, "k", least=0), check_workers(workers)
    with showing_bars(progress):
        found = cheapest(tree, bound, wanted, threads) if wanted else []
    best = [Best(cost, None, np.array(list(row), np.uint8)) for cost, row in found]
    return next(iter(best), None) if k is None else best


def find_basis(test: RowsFunction, up_to: SupportsIndex = 8, *, progress: Flag = False) -> Basis:
    """Find the least permutations that fail a test, which are the basis of its class.

    Parameters
    ----------
    test : callable
        Gives a boolean for each row of a matrix, as for `Scan.where`. The values count from 1.
    up_to : int, default 8
        The greatest length to try, at most 12. The true basis may have longer patterns.
    progress : bool, default False
        Whether to show a bar for long work.

    Returns
    -------
    tuple of tuple of int
        The patterns, as in `Listing.basis`.

    Raises
    ------
    ValueError
        If a row passes although a pattern in it fails, so that the set is no class.

    See Also
    --------
    avoids : The test of a basis.

    Examples
    --------
    >>> import grayperm as gp
    >>> gp.find_basis(lambda p: gp.statistic(p, "descents") <= 1, up_to=6)
    ((2, 1, 4, 3), (3, 1, 4, 2), (3, 2, 1))
    """
    _check_function(test, "test", "rows")
    if (longest := checks.integer(up_to, "up_to", least=0)) > _LONGEST_BASIS:
        raise ValueError(
            f"up_to must be at most {_LONGEST_BASIS}, not {checks.show(longest)}, since every "
            "permutation of each length is tested"
        )
    basis: list[Pattern] = []
    with showing_bars(progress), progress_bar(total=longest, unit=" lengths", miniters=0) as bar:
        for n in range(1, longest + 1):
            basis += _least_failing(test, n, basis)
            bar.update()
    return parse_basis(basis)


def _least_failing(test: Any, n: int, shorter: list[Pattern]) -> list[Pattern]:
    """Return the rows of length n that fail although they avoid the shorter ones that do."""
    passing = Listing(n, [], order="lex").scan().where(test)
    if shorter and (found := passing.where(lambda rows: ~avoids(rows, shorter)).first()):
        row = tuple(found.row.tolist())
        pattern = next(each for each in shorter if not avoids(row, [each]))
        raise ValueError(
            f"the rows that pass are no class: {row} passes, but the pattern {pattern} in it fails"
        )
    members = Listing(n, shorter, order="lex")
    failing = np.delete(members.rows(), members.scan().where(test).ranks(), axis=0)
    return list(map(tuple, failing.tolist()))
