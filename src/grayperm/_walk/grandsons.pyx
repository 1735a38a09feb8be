"""Lists the walk's nodes for the inserter, down to the rows' fathers, whose masks it knows."""
from libc.stdint cimport uint8_t, uint16_t, uint64_t, uintptr_t

from .._runtime.bits cimport lowest_bit, prefetch
from .._trees.sons cimport SonOrder, points_down, take_site
from .._writer.inserter cimport Generation
from .mask_walker cimport MaskWalker, son_mask

import numpy as np

cdef enum:
    BLOCK_NODES = 256  # of the walk's last level, so that a sparse class gives its rows promptly


cdef class GrandsonWalker(MaskWalker):
    """A block's generations start at the root."""

    def write_as(self, bint reverse, bint complement, int lowest):
        super().write_as(reverse, complement, lowest)
        self.from_left = not self.order.unimodal  # as the masks are; but L_k counts from the right
        self.use_inserter(self.order.unimodal, self.from_left)
        cdef int m, room = self.inserter.most_rows
        cdef size_t nodes = room + self.bottom * BLOCK_NODES
        self.space = np.empty(room + (4 * nodes + 7) // 8, np.uint64)
        self.table_bytes += self.space.nbytes
        cdef uint64_t* masks = &self.space[0]
        cdef uint16_t* fathers = <uint16_t*>(masks + room)
        cdef uint8_t* sites = <uint8_t*>(fathers + nodes)
        for m in range(self.bottom + 1):
            self.generations[m] = Generation(
                fathers + m * BLOCK_NODES, sites + m * BLOCK_NODES, masks, sites + nodes, 0
            )

    cdef void start_block(self) noexcept nogil:
        cdef int m
        for m in range(self.bottom + 1):
            self.generations[m].count = 0
        self.unchanged = 0

    cdef bint has_room(self, int rows) noexcept nogil:
        if self.bottom == 0 or self.generations[self.bottom - 1].count == BLOCK_NODES:
            return False
        return rows + self.n * self.n <= self.inserter.most_rows

    cdef void list_node(self) noexcept nogil:
        """Add the current node, its new ancestors, and its sons that have rows."""
        cdef SonOrder order = self.order
        cdef int m, father = 0
        for m in range(self.unchanged, self.bottom):
            father = self.generations[m - 1].count - 1 if m else 0
            append(&self.generations[m], father, numbered(self, m, self.sites[m]))
            self.generations[m].count += 1
        self.unchanged = m = self.bottom
        father = self.generations[m - 1].count - 1 if m else 0

        cdef Generation sons = self.generations[m]
        cdef bint backward = self.backward >> m & 1, odd = self.backward >> (m + 1) & 1, turned
        cdef uint64_t active = self.active[m], untaken = active, mask
        cdef int son = 0, site
        while untaken:
            site = take_site(order, &untaken, active, m, son, backward)
            mask = son_mask(self, site)
            if order.directed:
                turned = points_down(m - site, backward)
            else:
                turned = order.alternating & (odd ^ son)
            append(&sons, father, m - site if order.unimodal else site)
            sons.masks[sons.count] = mask >> lowest_bit(mask) if order.unimodal else mask
            sons.backward[sons.count] = turned == order.unimodal
            prefetch(<uintptr_t>self.inserter.to + 96 * sons.count)  # the matrix, meanwhile
            sons.count += mask != 0
            son += 1
        self.generations[m].count = sons.count

    cdef void write_block(self, int rows, int skipped) noexcept nogil:
        cdef int m
        self.inserter.start_at(0)
        for m in range(self.bottom + 1):
            self.inserter.add_generation(m, &self.generations[m])
        self.inserter.write_broods(&self.generations[self.bottom], rows, skipped)


cdef inline void append(Generation* nodes, int father, int site) noexcept nogil:
    nodes.fathers[nodes.count], nodes.sites[nodes.count] = <uint16_t>father, <uint8_t>site
