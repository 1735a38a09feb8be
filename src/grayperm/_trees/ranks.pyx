"""Ranks in a tree of labels: on each level, skip the subtrees of the elder brothers."""
cimport cython
from libc.stdint cimport uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy

from .._patterns.matching.row_kernel cimport SHORT_ROW, new_row, read_row
from .._runtime.native cimport tick
from .._runtime.words cimport (
    MAX_WORDS, add, add_multiple, assign, leading, less, subtract, words_used,
)
from .branching cimport Sons, needs_parity, site_of_son, son_at_site, son_is_backward
from .tree cimport DEAD, PARITY_WORDS, ROOT, Level, Tree, TreeWalker, choices_of, sons_of

# Bit d says whether an odd number of nodes lie to the left, d levels below the current node's sons.
# Only an order that turns by parity needs it.
cdef struct Parity:
    int words
    uint64_t bits[PARITY_WORDS]


cdef inline void start_parity(Tree tree, Parity* parity) noexcept nogil:
    parity.words = tree.mask_words if needs_parity(tree.branching.sons) else 0
    assign(parity.bits, max(1, parity.words), tree.parity, parity.words)


cdef inline void pass_son(Parity* parity, const Level* level, size_t label) noexcept nogil:
    cdef int word
    if parity.words:
        parity.bits[0] ^= level.odd_sizes[label * parity.words]
        for word in range(1, parity.words):
            parity.bits[word] ^= level.odd_sizes[label * parity.words + word]


cdef inline bint next_direction(
    Sons order, Parity* parity, int choice, bint backward
) noexcept nogil:
    """Return the direction on the next level, and move the parity down to it."""
    cdef bint odd = parity.bits[0] & 1
    cdef int word
    parity.bits[0] >>= 1
    for word in range(1, parity.words):
        parity.bits[word - 1] |= parity.bits[word] << 63
        parity.bits[word] >>= 1
    return son_is_backward(order, choice, backward, odd)


cdef inline int twins_from(
    Sons order, const uint32_t* sons, int son, int k, bint backward, size_t label
) noexcept nogil:
    """Count the consecutive sons with this label, so that wide sizes are skipped at once."""
    cdef int end = son
    while end < k and sons[site_of_son(order, end, k, backward)] == label:
        end += 1
    return end - son


cdef inline int subtract_several(
    uint64_t* rank, int words, const uint64_t* size, int size_words, int most
) noexcept nogil:
    """Subtract the size up to `most` times, and return how often. It may fit once more."""
    cdef uint64_t multiple[MAX_WORDS]
    cdef int used = words_used(size, size_words), lowest = max(0, used - 2), times = most
    cdef double top = leading(size, used, lowest)
    if top and words_used(rank, words) <= used + 1:
        top = leading(rank, min(words, used + 1), lowest) / top * (1 - 2.0**-40)
        times = <int>min(top, <double>most)
    assign(multiple, words, NULL, 0)
    add_multiple(multiple, words, size, used, times)
    subtract(rank, words, multiple, words)
    return times


cdef inline void find_choices(
    TreeWalker walker, Tree tree, const uint64_t* given, bint wide
) noexcept nogil:
    cdef Sons order = tree.branching.sons
    cdef uint64_t rank[MAX_WORDS]
    cdef const Level* level = tree.levels
    cdef const uint32_t* sons
    cdef const uint64_t* size
    cdef Parity parity
    cdef size_t label = ROOT
    cdef int m, k, son, choice, twins, words = level.words if wide else 1, son_words
    cdef bint backward = False
    start_parity(tree, &parity)
    assign(rank, words, given, words)
    for m in range(tree.n):
        k, sons = choices_of(level, <uint32_t>label), sons_of(level, <uint32_t>label)
        level += 1
        son, son_words = 0, level.words if wide else 1
        while True:
            choice = site_of_son(order, son, k, backward)
            label = sons[choice]
            size = level.sizes + label * son_words
            son += 1
            if less(rank, words, size, son_words):
                break
            subtract(rank, words, size, son_words)
            pass_son(&parity, level, label)
            twins = twins_from(order, sons, son, k, backward, label) if son_words > 2 else 0
            if twins > 2:
                twins = subtract_several(rank, words, size, son_words, twins)
                son += twins
                if twins % 2:
                    pass_son(&parity, level, label)
        words = son_words
        walker.next_sons[m], walker.choices[m], walker.labels[m + 1] = son, choice, <uint32_t>label
        walker.backward[m + 1] = backward = next_direction(order, &parity, choice, backward)


cdef inline bint add_up_choices(
    TreeWalker walker, Tree tree, uint64_t* total, bint wide
) noexcept nogil:
    """Add up the rank of the walker's choices. Return whether they lead to a row."""
    cdef Sons order = tree.branching.sons
    cdef uint64_t rank[MAX_WORDS]
    cdef const Level* level = tree.levels
    cdef const uint32_t* sons
    cdef Parity parity
    cdef size_t label = ROOT
    cdef int m, k, son, elder, twins, choice, words = level.words if wide else 1, son_words
    cdef bint backward = False
    start_parity(tree, &parity)
    assign(rank, words, NULL, 0)
    for m in range(tree.n):
        k, sons = choices_of(level, <uint32_t>label), sons_of(level, <uint32_t>label)
        level += 1
        choice, son_words = walker.choices[m], level.words if wide else 1
        if choice >= k:
            return False
        son, elder = 0, son_at_site(order, choice, k, backward)
        while son < elder:
            label, twins = sons[site_of_son(order, son, k, backward)], 1
            if son_words > 2:
                twins = min(twins_from(order, sons, son, k, backward, label), elder - son)
            if twins > 1:
                add_multiple(rank, words, level.sizes + label * son_words, son_words, twins)
            else:
                add(rank, words, level.sizes + label * son_words, son_words)
            if twins % 2:
                pass_son(&parity, level, label)
            son += twins
        label = sons[choice]
        backward = next_direction(order, &parity, choice, backward)
    assign(total, words, rank, words)
    return label != DEAD


# `tree` is the walker's own, or the same tree with wider sizes. Each loop is compiled twice, so
# that a rank of one word stays in a register.
def unrank(TreeWalker walker, Tree tree, const uint64_t[:, ::1] ranks, uint16_t[:, ::1] rows):
    """Write the row at each rank, and leave the walker at the last. There must be at least one."""
    cdef Py_ssize_t index
    with nogil:
        for index in range(ranks.shape[0]):
            if ranks.shape[1] == 1:
                find_choices(walker, tree, &ranks[index, 0], False)
            else:
                find_choices(walker, tree, &ranks[index, 0], True)
            walker.build_row()
            memcpy(&rows[index, 0], walker.row, tree.n * sizeof(uint16_t))
            tick(&walker.watch, tree.n * tree.n)
    walker.stand_at_choices()


def rank(TreeWalker walker, Tree tree, const uint16_t[:, ::1] rows, uint64_t[:, ::1] ranks):
    """Write the rank of each row. Return the number of rows before the first non-member."""
    cdef Py_ssize_t index = 0
    with nogil:
        while index < rows.shape[0]:
            walker.read_choices(&rows[index, 0])
            if not (
                add_up_choices(walker, tree, &ranks[index, 0], False) if ranks.shape[1] == 1
                else add_up_choices(walker, tree, &ranks[index, 0], True)
            ):
                break
            index += 1
            tick(&walker.watch, tree.n * tree.n)
    return index


@cython.final
cdef class SingleRanks:
    """The short path between one rank of 64 bits and its row."""

    cdef TreeWalker walker
    cdef bint inverse, reverse, complement
    cdef uint64_t count
    cdef int lowest
    cdef object dtype

    def __init__(self, TreeWalker walker, uint64_t count, symmetry, int lowest, dtype):
        self.inverse, self.reverse, self.complement = symmetry
        self.walker, self.count, self.lowest, self.dtype = walker, count, lowest, dtype

    cdef inline (int, int) mirrored(self, int at, int value) noexcept:
        cdef int last = self.walker.n - 1
        return last - at if self.reverse else at, last - value if self.complement else value

    @cython.critical_section
    def row_at(self, rank):
        """Return the row, or None unless the rank is in range and counts from the start."""
        if not 0 <= rank < self.count:
            return None
        cdef uint64_t given = rank
        cdef int n = self.walker.n, j, at, value
        cdef uint16_t row[SHORT_ROW]
        find_choices(self.walker, self.walker.tree, &given, False)
        self.walker.build_row()
        for j in range(n):
            value = self.walker.row[j]
            at, value = self.mirrored(value, j) if self.inverse else self.mirrored(j, value)
            row[at] = <uint16_t>value
        return new_row(row, n, self.lowest, self.dtype)

    @cython.critical_section
    def rank_of(self, perm):
        """Return the rank, or None unless this is a row of the tree in a plain form."""
        cdef uint16_t row[SHORT_ROW]
        cdef uint16_t canonical[SHORT_ROW]
        cdef uint64_t found
        cdef int lowest, j, at, value
        if read_row(perm, row, &lowest) != self.walker.n:
            return None
        for j in range(self.walker.n):
            at, value = self.mirrored(j, row[j])
            canonical[value if self.inverse else at] = <uint16_t>(at if self.inverse else value)
        self.walker.read_choices(canonical)
        return found if add_up_choices(self.walker, self.walker.tree, &found, False) else None
