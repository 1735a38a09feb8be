"""D_n, the Gray code for Av_n(231) of section 2:

    D_n = the sum over i, j, k of [D_{i-1}^{n+i-1}(j), n, D_{n-i}^{j+A(i)+1}(k) + (i-1)].

product_walker.pyx runs the sum; this file places its parts. The row is held as its inverse, so
that the place of a hole's maximum, which is its split, can be read at once.
"""
from libc.stdint cimport uint16_t

from .._rows.writer.encoder cimport Block
from .product_walker cimport Hole, ProductWalker


cdef class CatalanWalker(ProductWalker):
    def __init__(self, counts, bint inverse):
        super().__init__(counts, 1, len(counts) - 1, inverse)

    cdef void write_split(self, const Hole* hole, Hole* tau, Hole* sigma) noexcept nogil:
        cdef int i = hole.split
        tau.position, tau.value = hole.position, hole.value
        self.row[hole.value + hole.size - 1] = hole.position + i - 1
        sigma.position, sigma.value = hole.position + i, hole.value + i - 1

    cdef int read_split(self, const Hole* hole, const uint16_t* row) noexcept nogil:
        return row[hole.value + hole.size - 1] - hole.position + 1

    cdef void describe(self, Block* block) noexcept nogil:
        self.add_movers(block, 0)
