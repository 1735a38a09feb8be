# Short rows are worked on side by side: a batch of them is n columns, and one loop over the lanes
# of a column, which the compiler turns into vectors, takes a step for every row.
from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memcpy

cdef enum:
    LANES = 64  # as in columns.h
    SHORT = 23  # the most entries for which every statistic fits a byte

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
