"""Writes a walker's blocks into a matrix: each final byte once, and none outside it."""
from libc.stdint cimport uint8_t, uintptr_t
from libc.string cimport memcpy, memmove

from .common cimport MAX_N
from .pulse cimport tick
from .stamp cimport (
    GROUP, LINE, SLACK, Block, Layout, Stamp, clear_stamp, cut_stamp, stamp_rows, stream_fence,
    stream_lines
)
from .walker cimport Walker, vectorised

import sys

cdef enum:
    MAX_ROW_BYTES = 8 * MAX_N
    # A small tile lets the next rows be computed while the last are on their way to memory.
    TILE_BYTES = 1024

cdef bint little_endian = sys.byteorder == "little"


cdef Py_ssize_t emit(Walker walker, Stamp* stamp, uint8_t* to, Py_ssize_t rows) except -1 nogil:
    """Write `rows` rows, or those that are left, spoiling SLACK bytes. Return how many."""
    cdef Block* block = &walker.block
    cdef Py_ssize_t done = 0, run
    while done < rows:
        if block.rows == 0:
            if not walker.next_block():
                break
            cut_stamp(stamp, block)
            tick(&walker.pulse, block.rows * stamp.shuffle.row_bytes // 8)
        run = min(rows - done, block.rows)
        stamp_rows(to + done * stamp.shuffle.row_bytes, stamp, block.table, run)
        block.table += run * stamp.shuffle.groups * GROUP
        block.rows -= run
        done += run
    return done


cdef Py_ssize_t emit_through_tile(
    Walker walker, Stamp* stamp, uint8_t* to, Py_ssize_t rows, bint streaming
) except -1 nogil:
    """As emit, but spoiling nothing, and if `streaming` past the cache."""
    cdef uint8_t space[TILE_BYTES + MAX_ROW_BYTES + 3 * LINE]
    cdef uint8_t* tile = space + to_next_line(space)
    cdef size_t row_bytes = stamp.shuffle.row_bytes
    cdef Py_ssize_t tile_rows = TILE_BYTES // row_bytes + 1
    cdef Py_ssize_t done = 0, run
    cdef size_t held = 0, sent
    while done < rows:
        run = emit(walker, stamp, tile + held, min(rows - done, tile_rows))
        if run == 0:
            break
        done += run
        held += run * row_bytes
        sent = min(held, to_next_line(to)) if streaming else held
        if sent:
            memcpy(to, tile, sent)
            memmove(tile, tile + sent, held - sent)
        else:
            sent = held - held % LINE
            stream_lines(to, tile, sent)
            memmove(tile, tile + sent, LINE)
        to += sent
        held -= sent
    memcpy(to, tile, held)
    if streaming:
        stream_fence()
    return done


cdef inline size_t to_next_line(const uint8_t* address) noexcept nogil:
    return (LINE - <uintptr_t>address % LINE) % LINE


def fill(
    Walker walker, uint8_t[:, ::1] out, int lowest, bint reverse, bint complement, bint streaming
):
    """Fill the bytes of a non-empty matrix with the walker's next rows. Return how many came."""
    cdef int length = walker.block.length
    cdef int row_bytes = <int>out.shape[1]
    cdef int item_bytes = row_bytes // length
    cdef int highest = lowest + length - 1
    cdef int low_byte = 0 if little_endian else item_bytes - 1
    cdef Layout layout = Layout(
        inverse=walker.inverse,
        first_value=highest if complement else lowest,
        value_step=-1 if complement else 1,
        first_byte=low_byte + (row_bytes - item_bytes if reverse else 0),
        byte_step=-item_bytes if reverse else item_bytes,
        high_byte=0 if highest < 256 or item_bytes == 1 else 1 if little_endian else -1,
        vectorised=vectorised(),
    )
    cdef uint8_t fixed[MAX_ROW_BYTES + SLACK]
    cdef uint8_t source[MAX_ROW_BYTES + SLACK]
    cdef Stamp stamp
    cdef uint8_t* to = &out[0, 0]
    cdef Py_ssize_t rows = out.shape[0], done = 0
    streaming = streaming and layout.vectorised
    with nogil:
        clear_stamp(&stamp, layout, row_bytes, fixed, source)
        if walker.block.rows:
            cut_stamp(&stamp, &walker.block)
        if not streaming:
            # The last rows go through the tile: the bytes after them are not ours.
            done = emit(walker, &stamp, to, rows - SLACK // row_bytes - 1)
        done += emit_through_tile(walker, &stamp, to + done * row_bytes, rows - done, streaming)
    walker.rank += done
    return done
