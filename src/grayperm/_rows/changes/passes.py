"""The steps of a range, as two padded matrices or in chunks."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..._runtime import checks, memory
from ..._runtime.memory import Recycler
from ..._runtime.threads import Pieces, check_workers, share, worth_using
from ..._runtime.types import Array, DType, Row, Vector
from ..cursor import Cursor
from ..driver import Cuts, Pass, Step
from ..ranges import CHUNK_BYTES, Rows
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
    width = bound or _longest_step(rows, first, first + steps, threads)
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


def _longest_step(rows: Rows, first: int, end: int, threads: int) -> int:
    longest, size = 2, min(end - first, _usual_size(rows, rows.length))

    def new_step(cursor: Cursor) -> Step[int]:
        chunk_of = _chunk_maker(rows, size, rows.length)(cursor)

        def step(at: int, after: int) -> tuple[int, int]:
            steps, chunk = chunk_of(at, after)
            return steps, int(np.diff(chunk.offsets).max())

        return step

    def take(_: int, found: int) -> bool:
        nonlocal longest
        longest = max(longest, found)
        return longest == rows.length

    Pass(rows.cursor, Cuts(first, end, size), new_step, max).drive(take, threads)
    return longest


def _step_bytes(rows: Rows, longest: int) -> int:
    return 8 + longest * (_POSITION.itemsize + rows.dtype.itemsize)


def _usual_size(rows: Rows, longest: int) -> int:
    return CHUNK_BYTES // _step_bytes(rows, min(longest, math.isqrt(16 * longest)))


def _chunk_maker(rows: Rows, size: int, longest: int) -> Callable[[Cursor], Step[ChangeChunk]]:
    def recycler(items: int, dtype: DType) -> Recycler:
        return Recycler(lambda: np.empty(items, dtype))

    def new_step(cursor: Cursor) -> Step[ChangeChunk]:
        logger, offsets = _Logger(rows, cursor), recycler(size + 1, np.dtype(np.int64))
        positions, values = (recycler(size * longest, dtype) for dtype in (_POSITION, rows.dtype))

        def step(at: int, after: int) -> tuple[int, ChangeChunk]:
            row = np.empty(rows.length, rows.dtype)
            room = ChangeChunk(row, offsets.take(), positions.take(), values.take())
            logger.fill(log := ChangeLog(after - at, longest, *room), at)
            used = slice(log.entries)
            return log.steps, ChangeChunk(
                row, room.offsets[: log.steps + 1], room.positions[used], room.values[used]
            )

        return step

    return new_step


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
    cuts = Cuts(start, stop and stop - 1, size)
    for _, chunk in Pass(rows.cursor, cuts, _chunk_maker(rows, size, longest)).results():
        yield chunk
