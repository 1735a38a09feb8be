"""Functions of the permutations that a user gives. They list no class."""

from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from functools import lru_cache
from itertools import islice
from typing import Any, SupportsIndex, overload

import numpy as np

from .._patterns.matching.row_kernel import inverse_of_one
from .._patterns.notation.frames import items_of
from .._patterns.permutations import Permutations, as_matrix, measured_rows
from .._patterns.symmetry import INVERSE
from .._runtime import caches, checks, costs
from .._runtime.threads import Pieces, check_workers, share, worth_using
from .._runtime.types import (
    Array,
    ColumnLike,
    Matrix,
    Names,
    OneName,
    OnlyLike,
    PatternsLike,
    PermutationLike,
    Row,
    RowsLike,
    Vector,
    Verdicts,
)
from .._sets.members import members_to_test
from .._sets.statistics.named import STATISTICS
from .._sets.statistics.parser import is_one_pattern, occurrences_of, statistic_or_pattern
from .._sets.statistics.quantities import Quantity

_MOST_NAMES = 1000
_ROW_KERNELS = {name: statistic.row_kernel for name, statistic in STATISTICS.items()}
_LONGEST_LISTED = 16  # in a longer row, some patterns are better counted without listing them


@overload
def statistic(
    perms: PermutationLike, name: OneName, *, workers: SupportsIndex | None = None
) -> int: ...
@overload
def statistic(
    perms: RowsLike, name: OneName, *, workers: SupportsIndex | None = None
) -> Vector: ...
@overload
def statistic(
    perms: PermutationLike, name: Names, *, workers: SupportsIndex | None = None
) -> Vector: ...
@overload
def statistic(perms: RowsLike, name: Names, *, workers: SupportsIndex | None = None) -> Matrix: ...
@overload
def statistic(
    perms: ColumnLike, name: OneName | Names, *, workers: SupportsIndex | None = None
) -> Any: ...
def statistic(
    perms: PermutationLike | RowsLike | ColumnLike,
    name: OneName | Names,
    *,
    workers: SupportsIndex | None = None,
) -> Any:
    """Measure a statistic of one permutation, or of each row of a matrix.

    These are the statistics:

    - ``inversions``: pairs in falling order
    - ``descents``, ``ascents``: neighbours in falling, or in rising, order
    - ``inverse_descents``: the descents of the inverse
    - ``major_index``: the sum of the positions of the descents, from 1
    - ``peaks``, ``valleys``: inner entries above, or below, both neighbours
    - ``left_to_right_maxima``, ``left_to_right_minima``, ``right_to_left_maxima``,
      ``right_to_left_minima``: records
    - ``fixed_points``, ``excedances``: entries equal to, or above, their position
    - ``max_displacement``: the greatest distance of an entry from its position
    - ``cycles``: cycles, with fixed points among them
    - ``longest_increasing``, ``longest_decreasing``: the length of the longest such subsequence

    Parameters
    ----------
    perms : array_like
        One permutation, or a matrix with one in each row. A row that holds a 0 is read as 0-based.
    name : str or list of str
        The name of a statistic, a pattern whose occurrences are counted, or a list of those.
    workers : int, optional
        The number of threads, or -1 for all CPUs. By default a large job uses them all.

    Returns
    -------
    int or ndarray
        An int for one permutation, and int64 of shape (len(perms),) for a matrix. A list of names
        adds a last axis.

    See Also
    --------
    occurrences : Count a pattern.
    distribution : Count a whole class by a statistic.

    Examples
    --------
    >>> import grayperm as gp
    >>> gp.statistic((2, 4, 1, 3), "inversions")
    3
    >>> gp.statistic([[2, 4, 1, 3], [1, 2, 4, 3]], ["descents", "cycles"])
    array([[1, 1],
           [1, 3]])
    """
    if type(name) is str and workers is None and (kernel := _ROW_KERNELS.get(name)):
        value = kernel.of_one(perms)
        if value is not None:
            return value
    is_one = isinstance(name, str | bytes | Set | Mapping) or not isinstance(name, Iterable)
    if is_one or (isinstance(name, list | tuple) and is_one_pattern(name)):
        return _measured(statistic_or_pattern(name), perms, workers)
    names = list(islice(items_of(name, "the list of names"), _MOST_NAMES + 1))
    if not 1 <= len(names) <= _MOST_NAMES:
        raise ValueError(f"give 1 to {_MOST_NAMES:,} names of statistics, not {checks.show(name)}")
    quantities, threads = list(map(statistic_or_pattern, names)), check_workers(workers)
    matrix, single = as_matrix(perms)
    values = measure_all(quantities, matrix, threads)
    return values[0] if single else values


@overload
def occurrences(
    perms: PermutationLike, pattern: PatternsLike, *, workers: SupportsIndex | None = None
) -> int: ...
@overload
def occurrences(
    perms: RowsLike, pattern: PatternsLike, *, workers: SupportsIndex | None = None
) -> Vector: ...
@overload
def occurrences(
    perms: ColumnLike, pattern: PatternsLike, *, workers: SupportsIndex | None = None
) -> Any: ...
def occurrences(
    perms: PermutationLike | RowsLike | ColumnLike,
    pattern: PatternsLike,
    *,
    workers: SupportsIndex | None = None,
) -> Any:
    """Count how often a pattern occurs in one permutation, or in each row of a matrix.

    Parameters
    ----------
    perms : array_like
        One permutation, or a matrix with one in each row. A row that holds a 0 is read as 0-based.
    pattern : pattern
        One pattern of any kind, such as ``"132"``, ``"2-41-3"`` or a `Mesh`.
    workers : int, optional
        The number of threads, or -1 for all CPUs. By default a large job uses them all.

    Returns
    -------
    int or ndarray
        An int for one permutation, and an array of shape (len(perms),) for a matrix. It holds
        int64, or past that Python ints.

    See Also
    --------
    avoids : Only whether there is an occurrence.

    Examples
    --------
    >>> import grayperm as gp
    >>> gp.occurrences((1, 4, 3, 2), "132")
    3
    """
    quantity = caches.parsed(occurrences_of, pattern)
    kernel = quantity.row_kernel if workers is None else None
    value = kernel.of_one(perms, 0, _LONGEST_LISTED) if kernel else None
    return _measured(quantity, perms, workers) if value is None else value


def _measured(quantity: Quantity, perms: object, workers: object) -> Any:
    threads = check_workers(workers)
    matrix, single = as_matrix(perms)
    values = measure_all([quantity], matrix, threads)[:, 0]
    return int(values[0]) if single else values


def measure_all(quantities: Sequence[Quantity], matrix: Array, workers: int | None) -> Array:
    """Return a matrix with a column for each quantity."""
    count, n = matrix.shape
    is_huge = any(quantity.may_overflow(n) for quantity in quantities)
    values = np.empty((count, len(quantities)), object if is_huge else np.int64, "F")

    def measure(perms: Permutations, piece: slice) -> None:
        for quantity, column in zip(quantities, values.T, strict=True):
            if is_huge:
                column[piece] = quantity.measured(perms)
            else:
                quantity.measure(perms, column[piece])

    _in_pieces(measure, matrix, sum(quantity.work(n) for quantity in quantities), workers)
    return values.astype(np.int64) if is_huge and values.max(initial=0) < 1 << 63 else values


class _Test:
    """What `avoids` has parsed and compiled for a basis and some conditions."""

    def __init__(self, avoid: object, only: object) -> None:
        members = members_to_test(avoid, only)
        self.at_length = lru_cache(maxsize=8)(members.tester_of_given)
        self.membership = members.membership()


@overload
def avoids(
    perms: PermutationLike,
    avoid: PatternsLike,
    *,
    only: OnlyLike | None = None,
    workers: SupportsIndex | None = None,
) -> bool: ...
@overload
def avoids(
    perms: RowsLike,
    avoid: PatternsLike,
    *,
    only: OnlyLike | None = None,
    workers: SupportsIndex | None = None,
) -> Verdicts: ...
@overload
def avoids(
    perms: ColumnLike,
    avoid: PatternsLike,
    *,
    only: OnlyLike | None = None,
    workers: SupportsIndex | None = None,
) -> Any: ...
def avoids(
    perms: PermutationLike | RowsLike | ColumnLike,
    avoid: PatternsLike,
    *,
    only: OnlyLike | None = None,
    workers: SupportsIndex | None = None,
) -> Any:
    """Test whether one permutation, or each row of a matrix, avoids a basis.

    Parameters
    ----------
    perms : array_like
        One permutation, or a matrix with one in each row. A row that holds a 0 is read as 0-based.
    avoid : basis
        The patterns to avoid, such as ``"231"``, ``"2413 3142"``, ``"separable"`` or ``[]`` for
        none.
    only : str, list or dict, optional
        Conditions that a row must meet too, such as ``"involution"``.
    workers : int, optional
        The number of threads, or -1 for all CPUs. By default a large job uses them all.

    Returns
    -------
    bool or ndarray
        A bool for one permutation, and booleans of shape (len(perms),) for a matrix.

    Raises
    ------
    ValueError
        If a row is not a permutation.

    See Also
    --------
    occurrences : How often a pattern occurs.

    Examples
    --------
    >>> import grayperm as gp
    >>> gp.avoids((3, 1, 2, 4), "231")
    True
    >>> gp.avoids([[3, 1, 2, 4], [3, 1, 4, 2]], "separable")
    array([ True, False])
    """
    threads = check_workers(workers)
    prepared = caches.parsed(_Test, avoid, only)
    if prepared.membership and (found := prepared.membership.of_one(perms)) is not None:
        return found
    matrix, single = as_matrix(perms)
    count, n = matrix.shape
    belong = prepared.at_length(n)
    verdicts = np.empty(count, np.bool_)

    def test(perms: Permutations, piece: slice) -> None:
        verdicts[piece] = belong(perms)

    _in_pieces(test, matrix, n * costs.SEARCHED_ENTRY, threads)
    return bool(verdicts[0]) if single else verdicts


@overload
def inverse(perms: PermutationLike) -> Row: ...
@overload
def inverse(perms: RowsLike) -> Matrix: ...
@overload
def inverse(perms: ColumnLike) -> Array: ...
def inverse(perms: PermutationLike | RowsLike | ColumnLike) -> Array:
    """Invert one permutation, or each row of a matrix.

    Parameters
    ----------
    perms : array_like
        One permutation, or a matrix with one in each row. A row that holds a 0 is read as 0-based.

    Returns
    -------
    ndarray
        The inverses, in the shape, base and dtype of `perms`.

    See Also
    --------
    symmetries : The images of a basis.

    Examples
    --------
    >>> import grayperm as gp
    >>> gp.inverse((2, 4, 1, 3))
    array([3, 1, 4, 2])
    """
    if (row := inverse_of_one(perms)) is not None:
        return row
    matrix, single = as_matrix(perms)
    dtype = np.dtype(np.int64) if matrix.dtype == object else matrix.dtype
    inverses = np.empty_like(matrix, perms.dtype if isinstance(perms, np.ndarray) else dtype)

    def invert(perms: Permutations, piece: slice) -> None:
        found = INVERSE.of_rows(perms.rows)
        found += perms.given[:, :1] != perms.rows[:, :1]  # restore each row's own base
        inverses[piece] = found

    _in_pieces(invert, matrix, matrix.shape[1] * costs.MEASURED_ENTRY, None)
    return inverses[0] if single else inverses


def _in_pieces(
    use: Callable[[Permutations, slice], None], matrix: Array, row_work: float, workers: int | None
) -> None:
    """Apply `use` to pieces of a matrix, in threads. An error always names the first bad row."""
    count, n = matrix.shape
    threads = worth_using(workers, int(count * row_work / costs.THREAD_WORK))
    size = max(1, min(measured_rows(n), -(-count // threads)))

    def task(pieces: Pieces) -> None:
        for first, end in pieces:
            use(Permutations(matrix, first, end), slice(first, end))

    try:
        share(task, count, size, threads)
    except ValueError:
        for first in range(0, count * (threads > 1), size):
            try:
                Permutations(matrix, first, first + size).check()
            except ValueError as earliest:
                raise earliest from None
        raise
