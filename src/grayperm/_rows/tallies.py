"""Adds something up over all the rows of a list, in threads and in constant memory."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from .._patterns.permutations import piece_rows
from .._runtime import memory
from .._runtime.progress import progress_bar
from .._runtime.threads import worth_using
from .._runtime.types import Array
from .driver import Cuts, Pass
from .ranges import Rows


def tally_cells(rows: Array) -> Array:
    """Count how often each value stands at each position, in rows with values from 1."""
    n = rows.shape[1]
    return np.bincount((rows + (n * np.arange(n) - 1)).ravel(), minlength=n * n).reshape(n, n)


def tally_values(values: Sequence[Array]) -> Array:
    """Count the rows with each combination of values. The result has an axis for each array."""
    shape = tuple(int(line.max(initial=-1)) + 1 for line in values)
    _check_room(shape)
    cells = values[0]
    for extent, line in zip(shape[1:], values[1:], strict=True):
        cells = cells * extent + line
    return np.bincount(cells, minlength=math.prod(shape)).reshape(shape)


def _check_room(shape: tuple[int, ...]) -> None:
    try:
        memory.require(24 * math.prod(shape))
    except MemoryError as error:
        values = " and ".join(f"{extent - 1:,}" for extent in shape)
        raise memory.AnswerTooLarge(
            f"values up to {values} are too large for a list; listing.scan().tally() gives a dict"
        ) from error


def _padded(total: Array, shape: tuple[int, ...]) -> Array:
    larger = tuple(map(max, total.shape, shape))
    if larger == total.shape:
        return total
    _check_room(larger)
    return np.pad(total, [(0, new - old) for new, old in zip(larger, total.shape, strict=True)])


def _added(total: Array, more: Array) -> Array:
    total = _padded(total, more.shape)
    total[tuple(map(partial(slice, 0), more.shape))] += more
    return total


def sum_over(rows: Rows, count: int, tally: Callable[[Array], Array], workers: int | None) -> Array:
    """Return the sum of the tallies of all chunks, padding the smaller ones with zeros."""
    size = 2 * piece_rows(rows.length)
    total = tally(np.empty((0, rows.length), rows.dtype))

    def take(end: int, found: Array) -> None:
        nonlocal total
        total = _added(total, found)
        bar.update(end - bar.n)

    steps = rows.buffered(min(size, count), lambda chunk, first: tally(chunk))
    with progress_bar(total=count, unit=" rows", unit_scale=True) as bar:
        tallying = Pass(rows.cursor, Cuts(0, count, size), steps, _added)
        tallying.drive(take, worth_using(workers, count // size // 4))
    return total
