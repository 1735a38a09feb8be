"""Lexicographic order: the prefix tree, where choice v takes the v-th smallest unused value.

How the rows below a node rearrange the unused values depends only on its label. So the label is the
shape of a block.
"""
cimport cython
from libc.stdint cimport uint16_t, uint64_t

from ..._runtime.bits cimport MAX_N
from ..._trees.sons cimport read_sites
from ..._trees.tree cimport TreeWalker
from ..._writer.blocks cimport BLOCK_ROWS, MAX_TABLE_DEPTH
from ..._writer.encoder cimport Block


@cython.final
cdef class PrefixWalker(TreeWalker):
    """At depth m the row is a prefix of length m, followed by the unused values in order."""

    cdef void step_down(self, int m) noexcept nogil:
        cdef uint16_t* entry = self.row + m + self.choices[m]
        while entry > self.row + m:
            entry -= 1
            entry[0], entry[1] = entry[1], entry[0]

    cdef void step_up(self, int m) noexcept nogil:
        cdef uint16_t* entry = self.row + m
        while entry < self.row + m + self.choices[m]:
            entry[0], entry[1] = entry[1], entry[0]
            entry += 1

    cdef void spell(self) noexcept nogil:
        """Build the row from its choices, which are its Lehmer code."""
        cdef uint16_t value
        cdef int m, later
        for m in reversed(range(self.n)):
            self.row[m] = value = self.choices[m]
            for later in range(m + 1, self.n):
                self.row[later] += self.row[later] >= value

    cdef void read_choices(self, const uint16_t* row) noexcept nogil:
        cdef uint16_t smaller[MAX_N]
        cdef int m
        read_sites(row, self.n, smaller)
        for m in range(self.n):
            self.choices[m] = smaller[row[m]]

    cdef int block_rows(self) noexcept nogil:
        cdef int rows = self.levels[self.depth].small_sizes[self.labels[self.depth]]
        return rows if rows <= BLOCK_ROWS and self.n - self.depth <= MAX_TABLE_DEPTH else 0

    cdef uint64_t shape(self) noexcept nogil:
        return <uint64_t>self.labels[self.depth] << 8 | self.n - self.depth

    cdef void describe(self, Block* block) noexcept nogil:
        cdef int mover
        block.width = block.choices = self.n - self.depth
        for mover in range(block.width):
            block.positions[mover] = self.depth + mover
            block.values[mover] = self.row[self.depth + mover]
