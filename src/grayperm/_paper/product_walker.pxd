from libc.stdint cimport uint16_t

from .._rows.writer.blocks cimport BlockWalker
from .._rows.writer.encoder cimport Block
from .._runtime.bits cimport MAX_N

# A hole is a range of the row that has yet to run through a smaller list.
cdef struct Hole:
    int size
    int position
    int value
    bint backward
    int split
    int rows  # the rows of this hole and all later ones, capped at BLOCK_ROWS + 1
    int total_size  # the sizes of this hole and all later ones, added up
    Hole* next


cdef class ProductWalker(BlockWalker):
    cdef int size
    cdef int first_split
    cdef int small_counts[MAX_N + 1]
    cdef bint odd_prefix[MAX_N + 2]
    cdef Hole holes[2 * MAX_N + 3]
    cdef Hole* heads[MAX_N + 1]

    # A construction defines these.
    cdef void write_split(self, const Hole* hole, Hole* left, Hole* right) noexcept nogil
    cdef int read_split(self, const Hole* hole, const uint16_t* row) noexcept nogil

    cdef void restart(self) noexcept nogil
    cdef void split(self, int i) noexcept nogil
    cdef Hole* push(self, Hole* hole, Hole* rest) noexcept nogil
    cdef void add_movers(self, Block* block, int reserved) noexcept nogil


cdef inline void divide(
    ProductWalker walker, Hole* hole, int i, Hole* left, Hole* right
) noexcept nogil:
    hole.split = i
    left.size = i - (i > 0)
    right.size = hole.size - 1 - left.size
    walker.write_split(hole, left, right)


cdef inline int left_is_reversed(ProductWalker walker, int m, int i) noexcept nogil:
    return ~(m + i + walker.first_split) & 1
