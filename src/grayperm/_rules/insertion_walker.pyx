"""The insertion tree of a derived rule, where choice v puts the next maximum at the v-th site.

A node is its label and a mask of its active sites: its father's, with one bit doubled and the
rule's survivors deposited. A block is listed a generation at a time, and the inserter makes its
rows. Where labels are few, the generations are kept as a table. They are then listed with the top
node's sites spread far enough apart to tell which of them each later site comes from.
"""
cimport cython
from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy

from .._runtime.bits cimport count_bits, deposit_at_once, lowest_bit
from .._runtime.vectors cimport deposits_at_once
from .._trees.sons cimport SonOrder, points_down, read_sites, son_at_site
from .._trees.tree cimport DEAD, Level, Tree, TreeWalker, choices_of, directions_below, sons_of
from .._writer.blocks cimport BLOCK_ROWS, Table
from .._writer.encoder cimport Block
from .._writer.inserter cimport MAX_SITES, Generation, take_step

import numpy as np

cdef struct Nodes:
    Generation of
    uint32_t* labels

cdef struct Step:  # what is the same for all the nodes of a level
    const Level* level
    int words  # of a mask
    bint first_is_backward  # in an alternating order
    bint is_last  # the sons' labels are not needed
    bint is_spread
    bint dead_sons
    bint at_once

FEW_SHAPES = 3200  # three levels above the rows, for which tables pay

cdef enum:
    FEW_ROWS = 128  # such a table is built when first met
    VISITS = 6  # a larger one, when its shape has been met so often
    MAX_HEIGHT = 16  # of a table

cdef uint8_t DEPOSITS[256][256]  # by mask and bits, for a processor without the instruction
cdef uint8_t IN_BYTE[256]


cdef void list_deposits() noexcept:
    cdef int mask, bits, lowest
    for mask in range(1, 256):
        lowest = mask & -mask
        IN_BYTE[mask] = IN_BYTE[mask - lowest] + 1
        for bits in range(256):
            DEPOSITS[mask][bits] = DEPOSITS[mask - lowest][bits >> 1] | lowest * (bits & 1)


list_deposits()


@cython.final
cdef class InsertionWalker(TreeWalker):
    """`masks[m]` has the active sites of the ancestor of length m, counted from the right."""

    cdef uint64_t[:, ::1] masks
    cdef Nodes generations[2]
    cdef uint64_t[:, ::1] space
    cdef bint keeps_tables
    cdef int most_table_rows
    cdef uint8_t[::1] draft  # of a table

    def __init__(self, Tree tree, bint inverse):
        super().__init__(tree, inverse)
        self.masks = np.zeros((self.n + 1, tree.mask_words), np.uint64)
        self.masks[0, 0] = 1
        labels = len(tree.arrays[max(0, self.n - 3)].sizes)
        directions = 8 if self.order.alternating else 2 if self.order.directed else 1
        self.keeps_tables = tree.mask_words == 1 and labels * directions <= FEW_SHAPES
        self.write_as(False, False, 0)

    def write_as(self, bint reverse, bint complement, int lowest):
        super().write_as(reverse, complement, lowest)
        self.use_inserter(self.order.unimodal, False)
        cdef size_t room = self.inserter.most_rows + 1, words = self.tree.mask_words
        cdef Nodes* nodes
        cdef int which
        self.space = np.empty((2, room * (words + 1)), np.uint64)
        self.most_table_rows = min(BLOCK_ROWS, self.inserter.most_rows) * self.keeps_tables
        self.draft = np.empty(4 * self.most_table_rows * min(self.n, MAX_HEIGHT), np.uint8)
        self.table_bytes += self.space.nbytes
        for which in range(2):
            nodes = &self.generations[which]
            nodes.of.masks = &self.space[which, 0]
            nodes.labels = <uint32_t*>(nodes.of.masks + room * words)
            nodes.of.fathers = <uint16_t*>(nodes.labels + room)
            nodes.of.sites = <uint8_t*>(nodes.of.fathers + room)
            nodes.of.backward = nodes.of.sites + room

    cdef inline void take_choice(self, int m, uint32_t label, int site) noexcept nogil:
        cdef int64_t edge = self.levels[m].starts[label] + self.choices[m]
        cdef int words = self.tree.mask_words
        if m + 1 < self.n:
            split(
                &self.masks[m + 1, 0], &self.masks[m, 0], site,
                self.levels[m].survivors + edge * words, words, deposits_at_once(),
            )

    cdef void step_down(self, int m) noexcept nogil:
        cdef int site = self.choices[m]
        if not self.order.unimodal:  # in which the sites are the rightmost
            site = site_of_choice(&self.masks[m, 0], site, self.tree.mask_words, deposits_at_once())
        take_step(self.inserter, m, site)
        self.take_choice(m, self.labels[m], site)

    cdef void spell(self) noexcept nogil:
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

    cdef uint64_t shape(self) noexcept nogil:
        cdef uint64_t label = self.labels[self.depth]
        return label << 32 | directions_below(self) << 8 | self.n - self.depth

    cdef inline bint fits_a_table(self) noexcept nogil:
        cdef int height = self.n - self.depth
        cdef int k = choices_of(&self.levels[self.depth], self.labels[self.depth])
        return self.keeps_tables and height <= MAX_HEIGHT and k * height < 64

    cdef bint makes_a_block(self) noexcept nogil:
        cdef int rows = self.levels[self.depth].small_sizes[self.labels[self.depth]]
        cdef Table* table
        cdef int k
        cdef bint has_tables_below
        if not self.fits_a_table():
            k = choices_of(&self.levels[self.depth], self.labels[self.depth])
            has_tables_below = self.keeps_tables and rows > FEW_ROWS and 3 * k < 64
            return rows <= self.inserter.most_rows and not has_tables_below
        if rows <= FEW_ROWS or rows > self.most_table_rows:
            return rows <= self.most_table_rows
        table = self.find_table(self.shape())
        table.visits += not table.shape and self.table_bytes < self.table_budget
        return table.shape or table.visits >= VISITS

    cdef int take_block(self, Block* block) except -1 nogil:
        if self.depth == self.n:
            self.inserter.hold_row()
            self.inserter.flush()
            return 0
        self.inserter.start_at(self.depth)
        if self.fits_a_table():
            self.write_from_table()
        else:
            self.write_afresh()
        self.pass_over()
        return 0

    cdef inline Nodes top(self, uint64_t* mask, uint8_t* backward) noexcept nogil:
        backward[0] = self.backward[self.depth]
        return Nodes(Generation(NULL, NULL, mask, backward, 1), &self.labels[self.depth])

    cdef inline Nodes next_generation(
        self, Nodes fathers, int m, int end, bint spread
    ) noexcept nogil:
        cdef Nodes sons = self.generations[m & 1]
        cdef Step step = Step(
            &self.levels[m], self.tree.mask_words, self.backward[m + 1], m + 1 == end, spread,
            self.tree.dead_sons, deposits_at_once(),
        )
        sons.of.count = beget(self.order, sons, fathers, step)
        return sons

    cdef void write_afresh(self) noexcept nogil:
        cdef uint8_t backward
        cdef Nodes nodes = self.top(&self.masks[self.depth, 0], &backward)
        # A brood needs a mask of one word, with a son at every site.
        cdef int m, end = self.n - (self.tree.mask_words == 1 and not self.tree.dead_sons)
        for m in range(self.depth, end):
            nodes = self.next_generation(nodes, m, end, False)
            self.inserter.add_generation(m, &nodes.of, NULL)
        if end < self.n:
            self.inserter.write_broods(
                &nodes.of, self.levels[self.depth].small_sizes[self.labels[self.depth]], 0
            )

    cdef int write_from_table(self) except -1 nogil:
        cdef uint8_t real_sites[64 + MAX_HEIGHT]
        cdef uint64_t shape = self.shape(), untaken = self.masks[self.depth, 0]
        cdef const Generation* table = <const Generation*>self.find_table(shape).lines
        cdef int height = self.n - self.depth, spread = 0, d
        if table == NULL:
            table = self.list_table(shape, height)
        while untaken:
            for d in range(MAX_HEIGHT):
                real_sites[spread + d] = <uint8_t>(lowest_bit(untaken) + d)
            untaken, spread = untaken & (untaken - 1), spread + height
        for d in range(height):
            self.inserter.add_generation(self.depth + d, table + d, real_sites)
        return 0

    cdef const Generation* list_table(self, uint64_t shape, int height) except NULL nogil:
        """Its Generations, followed by the fathers and sites of each."""
        cdef uint64_t mask = 0
        cdef uint8_t backward
        cdef size_t size = 0
        cdef int choice, d
        cdef int counts[MAX_HEIGHT]
        for choice in range(choices_of(&self.levels[self.depth], self.labels[self.depth])):
            mask |= <uint64_t>1 << choice * height
        cdef Nodes nodes = self.top(&mask, &backward)
        cdef uint8_t* draft = &self.draft[0]
        for d in range(height):
            nodes = self.next_generation(nodes, self.depth + d, self.n, True)
            counts[d] = nodes.of.count
            memcpy(draft + size, nodes.of.fathers, 2 * counts[d])
            memcpy(draft + size + 2 * counts[d], nodes.of.sites, counts[d])
            size += 3 * counts[d] + counts[d] % 2
        cdef Generation* table = <Generation*>self.add_table(
            shape, height * sizeof(Generation) + size
        )
        cdef uint8_t* at = <uint8_t*>memcpy(table + height, draft, size)
        for d in range(height):
            table[d] = Generation(<uint16_t*>at, at + 2 * counts[d], NULL, NULL, counts[d])
            at += 3 * counts[d] + counts[d] % 2
        return table


cdef int beget(SonOrder order, Nodes sons, Nodes fathers, Step step) noexcept nogil:
    """List the sons that have rows, in order. The usual cases are compiled apart."""
    if step.words > 1 or step.dead_sons or order.directed or (order.unimodal and step.is_spread):
        return list_sons(order, sons, fathers, step, step.words, step.is_last, step.dead_sons)
    if order.unimodal:
        return in_one_word(SonOrder(True, False, True), sons, fathers, step)
    if order.alternating:
        return in_one_word(SonOrder(False, False, True), sons, fathers, step)
    return in_one_word(SonOrder(False, False, False), sons, fathers, step)


cdef inline int in_one_word(SonOrder order, Nodes sons, Nodes fathers, Step step) noexcept nogil:
    if step.is_last:
        return list_sons(order, sons, fathers, step, 1, True, False)
    return list_sons(order, sons, fathers, step, 1, False, False)


cdef inline int list_sons(
    SonOrder order, Nodes sons, Nodes fathers, Step step, int words, bint is_last, bint dead_sons
) noexcept nogil:
    cdef Level level = step.level[0]
    cdef const uint16_t* sizes_below = step.level[1].small_sizes
    cdef const uint64_t* mask
    cdef uint64_t untaken
    cdef int64_t edge
    cdef int father, count = 0, k, choice, site, word, living, passed
    cdef size_t son
    cdef bint backward, has_dead_ends = not (order.unimodal or order.alternating)
    cdef bint are_rightmost = order.unimodal and words == 1 and not step.is_spread
    for father in range(fathers.of.count):
        mask, backward = fathers.of.masks + father * words, fathers.of.backward[father]
        edge = level.starts[fathers.labels[father]]
        k = <int>(level.starts[fathers.labels[father] + 1] - edge)
        word, untaken, living, passed = 0, mask[0], k, 0
        for choice in range(k if dead_sons else 0):
            living -= level.sons[edge + choice] == DEAD
        for choice in range(k):
            while words > 1 and not untaken:
                word += 1
                untaken = mask[word]
            site = choice if are_rightmost else 64 * word + lowest_bit(untaken)
            untaken &= untaken - 1
            if dead_sons and level.sons[edge + choice] == DEAD:
                passed += 1
                continue
            son = count
            if not has_dead_ends:
                son += son_at_site(order, choice - passed, living, backward)
            sons.of.fathers[son], sons.of.sites[son] = <uint16_t>father, <uint8_t>site
            if order.directed:
                sons.of.backward[son] = points_down(choice, backward)
            if are_rightmost:
                sons.of.masks[son] = (2 * mask[0] + 1) & level.survivors[edge + choice]
            elif words == 1 or not is_last:
                split(
                    sons.of.masks + son * words, mask, site,
                    level.survivors + (edge + choice) * words, words, step.at_once,
                )
            if not is_last:
                sons.labels[son] = level.sons[edge + choice]
            if has_dead_ends:
                count += sizes_below[level.sons[edge + choice]] != 0
        count += 0 if has_dead_ends else living
    if not order.directed:
        alternate(sons.of.backward, count, step.first_is_backward, order.alternating)
    return count


cdef inline void alternate(
    uint8_t* backward, int count, uint8_t first, uint8_t turns
) noexcept nogil:
    cdef int node
    for node in range(count):
        backward[node] = turns & (first ^ <uint8_t>node)


cdef inline uint64_t deposit(uint64_t bits, uint64_t mask, bint at_once) noexcept nogil:
    """The low bits, placed in order at the set bits of a mask."""
    if at_once:
        return deposit_at_once(bits, mask)
    cdef uint64_t placed = 0
    cdef int shift = 0
    while shift < 16 or mask:  # two bytes at least, so that short rows foresee the end
        placed |= <uint64_t>DEPOSITS[mask & 255][bits & 255] << shift
        bits, mask, shift = bits >> IN_BYTE[mask & 255], mask >> 8, shift + 8
    return placed


cdef inline void split(
    uint64_t* son, const uint64_t* father, int site, const uint64_t* survivors, int words,
    bint at_once,
) noexcept nogil:
    """The chosen site becomes two, and those that do not survive are gone."""
    cdef uint64_t bit = <uint64_t>1 << (site & 63), doubled, bits, carry = 0
    cdef int word, used = 0
    for word in range(words):
        if words == 1 or word == site >> 6:
            doubled, carry = father[word] + (father[word] & (0 - bit)) + bit, father[word] >> 63
        elif word > site >> 6:
            doubled, carry = father[word] << 1 | carry, father[word] >> 63
        else:
            doubled = father[word]
        bits = survivors[used >> 6] >> (used & 63)
        if used & 63 and (used >> 6) + 1 < words:
            bits |= survivors[(used >> 6) + 1] << (64 - (used & 63))
        son[word] = deposit(bits, doubled, at_once)
        used += count_bits(doubled) if words > 1 else 0


cdef inline int site_of_choice(
    const uint64_t* mask, int choice, int words, bint at_once
) noexcept nogil:
    cdef int word = 0
    while word + 1 < words and choice >= count_bits(mask[word]):
        choice -= count_bits(mask[word])
        word += 1
    return 64 * word + lowest_bit(deposit(<uint64_t>1 << choice, mask[word], at_once))


cdef inline int choice_at_site(const uint64_t* mask, int site) noexcept nogil:
    """Or more than any node has, if the site is not active."""
    cdef int word, choice = count_bits(mask[site >> 6] << 1 << (63 - (site & 63)))
    for word in range(site >> 6):
        choice += count_bits(mask[word])
    return choice if mask[site >> 6] >> (site & 63) & 1 else MAX_SITES
