"""Functions of the permutations that a user gives. They list no class."""

from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from functools import lru_cache
from itertools import islice
from typing import Any

import numpy as np

from .._patterns.notation.frames import items_of
from .._patterns.permutations import as_matrix
from .._patterns.pieces import Permutations, measured_rows
from .._patterns.symmetry import INVERSE
from .._runtime import checks, costs
from .._runtime.threads import Pieces, check_workers, share, worth_using
from .._runtime.types import Array
from .._sets.members import Members, Tester, members_of
from .._sets.statistics.parser import occurrences_of, statistic_named
from .._sets.statistics.quantities import Quantity

_MOST_NAMES = 1000


def statistic(perms: object, name: str | Sequence[str], *, workers: int | None = None) -> Any:
    """A statistic such as "descents": an int, or for a matrix an array with one for each row.

    A list of names gives a matrix with a column for each, or for one permutation one line.
    """
    if isinstance(name, str | bytes | Set | Mapping) or not isinstance(name, Iterable):
        return _measured(statistic_named(name), perms, workers)
    names = list(islice(items_of(name, "the list of names"), _MOST_NAMES + 1))
    if not 1 <= len(names) <= _MOST_NAMES:
        raise ValueError(f"give 1 to {_MOST_NAMES:,} names of statistics, not {checks.show(name)}")
    quantities, threads = list(map(statistic_named, names)), check_workers(workers)
    matrix, single = as_matrix(perms)
    values = measure_all(quantities, matrix, threads)
    return values[0] if single else values


def occurrences(perms: object, pattern: object, *, workers: int | None = None) -> Any:
    """How often a pattern of any kind occurs: an int, or for a matrix one for each row."""
    return _measured(occurrences_of(pattern), perms, workers)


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


@lru_cache(maxsize=32)  # a loop over permutations would otherwise mostly compile searches
def _recent(members: Members) -> Tester:
    return members.tester()


def avoids(perms: object, avoid: object, *, only: object = None, workers: int | None = None) -> Any:
    """Whether a permutation avoids every pattern: a bool, or for a matrix one for each row.

    A permutation that holds a 0 is 0-based. A row that is not a permutation is a ValueError.
    """
    threads = check_workers(workers)
    members, (matrix, single) = members_of(avoid, only), as_matrix(perms)
    count, n = matrix.shape
    is_small = sum(map(len, members.basis or ())) < 100
    belong = _recent(members.at_length(n)) if is_small else members.at_length(n).tester()
    verdicts = np.empty(count, np.bool_)

    def test(perms: Permutations, piece: slice) -> None:
        verdicts[piece] = belong(perms)

    _in_pieces(test, matrix, n * costs.SEARCHED_ENTRY, threads)
    return bool(verdicts[0]) if single else verdicts


def inverse(perms: object) -> Array:
    """The inverse of a permutation, or of each row of a matrix, in the same base and dtype."""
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
