# A batch holds 64 rows of bytes as n columns, with a lane for each row. A loop over the lanes of a
# column takes one step for every row, and the compiler turns it into vector code.
from libc.stdint cimport uint64_t, uint8_t
from libc.string cimport memcpy

cdef enum:
    LANES = 64  # as in columns.h
    MOST_COLUMNS = 255  # so that n, the values from 0 and the mark 0xFF all fit a byte

cdef struct Lanes:
    uint8_t of[LANES]


cdef inline bint any_lane(const Lanes* column) noexcept nogil:
    cdef uint64_t seen = 0, eight = 0
    cdef int r
    for r in range(LANES // 8):
        memcpy(&eight, &column.of[8 * r], 8)
        seen |= eight
    return seen != 0
