# Rows of bytes are worked on side by side. A batch of them is n columns, and a loop over the lanes
# of a column, which the compiler turns into vectors, takes a step for every row.
from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memcpy

cdef enum:
    LANES = 64  # as in columns.h
    MOST_COLUMNS = 255  # so that n, and a value from 0 beside the mark 0xFF, fit a byte

cdef struct Lanes:
    uint8_t of[LANES]


cdef inline Lanes all_lanes(uint8_t value) noexcept nogil:
    cdef Lanes column
    cdef int r
    for r in range(LANES):
        column.of[r] = value
    return column


cdef inline bint any_lane(const Lanes* column) noexcept nogil:
    cdef uint64_t seen = 0, eight = 0
    cdef int r
    for r in range(LANES // 8):
        memcpy(&eight, &column.of[8 * r], 8)
        seen |= eight
    return seen != 0
