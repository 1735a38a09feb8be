"""The base class of the walkers, and the writing of their blocks into a matrix.

Each final byte is written once, and none outside the matrix.
"""
from libc.stdint cimport uint16_t, uint32_t, uint64_t, uint8_t
from libc.string cimport memcpy

from ..._runtime.bits cimport MAX_N, Item, Narrow
from ..._runtime.native cimport tick, vectorised
from .encoder cimport (
    GROUP, ROW_MARGIN, Block, Encoder, Layout, close_encoder, encode_rows, open_encoder,
    streaming_pays,
)
from .inserter cimport Inserter
from .sites cimport Sites

import sys

import numpy as np

cdef struct Matrix:
    uint8_t* first
    Py_ssize_t stride  # the bytes from one row, or one column, to the next
    int item_bytes

cdef extern from "transposer.h" nogil:
    size_t by_vectors "gp_transpose"(
        uint8_t* to, Py_ssize_t stride, int item_bytes, const uint8_t* rows, size_t count, int n,
        size_t readable,
    )

cdef enum:
    MAX_ROW_BYTES = 8 * MAX_N
    TILE_BYTES = 1 << 17  # the size of the buffer in which rows wait to become columns

cdef bint little_endian = sys.byteorder == "little"
STREAMING_PAYS = streaming_pays()


cdef class Walker:
    """A position in a list, from which it hands out blocks. One thread uses it at a time.

    `block` is the rest of the current block, and `rank` is the rank of its first row. With
    `inverse`, the tables describe the inverse rows. The block tables take `table_bytes`, which
    stays near `table_budget`. Placed tables stay within `table_room`. A walker that has an
    `inserter` hands its blocks to that instead.
    """

    def __init__(self, int length, bint inverse):
        self.inverse = inverse
        self.block.row = self.row
        self.block.length = length

    def write_as(self, bint reverse, bint complement, int lowest):
        """Set the rest of the symmetry, and the base. Call this before the first block."""
        self.reverse, self.complement, self.lowest = reverse, complement, lowest

    cdef use_inserter(self, Sites sites, bint from_left):
        self.inserter = Inserter()
        self.inserter.set_up(
            self.block.length, self.inverse, self.reverse, self.complement, self.lowest, sites,
            from_left,
        )
        self.table_bytes = self.inserter.nbytes

    cdef int next_block(self) except -1 nogil:
        """Move to the next block that has rows. Return 0 at the end of the list."""
        return 0


cdef inline void copy_column(
    uint8_t* to, Item entry, const Narrow* entries, Py_ssize_t n, Py_ssize_t count
) noexcept nogil:
    """Copy one column. `entry` only selects the type. memcpy allows for an unaligned `out`."""
    cdef Py_ssize_t row
    for row in range(count):
        entry = <Item>entries[row * n]
        memcpy(to + row * sizeof(Item), &entry, sizeof(Item))


cdef void one_by_one(Matrix columns, const Narrow* rows, int n, Py_ssize_t count) noexcept nogil:
    cdef uint8_t* to
    cdef int j
    for j in range(n):
        to = columns.first + j * columns.stride
        if columns.item_bytes == 1:
            copy_column(to, <uint8_t>0, rows + j, n, count)
        elif columns.item_bytes == 2:
            copy_column(to, <uint16_t>0, rows + j, n, count)
        elif columns.item_bytes == 4:
            copy_column(to, <uint32_t>0, rows + j, n, count)
        else:
            copy_column(to, <uint64_t>0, rows + j, n, count)


cdef void transpose(
    Matrix columns, Matrix rows, Py_ssize_t count, size_t readable
) noexcept nogil:
    """Transpose contiguous rows. A vector may read past them, within `readable` bytes."""
    cdef int n = <int>(rows.stride // rows.item_bytes)
    cdef Py_ssize_t done = 0
    if rows.item_bytes == 2:
        one_by_one(columns, <const uint16_t*>rows.first, n, count)
        return
    if vectorised():
        done = by_vectors(
            columns.first, columns.stride, columns.item_bytes, rows.first, count, n, readable
        )
    columns.first += done * columns.item_bytes
    one_by_one(columns, <const uint8_t*>rows.first + done * n, n, count - done)


def to_columns(rows, out):
    """Copy a C-contiguous matrix into one of the same shape whose columns are contiguous."""
    if not rows.size:
        return
    cdef const uint8_t[:, ::1] given = rows.view(np.uint8)
    cdef uint8_t[:, :] lines = out.T.view(np.uint8)
    cdef Matrix source = Matrix(<uint8_t*>&given[0, 0], given.shape[1], rows.itemsize)
    cdef Matrix columns = Matrix(&lines[0, 0], lines.strides[0], out.itemsize)
    with nogil:
        transpose(columns, source, given.shape[0], given.shape[0] * given.shape[1])


cdef Py_ssize_t emit(Walker walker, Encoder* encoder, Py_ssize_t rows) except -1 nogil:
    """Write `rows` rows, or as many as are left. Return how many were written."""
    cdef Block* block = &walker.block
    cdef Py_ssize_t done = 0
    cdef int run
    while done < rows and (block.rows or walker.next_block()):
        run = <int>min(rows - done, block.rows)
        encode_rows(encoder, block, run)
        block.table += run * block.width
        block.rows -= run
        done += run
        tick(&walker.watch, 100 + run * encoder.shuffle.row_bytes // 8)
    return done


cdef Py_ssize_t insert(
    Walker walker, uint8_t* to, Py_ssize_t rows, int item_bytes, bint streaming
) except -1 nogil:
    """Do what `emit` does, for a walker with an inserter."""
    cdef Py_ssize_t room = rows
    walker.inserter.open(to, rows, item_bytes, streaming)
    while walker.inserter.room and walker.next_block():
        tick(&walker.watch, 100 + (room - walker.inserter.room) * walker.block.length // 8)
        room = walker.inserter.room
    return rows - walker.inserter.room


cdef Py_ssize_t write(Walker walker, Matrix out, Py_ssize_t rows, bint streaming) except -1 nogil:
    cdef int row_bytes = <int>out.stride, item_bytes = out.item_bytes
    cdef int lowest = walker.lowest, highest = lowest + walker.block.length - 1
    cdef int low_byte = 0 if little_endian else item_bytes - 1
    if walker.inserter is not None:
        return insert(walker, out.first, rows, item_bytes, streaming)
    cdef Layout layout = Layout(
        inverse=walker.inverse,
        first_value=highest if walker.complement else lowest,
        value_step=-1 if walker.complement else 1,
        first_byte=low_byte + (row_bytes - item_bytes if walker.reverse else 0),
        byte_step=-item_bytes if walker.reverse else item_bytes,
        high_byte=0 if highest < 256 or item_bytes == 1 else 1 if little_endian else -1,
        vectorised=vectorised(),
    )
    cdef uint8_t space[2 * (MAX_ROW_BYTES + ROW_MARGIN)]
    cdef Encoder encoder
    open_encoder(&encoder, layout, out.first, row_bytes, space)
    encoder.shuffle.streaming = streaming
    try:
        return emit(walker, &encoder, rows)
    finally:
        close_encoder(&encoder)


def fill(Walker walker, out, bint streaming):
    """Fill a non-empty C-contiguous matrix with the walker's next rows. Return how many came."""
    cdef uint8_t[:, ::1] lines = out.view(np.uint8)
    cdef Matrix rows = Matrix(&lines[0, 0], lines.shape[1], out.itemsize)
    cdef Py_ssize_t done
    with nogil:
        done = write(walker, rows, lines.shape[0], streaming)
    walker.rank += done
    return done


def fill_columns(Walker walker, out):
    """Fill a matrix whose columns are contiguous. The rows pass through a narrow buffer."""
    cdef int length = walker.block.length, wide = out.itemsize
    cdef int narrow = 1 if walker.lowest + length <= 256 or wide == 1 else 2
    cdef Py_ssize_t total = len(out), done = 0, wanted = 0, came = 0
    cdef Py_ssize_t tile_rows = min(total, TILE_BYTES // (length * narrow) // 64 * 64)
    cdef uint8_t[::1] space = np.empty(tile_rows * length * narrow + GROUP, np.uint8)
    cdef uint8_t[:, :] lines = out.T.view(np.uint8)
    cdef Matrix tile = Matrix(&space[0], length * narrow, narrow)
    cdef Matrix columns = Matrix(&lines[0, 0], lines.strides[0], wide)
    with nogil:
        while done < total and came == wanted:
            wanted = min(tile_rows, total - done)
            came = write(walker, tile, wanted, False)
            transpose(columns, tile, came, space.shape[0])
            columns.first += came * wide
            done += came
    walker.rank += done
    return done
