"""The walkers of the prefix tree, the involution tree and the slot tree."""
cimport cython
from libc.stdint cimport uint16_t, uint64_t
from libc.string cimport memmove

from ...._rows.writer.blocks cimport BLOCK_ROWS, MAX_TABLE_DEPTH
from ...._rows.writer.encoder cimport Block
from ...._runtime.bits cimport MAX_N
from ...branching cimport read_sites
from ...tree cimport TreeWalker


cdef class LexWalker(TreeWalker):
    """How the rows below a node rearrange the remaining entries depends only on its label."""

    cdef int block_rows(self) noexcept nogil:
        cdef int rows = self.levels[self.depth].small_sizes[self.labels[self.depth]]
        return rows if rows <= BLOCK_ROWS and self.n - self.depth <= MAX_TABLE_DEPTH else 0

    cdef uint64_t shape(self) noexcept nogil:
        return <uint64_t>self.labels[self.depth] << 8 | self.n - self.depth


@cython.final
cdef class PrefixWalker(LexWalker):
    """Choice v takes the v-th smallest unused value.

    At depth m the row is a prefix of length m, followed by the unused values in order.
    """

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

    cdef void build_row(self) noexcept nogil:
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

    cdef void describe(self, Block* block) noexcept nogil:
        cdef int mover
        block.width = block.choices = self.n - self.depth
        for mover in range(block.width):
            block.positions[mover] = self.depth + mover
            block.values[mover] = self.row[self.depth + mover]


@cython.final
cdef class InvolutionWalker(LexWalker):
    """Choice v pairs the smallest free index with the v-th.

    At depth m the free indices are `indices[m:]`, in order, and the row fixes them.
    """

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

    cdef void build_row(self) noexcept nogil:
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
        return 0 if self.half_done[self.depth] else LexWalker.block_rows(self)

    cdef int take_block(self, Block* block) except -1 nogil:
        if not self.half_done[self.depth]:
            return TreeWalker.take_block(self, block)
        self.descend(0)
        TreeWalker.take_block(self, block)
        self.ascend()
        return 0

    cdef void describe(self, Block* block) noexcept nogil:
        cdef int mover
        block.width = block.choices = self.n - self.depth
        for mover in range(block.width):
            block.positions[mover] = block.values[mover] = self.indices[self.depth + mover]


@cython.final
cdef class SlotWalker(TreeWalker):
    """The slot tree serves only samples, so it has no order and no blocks."""

    cdef void build_row(self) noexcept nogil:
        """Build the row as a linked list from n. A slot is known by the entry on its left."""
        cdef uint16_t following[MAX_N + 1]
        cdef uint16_t slots[MAX_N + 2]
        cdef int count = 1, m, v, keeps_left, keeps_right, entry = self.n
        slots[0] = following[entry] = entry
        for m in range(self.n):
            v = self.choices[m] >> 2
            keeps_left, keeps_right = self.choices[m] & 1, self.choices[m] >> 1 & 1
            following[m] = following[slots[v]]
            following[slots[v]] = m
            memmove(
                slots + v + keeps_left + keeps_right, slots + v + 1,
                (count - v - 1) * sizeof(uint16_t),
            )
            if keeps_right:
                slots[v + keeps_left] = m
            count += keeps_left + keeps_right - 1
        for m in range(self.n):
            self.row[m] = entry = following[entry]
