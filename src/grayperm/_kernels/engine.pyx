"""Lists, counts and ranks the class of any classical basis, on the walk of tree.pyx.

A block is the grandsons of one node. Ranks start from a frontier (_survey.py): the nodes of one
level, with their sites in `paths`, their `directions`, and for the first few their `starts`.
"""
cimport cython
from libc.stdint cimport int64_t, uint8_t, uint16_t, uint64_t
from libc.string cimport memcmp, memcpy

from .masks cimport WIDE, bit
from .sons cimport Rule, points_down, take_site
from .stamp cimport GROUP, SLACK, line_bytes
from .tree cimport TreeWalker

import numpy as np


@cython.final
cdef class Frontier:
    cdef readonly int level
    cdef const uint8_t[:, ::1] paths
    cdef readonly const uint64_t[::1] directions
    cdef readonly const uint64_t[::1] starts

    def __init__(self, int level, paths, directions, starts):
        self.level, self.paths, self.directions, self.starts = level, paths, directions, starts

    cdef Py_ssize_t node_at(self, uint64_t rank) noexcept nogil:
        """The last node that is known to start at or before a rank."""
        cdef Py_ssize_t low = 0, high = min(self.starts.shape[0], self.paths.shape[0]), middle
        while high - low > 1:
            middle = (low + high) // 2
            if self.starts[middle] <= rank:
                low = middle
            else:
                high = middle
        return low


@cython.final
cdef class Engine(TreeWalker):
    cdef bint at_node  # false before the first seek and after the last row
    cdef uint64_t node_rank  # of the current node's first row
    cdef int node_size
    cdef uint16_t ancestors[WIDE][WIDE]
    cdef uint8_t[:, :, ::1] pairs  # the table's line for each two sites
    cdef uint8_t[::1] lines

    def __init__(self, int n, Rule rule, plans, int first_sites, bint inverse):
        cdef int i, j, slot, source
        super().__init__(n, rule, plans, first_sites, inverse)
        self.pairs = np.zeros((n - 1, n, line_bytes(n)), np.uint8)
        self.lines = np.zeros((n - 1) * n * line_bytes(n) + SLACK, np.uint8)
        for i in range(n - 1):
            for j in range(n):
                for slot in range(n):
                    source = slot - (slot > j)
                    source = n - 1 if slot == j else n - 2 if source == i else source - (source > i)
                    self.pairs[i, j, source if inverse else slot] = slot if inverse else source
        self.block.row = self.block.values
        self.block.width = self.block.choices = n
        for slot in range(n):
            self.block.positions[slot] = self.block.values[slot] = slot

    cdef int next_block(self) except -1 nogil:
        while self.at_node:
            self.node_rank += self.node_size
            self.at_node = self.walk(0, True)
            if self.at_node and self.list_grandsons():
                return 1
        return 0

    cdef int list_grandsons(self) noexcept nogil:
        """Make the current node's rows the block, and return their number."""
        cdef Rule rule = self.rule
        cdef int m = self.bottom, stride = <int>self.pairs.shape[2], son = 0, rows = 0, i, j, t
        cdef bint backward = self.backward >> m & 1, son_backward
        cdef uint64_t sons = self.active[m], active, untaken
        cdef uint8_t* line = &self.lines[0]
        cdef const uint8_t* pairs
        self.block.table = line
        while sons:
            i = take_site(rule, &sons, self.active[m], m, son, backward)
            if rule.directed:
                son_backward = points_down(m - i, backward)
            else:
                son_backward = rule.alternating and (self.backward >> (m + 1) ^ son) & 1
            active = untaken = self.son_mask(i)
            pairs = &self.pairs[i, 0, 0]
            t = 0
            while untaken:
                j = take_site(rule, &untaken, active, m + 1, t, son_backward)
                copy_line(line, pairs + j * stride, stride)
                line += stride
                t += 1
            rows += t
            son += 1
        self.spell_node()
        self.block.rows = self.node_size = rows
        return rows

    cdef void spell_node(self) noexcept nogil:
        cdef int m, j, site
        for m in range(self.unchanged, self.bottom):
            site = self.sites[m]
            for j in range(m):
                self.ancestors[m + 1][j + (j >= site)] = self.ancestors[m][j]
            self.ancestors[m + 1][site] = m
        self.unchanged = self.bottom
        memcpy(self.block.values, self.ancestors[self.bottom], self.bottom * sizeof(uint16_t))

    cdef int enter(self, Frontier frontier, Py_ssize_t node) except -1 nogil:
        self.jump(&frontier.paths[node, 0], frontier.level, frontier.directions[node])
        self.node_rank = frontier.starts[node]
        self.at_node = self.walk(0, False)
        return 0

    cdef int locate(self, Frontier frontier, uint64_t rank) except -1 nogil:
        """Start the block at a rank, and return whether the list is that long."""
        cdef Py_ssize_t node = frontier.node_at(rank)
        if not (self.at_node and frontier.starts[node] <= self.node_rank <= rank):
            self.enter(frontier, node)
        self.block.rows = 0
        while self.at_node:
            self.node_size = self.node_rows()
            if rank - self.node_rank < <uint64_t>self.node_size:
                self.list_grandsons()
                self.block.table += (rank - self.node_rank) * self.pairs.shape[2]
                self.block.rows -= rank - self.node_rank
                return True
            self.node_rank += self.node_size
            self.at_node = self.walk(0, True)
        return False

    def seek(self, Frontier frontier, uint64_t rank):
        """Go to a rank. Return it, or the count if that is less."""
        cdef bint found
        with nogil:
            found = self.locate(frontier, rank)
        return rank if found else self.node_rank

    def unrank(self, Frontier frontier, const uint64_t[::1] ranks, uint16_t[:, ::1] rows):
        """Write the row at each rank. Ascending ranks share one walk."""
        cdef Py_ssize_t index
        cdef int j
        with nogil:
            for index in range(ranks.shape[0]):
                if self.locate(frontier, ranks[index]):
                    for j in range(self.n):
                        rows[index, j] = self.block.values[self.block.table[j]]

    def rank_paths(
        self, Frontier frontier, const int64_t[::1] nodes, const uint8_t[:, ::1] paths,
        uint64_t[::1] ranks,
    ):
        """Rank members, given by their sorted paths and frontier nodes: one walk for each node."""
        cdef Py_ssize_t first = 0, end = 0, index, missing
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
                        ranks[index] = self.node_rank + self.offset_of(&paths[index, 0])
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
        """The first of the paths that does not sort before the current node's."""
        cdef Py_ssize_t middle
        while low < high:
            middle = (low + high) // 2
            if self.compare_path(&paths[middle, 0]) < 0:
                low = middle + 1
            else:
                high = middle
        return low

    cdef int offset_of(self, const uint8_t* path) noexcept nogil:
        cdef const uint8_t* line = &self.pairs[path[self.bottom], path[self.bottom + 1], 0]
        cdef int offset = 0, rows = self.list_grandsons()
        while offset < rows and memcmp(&self.lines[offset * self.pairs.shape[2]], line, self.n):
            offset += 1
        return offset

    def list_nodes(self, uint8_t[:, ::1] paths, uint64_t[::1] directions):
        """Write the sites and directions of the nodes of level n - 2. Use a new engine."""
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
        """Count the rows below some frontier nodes, and the turns that those give lower levels.

        `report` is told the new rows about every `interval`, and may raise to end the work.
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


cdef inline void copy_line(uint8_t* to, const uint8_t* line, int stride) noexcept nogil:
    cdef int at = GROUP
    memcpy(to, line, GROUP)
    while at < stride:
        memcpy(to + at, line + at, GROUP)
        at += GROUP


def read_paths(const uint16_t[:, ::1] rows, uint8_t[:, ::1] paths):
    """For each value of a row, the site it took: the number of smaller entries to its left."""
    cdef Py_ssize_t index, j, earlier
    cdef uint8_t smaller
    with nogil:
        for index in range(rows.shape[0]):
            for j in range(rows.shape[1]):
                smaller = 0
                for earlier in range(j):
                    smaller += rows[index, earlier] < rows[index, j]
                paths[index, rows[index, j]] = smaller
