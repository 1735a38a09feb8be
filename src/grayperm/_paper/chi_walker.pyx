"""Generating trees with a succession function (section 4):

    a node has k active sites, the rightmost; its son at site i has χ(i, k).

The orders of son_order.py give C_n, Algorithm 2 and the reflected lists. The descendants d
levels below a node rearrange its last k - 1 entries and the d new values, so a subtree's shape is
k, d and the directions in it.
"""
cimport cython
from libc.stdint cimport uint16_t, uint64_t
from libc.string cimport memmove

from .._trees.sons cimport read_sites
from .._trees.tree cimport TreeWalker, directions_below
from .._writer.blocks cimport BLOCK_ROWS
from .._writer.encoder cimport MAX_WIDTH, Block

cdef enum:
    SHORT_MOVE = 8


@cython.final
cdef class ChiWalker(TreeWalker):
    """At depth m the row is a permutation of length m, followed by the later values in order.

    A label is k, and a choice is a site.
    """

    cdef int children(self) noexcept nogil:
        return self.labels[self.depth] if self.depth < self.n else 0

    cdef void step_down(self, int m) noexcept nogil:
        """Algorithm 2's transpositions, which carry the new maximum to its site."""
        cdef uint16_t* entry = self.row + m
        while entry > self.row + m - self.choices[m]:
            entry -= 1
            entry[0], entry[1] = entry[1], entry[0]

    cdef void step_up(self, int m) noexcept nogil:
        cdef uint16_t* entry = self.row + m - self.choices[m]
        while entry < self.row + m:
            entry[0], entry[1] = entry[1], entry[0]
            entry += 1

    cdef void spell(self) noexcept nogil:
        cdef uint16_t* entry
        cdef int m
        for m in range(self.n):
            entry = self.row + m - self.choices[m]
            if self.choices[m] <= SHORT_MOVE:  # a move of one size needs no branch
                memmove(entry + 1, entry, SHORT_MOVE * sizeof(uint16_t))
            else:
                memmove(entry + 1, entry, self.choices[m] * sizeof(uint16_t))
            entry[0] = <uint16_t>m

    cdef void read_choices(self, const uint16_t* row) noexcept nogil:
        read_sites(row, self.n, self.choices)

    cdef int block_rows(self) noexcept nogil:
        cdef int k = self.labels[self.depth], rows = self.levels[self.depth].small_sizes[k]
        return rows if rows <= BLOCK_ROWS and k - 1 + self.n - self.depth <= MAX_WIDTH else 0

    cdef uint64_t shape(self) noexcept nogil:
        return directions_below(self) << 16 | self.labels[self.depth] << 8 | self.n - self.depth

    cdef void describe(self, Block* block) noexcept nogil:
        cdef int first = self.depth + 1 - <int>self.labels[self.depth], mover
        block.width = block.choices = self.n - first
        for mover in range(block.width):
            block.positions[mover] = first + mover
            block.values[mover] = self.row[first + mover]
