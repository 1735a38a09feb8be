"""Statistics of the permutations that a user gives."""

from typing import Any

import numpy as np

from .._patterns.permutations import as_matrix, piece_rows
from .._runtime import costs
from .._runtime.threads import Pieces, check_workers, share, worth_using
from .._runtime.types import Array
from .._statistics.parser import occurrences_of, statistic_named
from .._statistics.quantities import Quantity


def statistic(perms: object, name: str, *, workers: int | None = None) -> Any:
    """A statistic such as "descents": an int, or for a matrix an array with one for each row."""
    return _measured(statistic_named(name), perms, workers)


def occurrences(perms: object, pattern: object, *, workers: int | None = None) -> Any:
    """How often a pattern of any kind occurs: an int, or for a matrix one for each row."""
    return _measured(occurrences_of(pattern), perms, workers)


def _measured(quantity: Quantity, perms: object, workers: object) -> Any:
    threads = check_workers(workers)
    matrix, single = as_matrix(perms)
    values = measure_all(quantity, matrix, threads)
    return int(values[0]) if single else values


def measure_all(quantity: Quantity, matrix: Array, workers: int | None) -> Array:
    count, n = matrix.shape
    values = quantity.room_for(matrix)
    threads = worth_using(workers, int(count * quantity.work(n) / costs.THREAD_WORK))

    def measure(pieces: Pieces) -> None:
        for first, end in pieces:
            quantity.measure(matrix, first, values[first:end])

    share(measure, count, max(1, min(8 * piece_rows(n), -(-count // threads))), threads)
    if values.dtype == object and max(values, default=0) < 1 << 63:
        return values.astype(np.int64)
    return values
