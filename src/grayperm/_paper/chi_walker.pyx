"""Generating trees with a succession function (section 4):

    a node has k active sites, the rightmost; its son at site i has χ(i, k).

The orders of son_order.py give C_n, Algorithm 2 and the reflected lists. The descendants d
levels below a node rearrange its last k - 1 entries and the d new values, so a subtree's shape is
k, d and the directions in it.
"""
cimport cython
from libc.stdint cimport uint16_t, uint64_t
from libc.string cimport memmove

from .._rows.writer.blocks cimport BLOCK_ROWS, MoveRun
from .._rows.writer.encoder cimport MAX_WIDTH, Block
from .._trees.branching cimport read_sites, site_of_son, takes_sites_in_order
from .._trees.tree cimport TreeWalker, directions_below

cdef enum:
    SHORT_MOVE = 8
    WIDE_BROOD = 24  # with more sons than this, runs of moves are quicker than a table


@cython.final
cdef class ChiWalker(TreeWalker):
    """At depth m the row is a permutation of length m, followed by the later values in order.

    A label is k, and a choice is a site.
    """

    cdef int children(self) noexcept nogil:
        return self.labels[self.depth] if self.depth < self.n else 0

    cdef void step_down(self, int m) noexcept nogil:
        """Carry the new maximum to its site, by the transpositions of Algorithm 2."""
        cdef uint16_t* entry = self.row + m
        if self.choices[m] > SHORT_MOVE:
            entry -= self.choices[m]
            memmove(entry + 1, entry, self.choices[m] * sizeof(uint16_t))
            entry[0] = <uint16_t>m
        while entry > self.row + m - self.choices[m]:
            entry -= 1
            entry[0], entry[1] = entry[1], entry[0]

    cdef void step_up(self, int m) noexcept nogil:
        cdef uint16_t* entry = self.row + m - self.choices[m]
        if self.choices[m] > SHORT_MOVE:
            memmove(entry, entry + 1, self.choices[m] * sizeof(uint16_t))
            self.row[m] = <uint16_t>m
            return
        while entry < self.row + m:
            entry[0], entry[1] = entry[1], entry[0]
            entry += 1

    cdef void build_row(self) noexcept nogil:
        cdef uint16_t* entry
        cdef int m
        for m in range(self.n):
            entry = self.row + m - self.choices[m]
            if self.choices[m] <= SHORT_MOVE:  # a move of constant size needs no branch
                memmove(entry + 1, entry, SHORT_MOVE * sizeof(uint16_t))
            else:
                memmove(entry + 1, entry, self.choices[m] * sizeof(uint16_t))
            entry[0] = <uint16_t>m

    cdef void read_choices(self, const uint16_t* row) noexcept nogil:
        read_sites(row, self.n, self.choices)

    cdef int block_rows(self) noexcept nogil:
        cdef int k = self.labels[self.depth], rows = self.levels[self.depth].small_sizes[k]
        return rows if rows <= BLOCK_ROWS and k - 1 + self.n - self.depth <= MAX_WIDTH else 0

    cdef bint makes_a_block(self) noexcept nogil:
        cdef bint is_wide = self.depth == self.n - 1 and self.labels[self.depth] > WIDE_BROOD
        if self.may_move_in_runs and is_wide:
            return False
        return TreeWalker.makes_a_block(self)

    cdef bint take_move_run(self, MoveRun* run, int most) noexcept nogil:
        """Take steps among brothers, between which only the maximum moves."""
        cdef int m = self.n - 1, k = self.labels[m], son = self.taken[m], site = self.choices[m]
        if self.depth < self.n or son == k - 1:
            return False
        most = min(most, k - 1 - son)
        run.place = m - site
        run.stride = site - site_of_son(self.order, son + 1, k, self.backward[m])
        run.steps = most if takes_sites_in_order(self.order) else 1
        while run.steps < most and site - run.stride * (run.steps + 1) == site_of_son(
            self.order, son + run.steps + 1, k, self.backward[m]
        ):
            run.steps += 1
        self.ascend()
        self.next_sons[m] = son + run.steps
        self.descend(son + run.steps)
        return True

    cdef uint64_t shape(self) noexcept nogil:
        return directions_below(self) << 16 | self.labels[self.depth] << 8 | self.n - self.depth

    cdef void describe(self, Block* block) noexcept nogil:
        cdef int first = self.depth + 1 - <int>self.labels[self.depth], mover
        block.width = block.choices = self.n - first
        for mover in range(block.width):
            block.positions[mover] = first + mover
            block.values[mover] = self.row[first + mover]
