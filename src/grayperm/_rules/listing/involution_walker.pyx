"""Involutions in lexicographic order: choice v pairs the smallest free index with the v-th.

How the rows below a node rearrange the free indices depends only on its label. So the label is the
shape of a block.
"""
cimport cython
from libc.stdint cimport uint16_t, uint64_t

from ..._runtime.bits cimport MAX_N
from ..._trees.tree cimport TreeWalker
from ..._writer.blocks cimport BLOCK_ROWS, MAX_TABLE_DEPTH
from ..._writer.encoder cimport Block


@cython.final
cdef class InvolutionWalker(TreeWalker):
    """At depth m the free indices are `indices[m:]`, in order, and the row fixes them."""

    cdef uint16_t indices[MAX_N]
    cdef bint half_done[MAX_N + 1]  # by depth: the level is the second of a pair

    cdef void step_down(self, int m) noexcept nogil:
        cdef int v = 0 if self.half_done[m] else self.choices[m], j
        cdef uint16_t first = self.indices[m], partner = self.indices[m + v]
        self.half_done[m + 1] = v > 0
        if v:
            for j in reversed(range(m + 1, m + v)):
                self.indices[j + 1] = self.indices[j]
            self.indices[m + 1] = self.row[first] = partner
            self.row[partner] = first

    cdef void step_up(self, int m) noexcept nogil:
        if not self.half_done[m + 1]:
            return
        cdef uint16_t first = self.indices[m], partner = self.indices[m + 1]
        cdef int j
        for j in range(m + 1, m + self.choices[m]):
            self.indices[j] = self.indices[j + 1]
        self.indices[m + self.choices[m]] = self.row[partner] = partner
        self.row[first] = first

    cdef void spell(self) noexcept nogil:
        cdef int m
        for m in range(self.n):
            self.indices[m] = self.row[m] = m
        for m in range(self.n):
            self.step_down(m)

    cdef void read_choices(self, const uint16_t* row) noexcept nogil:
        cdef int m = 0, first, other
        for first in range(self.n):
            if row[row[first]] != first:
                self.choices[0] = MAX_N  # an invalid choice at any node
                return
        for first in range(self.n):
            if row[first] >= first:
                self.choices[m] = 0
                for other in range(first, row[first]):
                    self.choices[m] += row[other] >= first
                self.choices[m + 1] = 1
                m += 1 + (row[first] > first)

    cdef int block_rows(self) noexcept nogil:
        cdef int rows = self.levels[self.depth].small_sizes[self.labels[self.depth]]
        if self.half_done[self.depth] or self.n - self.depth > MAX_TABLE_DEPTH:
            return 0
        return rows if rows <= BLOCK_ROWS else 0

    cdef int take_block(self, Block* block) except -1 nogil:
        if not self.half_done[self.depth]:
            return TreeWalker.take_block(self, block)
        self.descend(0)
        TreeWalker.take_block(self, block)
        self.ascend()
        return 0

    cdef uint64_t shape(self) noexcept nogil:
        return <uint64_t>self.labels[self.depth] << 8 | self.n - self.depth

    cdef void describe(self, Block* block) noexcept nogil:
        cdef int mover
        block.width = block.choices = self.n - self.depth
        for mover in range(block.width):
            block.positions[mover] = block.values[mover] = self.indices[self.depth + mover]
