"""Writes a walker's blocks into a matrix: each final byte once, and none outside it."""
from libc.stdint cimport uint8_t

from ..._runtime.bits cimport MAX_N
from ..._runtime.native cimport tick, vectorised
from .encoder cimport (
    GROUP, ROW_MARGIN, Block, Encoder, Layout, close_encoder, encode_rows, open_encoder,
    streaming_pays,
)
from .transposer cimport Matrix, transpose
from .walker cimport Walker

import numpy as np
import sys

cdef enum:
    MAX_ROW_BYTES = 8 * MAX_N
    TILE_BYTES = 1 << 17  # the size of the buffer in which rows wait to become columns

cdef bint little_endian = sys.byteorder == "little"
STREAMING_PAYS = streaming_pays()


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
