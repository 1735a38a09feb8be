from libc.stdint cimport int32_t, uint16_t, uint32_t, uint64_t, uint8_t

from ..._patterns.matching.step cimport SearchStep
from ..._rows.writer.writer cimport Walker
from ..branching cimport Branching, Sons
from .masks cimport MIDDLE, NARROW, WIDE


cdef class MaskWalker(Walker):
    cdef int n
    cdef int bottom
    cdef int depth
    cdef int unchanged
    cdef Branching branching  # keeps the tables of `order` alive
    cdef Sons order
    cdef uint64_t backward
    cdef uint8_t sites[WIDE]
    cdef uint8_t taken[WIDE]
    cdef uint64_t active[WIDE]
    cdef uint64_t untaken[WIDE]
    # These are indexed by depth. Lane 0 is at index 1, since `inherit` reads one lane before it.
    cdef uint16_t narrow_sons[16][17]
    cdef uint32_t middle_sons[32][33]
    cdef uint64_t wide_sons[WIDE][WIDE + 1]

    cdef uint64_t work  # in rough nanoseconds
    cdef uint64_t charged
    cdef uint64_t due

    cdef const int32_t[:, ::1] plans
    cdef const SearchStep* first_step
    cdef const SearchStep* end_step
    cdef bint compares_values
    cdef uint64_t smaller[WIDE][WIDE]
    cdef uint64_t entry_bits[WIDE + 2]
    cdef uint64_t bits_after[WIDE + 2]

    cdef int walk(self, int floor, bint leaving) except -1 nogil
    cdef int jump(self, const uint8_t* path, int level, uint64_t backward) except -1 nogil
    cdef int node_rows(self) noexcept nogil


cdef inline uint64_t son_mask(MaskWalker tree, int site) noexcept nogil:
    if tree.n <= NARROW:
        return tree.narrow_sons[tree.depth][1 + site]
    if tree.n <= MIDDLE:
        return tree.middle_sons[tree.depth][1 + site]
    return tree.wide_sons[tree.depth][1 + site]
