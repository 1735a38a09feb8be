"""Writes a walker's blocks into a matrix: each final byte once, and none outside it."""
from libc.stdint cimport uint8_t

from .._runtime.bits cimport MAX_N
from .._runtime.interrupts cimport tick
from .._runtime.vectors cimport vectorised
from .encoder cimport (
    ROW_MARGIN, Block, Encoder, Layout, close_encoder, encode_rows, open_encoder, streaming_pays
)
from .walker cimport Walker

import sys

cdef enum:
    MAX_ROW_BYTES = 8 * MAX_N

cdef bint little_endian = sys.byteorder == "little"
STREAMING_PAYS = streaming_pays()


cdef Py_ssize_t emit(Walker walker, Encoder* encoder, Py_ssize_t rows) except -1 nogil:
    """Write so many rows, or those that are left. Return how many."""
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
    """As `emit`, for a walker with an inserter."""
    cdef Py_ssize_t room = rows
    walker.inserter.open(to, rows, item_bytes, streaming)
    while walker.inserter.room and walker.next_block():
        tick(&walker.watch, 100 + (room - walker.inserter.room) * walker.block.length // 8)
        room = walker.inserter.room
    return rows - walker.inserter.room


def fill(Walker walker, uint8_t[:, ::1] out, bint streaming):
    """Fill the bytes of a non-empty matrix with the walker's next rows. Return how many came."""
    cdef int length = walker.block.length
    cdef int row_bytes = <int>out.shape[1]
    cdef int item_bytes = row_bytes // length
    cdef int lowest = walker.lowest, highest = lowest + length - 1
    cdef int low_byte = 0 if little_endian else item_bytes - 1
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
    cdef Py_ssize_t done
    open_encoder(&encoder, layout, &out[0, 0], row_bytes, space)
    encoder.shuffle.streaming = streaming
    try:
        with nogil:
            if walker.inserter is None:
                done = emit(walker, &encoder, out.shape[0])
            else:
                done = insert(walker, &out[0, 0], out.shape[0], item_bytes, streaming)
    finally:
        close_encoder(&encoder)
    walker.rank += done
    return done
