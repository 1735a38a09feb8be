"""Lists the walk's nodes for the inserter, down to the rows' fathers, whose masks it knows."""
from libc.stdint cimport uint16_t, uint64_t, uint8_t, uintptr_t

from ..._rows.writer.inserter cimport Generation
from ..._runtime.bits cimport highest_bit, lowest_bit, prefetch
from ..sons cimport (
    Sons, has_rightmost_sites, sites_of, son_is_backward, take_site_from_left, takes_sites_in_order,
)
from .mask_walker cimport MaskWalker, son_mask

import numpy as np

cdef enum:
    BLOCK_NODES = 256  # nodes of level n - 2 in a block, so that a sparse class gives rows soon


cdef class GrandsonWalker(MaskWalker):
    """A walker whose blocks list their generations from the root down."""

    def write_as(self, bint reverse, bint complement, int lowest):
        super().write_as(reverse, complement, lowest)
        # The masks count sites from the left, but a table of sites counts them from the right.
        self.from_left = takes_sites_in_order(self.order)
        self.use_inserter(sites_of(self.order), self.from_left)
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
        cdef Sons order = self.order
        cdef bint from_left = self.from_left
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
        cdef int son = 0, site, rightmost = highest_bit(active | 1)
        while untaken:
            site = take_site_from_left(order, &untaken, active, m, son, backward)
            mask = son_mask(self, site)
            turned = son_is_backward(order, rightmost - site, backward, (odd ^ son) & 1)
            append(&sons, father, site if from_left else m - site)
            sons.masks[sons.count] = mask if from_left else mirrored(order, mask, m + 1)
            sons.backward[sons.count] = turned != from_left
            # Fetch the matrix while the block is listed.
            prefetch(<uintptr_t>self.inserter.to + 96 * sons.count)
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


cdef inline uint64_t mirrored(Sons order, uint64_t mask, int length) noexcept nogil:
    """Return a node's mask of active sites, counted from the right."""
    cdef uint64_t image = 0
    if has_rightmost_sites(order):
        return mask >> lowest_bit(mask)
    while mask:
        image |= <uint64_t>1 << (length - lowest_bit(mask))
        mask &= mask - 1
    return image
