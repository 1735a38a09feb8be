"""The rows of an insertion tree's rule. A block is listed a generation at a time.

The rows below a node are one shuffle of its row, which depends only on its label, its mask and the
directions below it. So where those come back, the last generations are not listed: each node names
a table. Otherwise the inserter makes the broods of the last fathers.
"""
cimport cython
from libc.stdint cimport int64_t, uint16_t, uint32_t, uint64_t, uint8_t, uintptr_t

from ...._rows.writer.encoder cimport Block
from ...._rows.writer.inserter cimport MAX_SITES, Generation, Inserter, Placed, take_step
from ...._rows.writer.placed cimport PlacedTables, home_of
from ...._runtime.bits cimport prefetch
from ...._runtime.native cimport deposits_at_once, vectorised
from ...branching cimport (
    has_dead_ends, has_rightmost_sites, needs_parity, needs_path, read_sites, site_of_son, sites_of,
)
from ...tree cimport ROOT, Level, Tree, TreeWalker, choices_of, directions_below, sons_of
from .generations cimport (
    FEW_SONS, Deposits, LevelView, Nodes, choice_at_site, list_sons, site_of_choice, split,
    write_grandsons,
)

import numpy as np

cdef enum:
    FEWEST_USES = 6  # a table must be used this often on average, over a whole list
    FEWEST_BYTES = 256  # for fewer bytes, making the broods is quicker than finding a table

# A list of more bytes is only written in ranges, each with few shapes.
cdef double ENDLESS = 1e11

cdef Deposits DEPOSITS


cdef void list_deposits() noexcept:
    cdef int mask, bits, lowest
    for mask in range(1, 256):
        lowest = mask & -mask
        DEPOSITS.in_byte[mask] = DEPOSITS.in_byte[mask - lowest] + 1
        for bits in range(256):
            DEPOSITS.placed[mask][bits] = (
                DEPOSITS.placed[mask - lowest][bits >> 1] | lowest * (bits & 1)
            )


list_deposits()


cdef inline const Deposits* deposits() noexcept nogil:
    return NULL if deposits_at_once() else &DEPOSITS


cdef inline Nodes only(Nodes nodes, int node) noexcept nogil:
    cdef Generation one = Generation(NULL, NULL, nodes.of.masks + node, nodes.of.backward + node, 1)
    return Nodes(one, nodes.labels + node)


@cython.final
cdef class InsertionWalker(TreeWalker):
    """Walks an insertion tree.

    `masks[m]` has the active sites of the ancestor of length m, counted from the right.
    """

    cdef uint64_t[:, ::1] masks
    cdef Nodes generations[4]  # two for a block, and two for a table
    cdef uint64_t[:, ::1] space
    cdef uint8_t choices_in_turn[FEW_SONS + 1][2][FEW_SONS]
    cdef PlacedTables placed
    cdef double shapes[64]  # for each level, a lower bound on its number of shapes
    cdef double most_bytes  # the most that all tables may take and still save time

    def __init__(self, Tree tree, bint inverse):
        super().__init__(tree, inverse)
        self.masks = np.zeros((self.n + 1, tree.mask_words), np.uint64)
        self.masks[0, 0] = 1
        cdef int k, backward, son, choice
        for k in range(FEW_SONS + 1):
            for backward in range(2):
                for son in range(k):
                    choice = site_of_son(self.order, son, k, backward)
                    self.choices_in_turn[k][backward][son] = choice
        self.write_as(False, False, 0)

    def write_as(self, bint reverse, bint complement, int lowest):
        super().write_as(reverse, complement, lowest)
        self.use_inserter(sites_of(self.order), False)
        cdef size_t room = self.inserter.most_rows + 1, words = self.tree.mask_words
        cdef Nodes* nodes
        cdef int which
        self.space = np.empty((4, room * (words + 1)), np.uint64)
        self.table_bytes += self.space.nbytes // 2
        for which in range(4):
            nodes = &self.generations[which]
            nodes.of.masks = &self.space[which, 0]
            nodes.labels = <uint32_t*>(nodes.of.masks + room * words)
            nodes.of.fathers = <uint16_t*>(nodes.labels + room)
            nodes.of.sites = <uint8_t*>(nodes.of.fathers + room)
            nodes.of.backward = nodes.of.sites + room
        self.placed = PlacedTables() if words == 1 else None
        sizes = self.tree.arrays[0].sizes
        size = self.n * float(sizes[ROOT, 0]) if sizes.shape[1] == 1 else ENDLESS
        self.most_bytes = size / FEWEST_USES
        for which in range(self.n if words == 1 and size < ENDLESS else 0):
            directions = self.n - which if needs_parity(self.order) else needs_path(self.order)
            self.shapes[which] = len(self.tree.arrays[which].sizes) * 2.0**directions

    cdef inline void take_choice(self, int m, uint32_t label, int site) noexcept nogil:
        cdef int64_t edge = self.levels[m].starts[label] + self.choices[m]
        cdef int words = self.tree.mask_words
        if m + 1 < self.n:
            split(
                &self.masks[m + 1, 0], &self.masks[m, 0], site,
                self.levels[m].survivors + edge * words, words, deposits(),
            )

    cdef void step_down(self, int m) noexcept nogil:
        cdef int site = self.choices[m]
        if not has_rightmost_sites(self.order):
            site = site_of_choice(&self.masks[m, 0], site, self.tree.mask_words, deposits())
        take_step(self.inserter, m, site)
        self.take_choice(m, self.labels[m], site)

    cdef void build_row(self) noexcept nogil:
        cdef int m
        for m in range(self.n):
            self.step_down(m)
        cdef const uint8_t* row = self.inserter.start_at(self.n)
        for m in range(self.n):
            self.row[m] = row[m]

    cdef void read_choices(self, const uint16_t* row) noexcept nogil:
        cdef uint16_t sites[MAX_SITES]
        cdef uint32_t label = self.labels[0]
        cdef int m, choice
        read_sites(row, self.n, sites)
        for m in range(self.n):
            self.choices[m] = choice = choice_at_site(&self.masks[m, 0], sites[m])
            if choice >= choices_of(&self.levels[m], label):
                return
            self.take_choice(m, label, sites[m])
            label = sons_of(&self.levels[m], label)[choice]

    cdef void start_at_leaf(self) noexcept nogil:
        self.inserter.hold_row()

    cdef bint makes_a_block(self) noexcept nogil:
        cdef int rows = self.levels[self.depth].small_sizes[self.labels[self.depth]]
        return rows <= self.inserter.most_rows

    cdef int take_block(self, Block* block) except -1 nogil:
        cdef int m = self.depth
        if m == self.n:
            self.inserter.hold_row()
            self.inserter.flush()
            return 0
        cdef int rows = self.levels[m].small_sizes[self.labels[m]]
        cdef size_t size = rows * self.n
        cdef uint8_t backward = self.backward[m]
        cdef Nodes nodes = Nodes(
            Generation(NULL, NULL, &self.masks[m, 0], &backward, 1), &self.labels[m]
        )
        cdef uint64_t directions = directions_below(self)
        self.inserter.start_at(m)
        if self.placed is not None and vectorised() and self.placed.is_worth_trying(size):
            while m + 2 < self.n and not self.has_tables(m, size // nodes.of.count, True):
                directions >>= 1
                nodes = self.add_sons(self.inserter, 0, nodes, m, directions & 1, False)
                m += 1
            if m + 2 <= self.n and self.has_tables(m, size // nodes.of.count, m + 2 < self.n):
                self.write_from_tables(nodes, m, directions, rows)
                m = self.n
        self.write_afresh(self.inserter, 0, nodes, m, directions, rows)
        self.pass_over()
        return 0

    cdef inline bint has_tables(self, int m, size_t size, bint may_be_less) noexcept nogil:
        """Return whether tables of `size` bytes each are likely to save time on level m."""
        if size > self.placed.wanted if may_be_less else size < FEWEST_BYTES:
            return False
        return self.shapes[m] * size <= min(self.most_bytes, 1.2 * self.table_room)

    cdef inline LevelView view_of(self, int m, bint first_is_backward, bint is_last) noexcept nogil:
        cdef LevelView view
        view.level, view.order, view.words = &self.levels[m], self.order, self.tree.mask_words
        view.choices, view.deposits = &self.choices_in_turn[0][0][0], deposits()
        view.first_is_backward, view.is_last = first_is_backward, is_last
        view.dead_ends = self.tree.dead_sons or has_dead_ends(self.order)
        return view

    cdef inline Nodes add_sons(
        self, Inserter inserter, int spaces, Nodes fathers, int m, bint first_is_backward,
        bint is_last,
    ) noexcept nogil:
        cdef Nodes sons = self.generations[spaces + (m & 1)]
        sons.of.count = list_sons(sons, fathers, self.view_of(m, first_is_backward, is_last))
        inserter.add_generation(m, &sons.of)
        return sons

    cdef void write_afresh(
        self, Inserter inserter, int spaces, Nodes nodes, int top, uint64_t directions, int rows
    ) noexcept nogil:
        # A brood needs a mask of one word, with a son at every site.
        cdef int m, end = self.n - (self.tree.mask_words == 1 and not self.tree.dead_sons)
        for m in range(top, end):
            directions >>= 1
            if m + 2 == self.n > end and inserter.writes_grandsons():
                write_grandsons(inserter, nodes, self.view_of(m, directions & 1, True), rows)
                return
            nodes = self.add_sons(inserter, spaces, nodes, m, directions & 1, m + 1 == end)
        if top <= end < self.n:
            inserter.write_broods(&nodes.of, rows, 0)

    cdef int write_from_tables(
        self, Nodes nodes, int m, uint64_t directions, int rows
    ) except -1 nogil:
        cdef const Level* level = &self.levels[m]
        cdef Placed* table = self.placed.open(self, self.n - m, nodes.of.count)
        cdef uint32_t label
        cdef int node
        for node in range(nodes.of.count):
            label = nodes.labels[node]
            if not needs_parity(self.order):
                directions = nodes.of.backward[node]
            table[node].bytes = level.small_sizes[label] * self.n
            table[node].shape = <uint64_t>label << 32 | directions << 8 | m
            prefetch(<uintptr_t>(
                self.placed.entries + home_of(self.placed, table[node].shape, nodes.of.masks[node])
            ))
            if needs_parity(self.order):
                directions = (directions ^ level.odd_sizes[label]) & ~(~<uint64_t>0 << self.n - m)
        for node in range(nodes.of.count):
            if self.placed.is_to_make(table + node, nodes.of.masks[node]):
                self.write_afresh(
                    self.placed.maker, 2, only(nodes, node), m, <uint32_t>table[node].shape >> 8,
                    level.small_sizes[nodes.labels[node]],
                )
            prefetch(<uintptr_t>table[node].lines)
        self.inserter.write_tables(m, table, nodes.of.count, rows)
        return 0
