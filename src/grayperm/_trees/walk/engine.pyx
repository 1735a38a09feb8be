"""Lists, counts and ranks the class of any classical basis, on the walk of mask_walker.pyx.

A block is the grandsons of a run of nodes, which the inserter writes. Ranks start from a
frontier (walked.py): the nodes of one level, with their sites in `paths`, their
`directions`, and for the first few their `starts`.
"""
cimport cython
from libc.stdint cimport int64_t, uint16_t, uint64_t, uint8_t, uintptr_t
from libc.string cimport memcmp, memcpy

from ..._rows.writer.inserter cimport Generation, take_step
from ..._rows.writer.sites cimport take_site
from ..._runtime.bits cimport count_bits, highest_bit, lowest_bit, prefetch
from ..branching cimport (
    Sons, has_rightmost_sites, sites_of, son_is_backward, take_site_from_left, takes_sites_in_order,
)
from .mask_walker cimport MaskWalker, son_mask
from .masks cimport WIDE, bit

import numpy as np

cdef enum:
    BLOCK_NODES = 256  # nodes of level n - 2 in a block, so that a sparse class gives rows soon


cdef inline int numbered(Engine walker, int m, int site) noexcept nogil:
    """Convert a site of a node of length m to the inserter's numbering."""
    return site if walker.from_left else m - site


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


@cython.final
cdef class Frontier:
    cdef readonly int level
    cdef const uint8_t[:, ::1] paths
    cdef readonly const uint64_t[::1] directions
    cdef readonly const uint64_t[::1] starts

    def __init__(self, int level, paths, directions, starts):
        self.level, self.paths, self.directions, self.starts = level, paths, directions, starts

    cdef Py_ssize_t node_at(self, uint64_t rank) noexcept nogil:
        """Return the last node that is known to start at or before a rank."""
        cdef Py_ssize_t low = 0, high = min(self.starts.shape[0], self.paths.shape[0]), middle
        while high - low > 1:
            middle = (low + high) // 2
            if self.starts[middle] <= rank:
                low = middle
            else:
                high = middle
        return low


@cython.final
cdef class Engine(MaskWalker):
    """A walker whose blocks list their generations from the root down."""

    cdef Generation generations[WIDE]  # indexed by the length of their fathers
    cdef uint64_t[::1] space
    cdef bint from_left
    cdef bint at_node  # false before the first seek and after the last row
    cdef uint64_t node_rank  # the rank of the current node's first row
    cdef int node_size
    cdef int skipped  # the node's rows that a seek skipped; -1 once they are written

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

    cdef int next_block(self) except -1 nogil:
        cdef int rows = 0, skipped = max(0, self.skipped)
        self.start_block()
        while self.at_node and (not rows or self.has_room(rows)):
            if self.skipped < 0:
                self.node_rank += self.node_size
                self.at_node = self.walk(0, True)
            self.skipped, self.node_size = -1, self.node_rows() if self.at_node else 0
            if self.node_size:
                self.list_node()
                rows += self.node_size
        if rows:
            self.write_block(rows, skipped)
        return rows > 0

    cdef int enter(self, Frontier frontier, Py_ssize_t node) except -1 nogil:
        self.jump(&frontier.paths[node, 0], frontier.level, frontier.directions[node])
        self.node_rank = frontier.starts[node]
        self.at_node = self.walk(0, False)
        return 0

    cdef int locate(self, Frontier frontier, uint64_t rank) except -1 nogil:
        """Go to the node that holds a rank. Return whether the list is that long."""
        cdef Py_ssize_t node = frontier.node_at(rank)
        cdef uint64_t rows
        if not (self.at_node and frontier.starts[node] <= self.node_rank <= rank):
            self.enter(frontier, node)
        while self.at_node:
            rows = self.node_rows()
            if rank - self.node_rank < rows:
                self.skipped = <int>(rank - self.node_rank)
                return True
            self.node_rank += rows
            self.at_node = self.walk(0, True)
        return False

    def seek(self, Frontier frontier, uint64_t rank):
        """Go to a rank. Return it, or the count if that is less."""
        cdef bint found
        with nogil:
            found = self.locate(frontier, rank)
        if self.inserter is not None:
            self.inserter.first_line = self.inserter.end_line
        return rank if found else self.node_rank

    def stand_at(self, const uint8_t[::1] path, uint64_t directions, int skipped):
        """Go to the node of level n - 2 on a path, and skip some of its rows."""
        self.jump(&path[0], self.bottom, directions)
        self.at_node, self.node_rank, self.skipped = True, 0, skipped
        self.inserter.first_line = self.inserter.end_line

    def unrank(self, Frontier frontier, const uint64_t[::1] ranks, uint16_t[:, ::1] rows):
        """Write the row at each rank. Ascending ranks share one walk."""
        cdef const uint8_t* row
        cdef Py_ssize_t index
        cdef int m
        self.write_as(False, False, 0)
        with nogil:
            for index in range(ranks.shape[0]):
                if self.locate(frontier, ranks[index]):
                    for m in range(self.bottom):
                        take_step(self.inserter, m, numbered(self, m, self.sites[m]))
                    self.find_grandson(self.skipped, NULL)
                    row = self.inserter.start_at(self.n)
                    for m in range(self.n):
                        rows[index, m] = row[m]

    def rank_paths(
        self, Frontier frontier, const int64_t[::1] nodes, const uint8_t[:, ::1] paths,
        uint64_t[::1] ranks,
    ):
        """Rank members, given by their sorted paths and frontier nodes: one walk for each node."""
        cdef Py_ssize_t first = 0, end = 0, index, missing
        self.write_as(False, False, 0)
        with nogil:
            while end < nodes.shape[0]:
                first = end
                while end < nodes.shape[0] and nodes[end] == nodes[first]:
                    end += 1
                missing = end - first
                self.enter(frontier, nodes[first])
                while self.at_node:
                    index = self.find_path(paths, first, end)
                    while index < end and self.compare_path(&paths[index, 0]) == 0:
                        ranks[index] = self.node_rank + self.find_grandson(-1, &paths[index, 0])
                        missing -= 1
                        index += 1
                    if missing == 0:
                        break
                    self.node_rank += self.node_rows()
                    self.at_node = self.walk(0, True)

    cdef int compare_path(self, const uint8_t* path) noexcept nogil:
        return memcmp(path, self.sites, self.bottom)

    cdef Py_ssize_t find_path(
        self, const uint8_t[:, ::1] paths, Py_ssize_t low, Py_ssize_t high
    ) noexcept nogil:
        """Return the first of the paths that does not sort before the current node's."""
        cdef Py_ssize_t middle
        while low < high:
            middle = (low + high) // 2
            if self.compare_path(&paths[middle, 0]) < 0:
                low = middle + 1
            else:
                high = middle
        return low

    cdef int find_grandson(self, int offset, const uint8_t* path) noexcept nogil:
        """Move the inserter to the grandson at an offset, or on a path. Return its offset."""
        cdef const Generation* sons = &self.generations[self.bottom]
        cdef int m = self.bottom, passed = 0, father, son, k, site
        cdef uint64_t untaken
        self.start_block()
        self.list_node()
        for father in range(sons.count):
            untaken = sons.masks[father]
            k = count_bits(untaken)
            if sons.sites[father] != numbered(self, m, path[m]) if path else passed + k <= offset:
                passed += k
                continue
            for son in range(k):
                site = take_site(sites_of(self.order), &untaken, son, k, sons.backward[father])
                if site == numbered(self, m + 1, path[m + 1]) if path else passed + son == offset:
                    take_step(self.inserter, m, sons.sites[father])
                    take_step(self.inserter, m + 1, site)
                    return passed + son
        return passed

    def list_nodes(self, uint8_t[:, ::1] paths, uint64_t[::1] directions):
        """Write the sites and directions of the nodes of level n - 2. The engine must be new."""
        cdef Py_ssize_t node = 0
        with nogil:
            while node < paths.shape[0] and self.walk(0, node > 0):
                memcpy(&paths[node, 0], self.sites, self.bottom)
                directions[node] = self.backward & (bit(self.bottom + 1) - 1)
                node += 1

    def measure(
        self, Frontier frontier, Py_ssize_t first, Py_ssize_t end, uint64_t[::1] sizes,
        uint64_t[::1] turns, report, uint64_t interval,
    ):
        """Count the rows below some frontier nodes, and how each flips the directions of lower
        levels.

        `report` gets the number of new rows about every `interval` rows. It may raise to end the
        work.
        """
        cdef int level = frontier.level
        cdef uint64_t total = 0, reported = 0, before
        cdef Py_ssize_t node
        cdef bint more
        self.at_node = False
        with nogil:
            for node in range(first, end):
                before = total
                self.jump(&frontier.paths[node, 0], level, frontier.directions[node])
                more = self.walk(level, False)
                while more:
                    total += self.node_rows()
                    if total - reported >= interval:
                        with gil:
                            report(total - reported)
                        reported = total
                    more = self.walk(level, True)
                sizes[node] = total - before
                turns[node] = self.backward >> (level + 1) << (level + 1)
        report(total - reported)


def read_paths(const uint16_t[:, ::1] rows, uint8_t[:, ::1] paths):
    """Write the site that each value took, which is the number of smaller values to its left."""
    cdef Py_ssize_t index, j, earlier
    cdef uint8_t smaller
    with nogil:
        for index in range(rows.shape[0]):
            for j in range(rows.shape[1]):
                smaller = 0
                for earlier in range(j):
                    smaller += rows[index, earlier] < rows[index, j]
                paths[index, rows[index, j]] = smaller
