"""A list in its final form, with its symmetry and base, and its ranges as matrices."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from .._patterns.symmetry import INVERSE, Symmetry
from .._runtime import checks, memory
from .._runtime.memory import Recycler
from .._runtime.threads import Pieces, check_workers, share, worth_using
from .._runtime.types import Array, DType, Layout
from .constructions.construction import Construction, CountedList, OneRank
from .cursor import Cursor
from .writer.writer import STREAMING_PAYS

CHUNK_BYTES = 1 << 20  # fits the cache, yet outweighs the Python overhead of a chunk
_BYTES_PER_THREAD = 2 << 20
_RAMP = 8  # a growing piece has this fraction of the rows before it
_FEW_ROWS = 1 << 16  # walking this many is quicker than reading the memory limits
# Larger matrices bypass the cache. Smaller ones are likely to be read from it.
_STREAMING_BYTES = 8 << 20 if STREAMING_PAYS else math.inf


def check_bounds(start: object, stop: object) -> tuple[int, int | None]:
    first = 0 if start is None else checks.integer(start, "start")
    return first, None if stop is None else checks.integer(stop, "stop")


def laid_out(space: Array, rows: int, layout: Layout) -> Array:
    """Return a contiguous matrix of some layout, in the first rows of a C-contiguous buffer."""
    return space[:rows] if layout == "C" else space[:rows].reshape(space.shape[1], rows).T


def for_columns(rows: int) -> int:
    """Round to an odd multiple of 64. Columns a power of two apart would share cache sets."""
    return 64 * (max(0, rows // 64 - 1) | 1)


class Cuts(NamedTuple):
    """The boundaries of the pieces of a range.

    With `smallest`, pieces start at that size and grow, so that a slow function returns early.
    """

    start: int
    stop: int | None  # None for the end of the list, which is not counted in advance
    size: int
    smallest: int | None = None

    def _size_at(self, cut: int) -> int:
        return min(self.size, max(self.smallest or self.size, (cut - self.start) // _RAMP))

    def after(self, cut: int, rows: int = 1) -> int:
        """Return the first cut that is at least `rows` past this one, or the stop."""
        goal = cut + rows
        while cut < goal and (size := self._size_at(cut)) < self.size:
            cut += size
        if cut < goal:
            cut += -(-(goal - cut) // self.size) * self.size
        return cut if self.stop is None else min(cut, self.stop)

    def pieces(self, first: int | None = None, end: int | None = None) -> Iterator[tuple[int, int]]:
        """Yield the pieces between two cuts; by default, all of them."""
        at = self.start if first is None else first
        while (end is None or at < end) and (after := self.after(at)) > at:
            yield at, after
            at = after


class RowsByRank:
    """A counted list with the user's symmetry, base and dtype. It is all that a sample needs."""

    def __init__(
        self, construction: CountedList, symmetry: Symmetry, lowest: int, dtype: DType
    ) -> None:
        self.construction, self.lowest, self.dtype = construction, lowest, dtype
        self.length = construction.length
        self.row_bytes = self.length * dtype.itemsize
        self.symmetry_of_list = symmetry
        # This symmetry takes the kernel's rows to the user's.
        self.symmetry = INVERSE.then(symmetry) if construction.holds_inverses else symmetry

    def rows_in(self, size: int) -> int:
        """Return how many rows take about `size` bytes, and at least one."""
        return max(1, size // max(1, self.row_bytes))


class Rows(RowsByRank):
    """A construction with the user's symmetry, base and dtype, which also writes ranges."""

    construction: Construction
    _one_rank: OneRank | None = None

    def one_rank(self) -> OneRank | None:
        if self._one_rank is None:
            self._one_rank = self.construction.single_ranks(self.symmetry, self.lowest, self.dtype)
        return self._one_rank

    def span(
        self,
        start: object,
        stop: object,
        most: Callable[[], int] | None = None,
        workers: int | None = None,
    ) -> tuple[int, int, bool]:
        """Clip `start` and `stop` as a slice does, counting no further than that needs.

        If counting takes a walk, it stops after `most()` + 1 rows. The third result says whether it
        did.
        """
        first, end = check_bounds(start, stop)
        count_up_to = self.construction.count_up_to
        if first < 0 or (end is not None and end < 0):
            first, end, _ = slice(first, end).indices(count_up_to(None, workers))
        ceiling, few = None, first + _FEW_ROWS
        walked = self.construction.known_count is None
        if most and walked and (end is None or end > few) and count_up_to(few, workers) == few:
            ceiling = first + most() + 1
            end = ceiling if end is None else min(end, ceiling)
            self.construction.expect_writing(first, end, workers)
        end = count_up_to(end, workers)
        return min(first, end), end, end == ceiling

    def rows_that_fit(self) -> int:
        return self.rows_in(memory.available())

    def matrix(
        self,
        start: object,
        stop: object,
        out: object = None,
        workers: object = None,
        layout: Layout = "C",
    ) -> Array:
        threads = check_workers(workers)
        if out is None:
            first, end, or_more = self.span(start, stop, self.rows_that_fit, threads)
            matrix = memory.allocate(
                (end - first, self.length), self.dtype, layout, or_more=or_more
            )
        else:
            matrix = checks.output(out, self.lowest + self.construction.values - 1, layout)
            first, end, or_more = self.span(start, stop, matrix.__len__, threads)
            if matrix.shape != (end - first, self.length):
                needed = f"{'at least ' * or_more}{checks.show(end - first)}"
                raise ValueError(
                    f"out must have shape ({needed}, {self.length}), not {matrix.shape}"
                )
        self.fill(matrix, first, threads)
        return matrix

    def converted(self, dtype: DType) -> Array:
        """Return all rows in any dtype, using no more memory than the result and one chunk."""
        if dtype == self.dtype:
            return self.matrix(0, None)
        dtype = np.empty(0, self.dtype).astype(dtype).dtype  # gives a string type its length
        row_bytes = max(1, self.length * dtype.itemsize)
        _, count, or_more = self.span(0, None, lambda: memory.available() // row_bytes)
        matrix = memory.allocate((count, self.length), dtype, or_more=or_more)
        size = self.rows_in(CHUNK_BYTES)
        for index, chunk in enumerate(self.chunks(size, 0, count)):
            matrix[index * size :][:size] = chunk
        return matrix

    def cursor(self, threads: int = 1) -> Cursor:
        return Cursor(self.construction, self.symmetry, self.lowest, threads)

    def fill(self, matrix: Array, start: int, workers: int | None = None) -> None:
        """Fill a matrix with rows that are known to exist."""
        total = len(matrix)
        if not total:
            return
        threads = worth_using(workers, matrix.nbytes // _BYTES_PER_THREAD)
        streaming = matrix.nbytes > _STREAMING_BYTES
        # Several pieces for each thread, in case one core is slower or busier.
        each = min(16, max(2, matrix.nbytes // (threads * _BYTES_PER_THREAD)))
        piece = total if threads == 1 else -(-total // (each * threads))
        self.construction.prepare(start + (total - 1) // piece * piece, total, workers)

        def write(pieces: Pieces) -> None:
            with self.cursor(threads) as cursor:
                for first, end in pieces:
                    cursor.write(matrix[first:end], start + first, streaming)

        share(write, total, piece, threads)

    def first_chunk(
        self, size: int, start: int, stop: int | None, most: Callable[[], int]
    ) -> tuple[int, int | None, int, bool]:
        """Return a stream's bounds, the rows in its first chunk, and the third result of `span`.

        An open end stays open, unless it is known without counting.
        """
        if min(start, stop or 0) < 0 or self.construction.known_count is not None:
            start, stop, _ = self.span(start, stop)
        first_stop = start + size if stop is None else min(stop, start + size)
        start, end, or_more = self.span(start, first_stop, most)
        return start, stop, end - start, or_more

    def chunks(
        self, size: int, start: int, stop: int | None, layout: Layout = "C"
    ) -> Iterator[Array]:
        """Yield new matrices of `size` rows. An open end is reached, and not counted."""
        start, stop, size, or_more = self.first_chunk(size, start, stop, self.rows_that_fit)
        if not size:
            return
        self.construction.prepare(start, size)
        shape = size, self.length
        matrices = Recycler(lambda: memory.allocate(shape, self.dtype, or_more=or_more))
        with self.cursor() as cursor:
            for first, end in Cuts(start, stop, size).pieces():
                chunk = laid_out(matrices.take(), end - first, layout)
                if written := cursor.write(chunk, first, chunk.nbytes > _STREAMING_BYTES):
                    yield np.asarray(chunk[:written], order=layout)
                if written < len(chunk):
                    return
