"""The steps of a range, as two padded matrices or in chunks."""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._runtime import checks, memory
from ..._runtime.memory import Recycler
from ..._runtime.threads import Pieces, check_workers, raise_if_cancelled, share, worth_using
from ..._runtime.types import Array, Row, Vector
from ..cursor import Cursor
from ..ranges import CHUNK_BYTES, Cuts, Rows
from .following import follow
from .log import ChangeLog, compare

_WINDOW_BYTES = 1 << 17  # the size of the buffer in which rows are compared
_STEPS_PER_THREAD = 1 << 19
_POSITION = np.dtype(np.int16)


class ChangeChunk(NamedTuple):
    """Some consecutive steps of a listing, from each row to the next.

    Step i sets ``row[positions[j]] = values[j]`` for each j in ``range(offsets[i], offsets[i +
    1])``.

    Parameters
    ----------
    row : ndarray of shape (n,)
        The row before the first step.
    offsets : ndarray of shape (steps + 1,)
        Where each step begins, and where the last ends.
    positions : ndarray
        The positions that change, from 0, as int16.
    values : ndarray
        What they change to.

    See Also
    --------
    Listing.change_chunks : Makes them.

    Examples
    --------
    >>> import grayperm as gp
    >>> next(gp.Listing(4, "231").change_chunks(2)).offsets.tolist()
    [0, 2, 5]
    """

    row: Row
    offsets: Vector
    positions: Vector
    values: Vector


class _Logger:
    """Fills logs for one thread: from a walker's tables, or else by comparing rows."""

    def __init__(self, rows: Rows, cursor: Cursor) -> None:
        self._cursor, narrow = cursor, checks.dtype_for(None, rows.lowest + rows.length - 1)
        size = _WINDOW_BYTES // (rows.length * narrow.itemsize)
        # `compare` reads past the rows.
        self._window = np.empty((size + 16, rows.length), narrow)[:size]
        # The rank and the index of the window's last row.
        self._last: tuple[int, int] | None = None

    def fill(self, log: ChangeLog, first: int) -> None:
        """Fill the log with the steps from rank `first` on, as far as the list goes."""
        while (done := log.steps) < log.wanted:
            self._cursor.with_tables(
                lambda walker: follow(log, walker), lambda: first + log.steps, log.wanted - done
            )
            if log.steps == done and not self._compare(log, first + done):
                return

    def _compare(self, log: ChangeLog, rank: int) -> int:
        window, last = self._window, self._last
        if last and last[0] == rank:  # writing it again would make the walker seek
            window[0] = window[last[1]]
        elif not self._cursor.write(window[:1], rank):
            return 0
        if not log.steps:
            log.row[:] = window[0]
        steps = self._cursor.write(window[1:][: log.wanted - log.steps], rank + 1)
        self._last = rank + steps, steps
        compare(log, window[: steps + 1])
        return steps


def changes(
    rows: Rows, start: object, stop: object, bound: int | None, workers: object
) -> tuple[Array, Array]:
    """Return the steps as padded matrices. Without a `bound`, a first pass finds one."""
    pair_bytes, chosen = _POSITION.itemsize + rows.dtype.itemsize, check_workers(workers)
    first, end, or_more = rows.span(
        start, stop, lambda: memory.available() // (pair_bytes * (bound or 2)), chosen
    )
    steps = max(0, end - first - 1)
    memory.check_room(steps, (bound or 2) * pair_bytes, "the changes of", or_more=or_more)
    if not steps:
        return np.empty((0, bound or 2), _POSITION), np.empty((0, bound or 2), rows.dtype)

    threads = min(steps, worth_using(chosen, steps // _STEPS_PER_THREAD))
    piece = steps if threads == 1 else -(-steps // (4 * threads))
    rows.construction.prepare(first + (steps - 1) // piece * piece, steps, chosen)
    width = bound or _longest_step(rows, first, steps, piece, threads)
    memory.check_room(steps, width * pair_bytes, "the changes of")
    positions, values = np.empty((steps, width), _POSITION), np.empty((steps, width), rows.dtype)

    def log(pieces: Pieces) -> None:
        with rows.cursor(threads) as cursor:
            logger, row = _Logger(rows, cursor), np.empty(rows.length, rows.dtype)
            for at, after in pieces:
                lines = positions[at:after].ravel(), values[at:after].ravel()
                logger.fill(ChangeLog(after - at, width, row, None, *lines), first + at)

    share(log, steps, piece, threads)
    return positions, values


def _longest_step(rows: Rows, first: int, steps: int, piece: int, threads: int) -> int:
    found = {2}

    def measure(pieces: Pieces) -> None:
        for at, after in pieces:
            cuts = Cuts(first + at, first + after, min(piece, _usual_size(rows, rows.length)))
            for chunk in _chunks(rows, cuts, rows.length, threads):
                found.add(int(np.diff(chunk.offsets).max()))
                if rows.length in found:
                    return

    share(measure, steps, piece, threads)
    return max(found)


def _step_bytes(rows: Rows, longest: int) -> int:
    return 8 + longest * (_POSITION.itemsize + rows.dtype.itemsize)


def _usual_size(rows: Rows, longest: int) -> int:
    return CHUNK_BYTES // _step_bytes(rows, min(longest, math.isqrt(16 * longest)))


def _chunks(rows: Rows, cuts: Cuts, longest: int, threads: int = 1) -> Iterator[ChangeChunk]:
    rooms = [
        (cuts.size + 1, np.int64),
        *((cuts.size * longest, x) for x in (_POSITION, rows.dtype)),
    ]
    recyclers = [Recycler(partial(np.empty, *room)) for room in rooms]
    with rows.cursor(threads) as cursor:
        logger = _Logger(rows, cursor)
        for at, after in cuts.pieces():
            raise_if_cancelled()
            row = np.empty(rows.length, rows.dtype)
            offsets, positions, values = (recycler.take() for recycler in recyclers)
            logger.fill(log := ChangeLog(after - at, longest, row, offsets, positions, values), at)
            if log.steps:
                used = slice(log.entries)
                yield ChangeChunk(row, offsets[: log.steps + 1], positions[used], values[used])
            if log.steps < after - at:
                return


def change_chunks(
    rows: Rows, size: int | None, start: int, stop: int | None, bound: int | None
) -> Iterator[ChangeChunk]:
    """Yield the steps in chunks. An open end is found by reaching it, not by counting."""
    longest = bound or max(2, rows.length)
    step_bytes = _step_bytes(rows, longest)
    start, stop, first_rows, or_more = rows.first_chunk(
        (size or _usual_size(rows, longest)) + 1,
        start,
        stop,
        lambda: memory.available() // step_bytes,
    )
    if (size := first_rows - 1) < 1:
        return
    memory.check_room(size, step_bytes, "the changes of", or_more=or_more)
    rows.construction.prepare(start, size)
    yield from _chunks(rows, Cuts(start, stop and stop - 1, size), longest)
