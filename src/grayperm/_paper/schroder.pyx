"""S_n, the Gray code for Schröder paths of section 3, and its image Φ_n under φ:

    S_n = e S_{n-1}, then the sum over i, j, k of u S_{i-1}^{n+i}(j) d S_{n-i}^{j+B(i)+1}(k).

product_walker.pyx runs the sum; this file places its parts, as a path or as a permutation.
"""
from libc.stdint cimport uint16_t

from .._rows.writer.encoder cimport Block
from .._runtime.bits cimport choose
from .product_walker cimport Hole, ProductWalker

cdef enum:  # the writer subtracts 1
    DOWN
    FLAT
    UP


cdef class PathWalker(ProductWalker):
    def __init__(self, counts, bint inverse):
        super().__init__(counts, 0, 2 * (len(counts) - 1), inverse)

    cdef void write_split(self, const Hole* hole, Hole* alpha, Hole* beta) noexcept nogil:
        cdef int partner = hole.position + 2 * alpha.size + 1
        self.row[hole.position] = UP if hole.split else FLAT
        self.row[partner] = DOWN if hole.split else FLAT
        alpha.position, beta.position = hole.position + 1, partner + 1

    cdef int read_split(self, const Hole* hole, const uint16_t* row) noexcept nogil:
        cdef int height = 0, i
        row += hole.position
        if row[0] == FLAT:
            return 0
        for i in range(hole.size):
            height += row[2 * i] + row[2 * i + 1] - 2 * FLAT
            if height <= 0:
                return i + 1
        return -1

    cdef void describe(self, Block* block) noexcept nogil:
        cdef Hole* hole = self.heads[self.depth]
        cdef int position, width = 0
        while hole:
            for position in range(hole.position, hole.position + 2 * hole.size):
                block.positions[width] = position
                width += 1
            hole = hole.next
        block.width = width
        block.choices = 3
        block.values[0], block.values[1], block.values[2] = DOWN, FLAT, UP


cdef class PhiWalker(ProductWalker):
    """φ by recursion, on the inverse of the row.

    φ(e β) is the maximum, then φ(β). φ(u α d β) is φ(α), the maximum, and φ(β) without its first
    entry, which takes the place of φ(α)'s 1. So the value 1 is in every hole, and stands for a
    first entry still to come; the hole's other values and positions are intervals.
    """

    def __init__(self, counts, bint inverse):
        super().__init__(counts, 0, len(counts), inverse)

    # The row's entry 0 is the place of the value 1, and a hole's intervals count on from it.
    cdef void write_split(self, const Hole* hole, Hole* alpha, Hole* beta) noexcept nogil:
        cdef int i = hole.split, first = self.row[0]
        alpha.position, alpha.value = hole.position, hole.value + beta.size
        beta.position, beta.value = hole.position + alpha.size + 1, hole.value
        self.row[hole.value + hole.size] = choose(i != 0, hole.position + i, first)
        self.row[0] = choose(i != 0, first, hole.position + 1)

    cdef int read_split(self, const Hole* hole, const uint16_t* row) noexcept nogil:
        cdef int place = row[hole.value + hole.size]
        return choose(place == self.row[0], 0, place - hole.position)

    cdef void ascend(self) noexcept nogil:
        cdef Hole* hole
        ProductWalker.ascend(self)
        hole = self.heads[self.depth]
        if hole.split == 0:
            self.row[0] = self.row[hole.value + hole.size]

    cdef void describe(self, Block* block) noexcept nogil:
        block.positions[0], block.values[0] = 0, self.row[0]
        self.add_movers(block, 1)
