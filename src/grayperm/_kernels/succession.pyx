"""Generating trees with a succession function (section 4):

    a node has k active sites, the rightmost; its son at site i has χ(i, k).

The sons in the order of sons.pxd give C_n, Algorithm 2 and the reflected lists. The descendants d
levels below a node rearrange its last k - 1 entries and the d new values, so a subtree's shape is
k, d and the directions in it.

The tables come from _succession.py: chi[k, i - 1] is χ(i, k), sizes[d, k] is the number of
descendants d levels down, and bit d of odd_sizes[k] is its parity.
"""
cimport cython
from libc.stdint cimport uint16_t, uint64_t
from libc.string cimport memcpy, memset

from .blocks cimport BLOCK_ROWS, BlockWalker
from .common cimport MAX_N, rank_t
from .pulse cimport tick
from .sons cimport Rule, points_down, site_of_son
from .stamp cimport MAX_WIDTH, Block

cdef enum:
    WORDS = MAX_N // 64 + 1


@cython.final
cdef class SuccessionWalker(BlockWalker):
    """At depth m the row is a permutation of length m, followed by the later values in order."""

    def __init__(self, int n, Rule rule, chi, sizes, odd_sizes, bint inverse):
        super().__init__(n, inverse)
        self.n, self.rule = n, rule
        self.chi, self.sizes, self.odd_sizes = chi, sizes, odd_sizes

    cdef void restart(self) noexcept nogil:
        cdef int j
        for j in range(self.n):
            self.row[j] = j
        self.depth = 0
        self.active[0] = 1
        self.backward[0] = False

    cdef void insert(self, int site) noexcept nogil:
        cdef int m = self.depth
        move_left(self.row + m, site)
        self.sites[m] = site
        self.active[m + 1] = self.chi[self.active[m], site]
        if self.rule.directed:
            self.backward[m + 1] = points_down(site, self.backward[m])
        self.depth += 1

    cdef int children(self) noexcept nogil:
        return self.active[self.depth] if self.depth < self.n else 0

    cdef void descend(self, int child) noexcept nogil:
        cdef int m = self.depth
        self.taken[m] = child
        self.insert(site_of_son(self.rule, child, self.active[m], self.backward[m]))

    cdef void ascend(self) noexcept nogil:
        if self.rule.alternating:
            self.backward[self.depth] ^= 1
        self.depth -= 1
        move_back(self.row + self.depth, self.sites[self.depth])

    cdef int block_rows(self) noexcept nogil:
        cdef int k = self.active[self.depth], d = self.n - self.depth
        if self.sizes[d, k] > BLOCK_ROWS or k - 1 + d > MAX_WIDTH:
            return 0
        return <int>self.sizes[d, k]

    cdef uint64_t shape(self) noexcept nogil:
        cdef int k = self.active[self.depth], d = self.n - self.depth, level
        cdef uint64_t directions = 0
        for level in range(d if self.rule.alternating else 1):
            directions |= self.backward[self.depth + level] << level
        return directions << 16 | k << 8 | d

    cdef void describe(self, Block* block) noexcept nogil:
        cdef int k = self.active[self.depth], d = self.n - self.depth, slot
        cdef int width = k - 1 + d, first = self.n - width
        block.width = block.choices = width
        for slot in range(width):
            block.positions[slot] = first + slot
            block.values[slot] = self.row[first + slot]

    cdef void pass_over(self) noexcept nogil:
        cdef uint64_t odd = self.odd_sizes[self.active[self.depth], 0]
        cdef int d
        if self.rule.alternating:
            for d in range(1, self.n - self.depth):
                self.backward[self.depth + d] ^= odd >> d & 1


cdef inline void move_left(uint16_t* entry, int places) noexcept nogil:
    """Algorithm 2's transpositions, which carry the new maximum to its site."""
    while places:
        entry -= 1
        entry[0], entry[1] = entry[1], entry[0]
        places -= 1


cdef inline void move_back(uint16_t* home, int places) noexcept nogil:
    while places:
        home[-places], home[1 - places] = home[1 - places], home[-places]
        places -= 1


# Going down from the root, bit d of `parity` tells whether an odd number of nodes lie to the
# left, d levels below the current one. Only the alternating orders need it.
cdef inline void pass_son(SuccessionWalker walker, uint64_t* parity, int k) noexcept nogil:
    cdef Py_ssize_t word
    if walker.rule.alternating:
        for word in range(walker.odd_sizes.shape[1]):
            parity[word] ^= walker.odd_sizes[k, word]


cdef inline bint next_level(SuccessionWalker walker, uint64_t* parity) noexcept nogil:
    """Return the current level's bit, and drop it."""
    cdef bint odd = parity[0] & 1
    cdef Py_ssize_t word
    for word in range(walker.odd_sizes.shape[1]):
        parity[word] = parity[word] >> 1 | parity[word + 1] << 63
    return odd


def unrank(
    SuccessionWalker walker, rank_t[:, ::1] sizes, rank_t[::1] ranks, uint16_t[:, ::1] rows
):
    """Write the row at each rank, and leave the walker at the last."""
    cdef uint64_t parity[WORDS + 1]
    cdef rank_t rank, size
    cdef Py_ssize_t index
    cdef int n = walker.n, m, k, son, site
    with nogil(rank_t is not object):
        for index in range(ranks.shape[0]):
            rank = ranks[index]
            memset(parity, 0, sizeof(parity))
            walker.restart()
            for m in range(n):
                k, son = walker.active[m], 0
                while True:
                    site = site_of_son(walker.rule, son, k, walker.backward[m])
                    size = sizes[n - m - 1, walker.chi[k, site]]
                    if rank < size:
                        break
                    rank -= size
                    pass_son(walker, parity, walker.chi[k, site])
                    son += 1
                walker.taken[m] = son
                walker.insert(site)
                if walker.rule.alternating:
                    walker.backward[m + 1] = next_level(walker, parity)
            memcpy(&rows[index, 0], walker.row, n * sizeof(uint16_t))
            tick(&walker.pulse, n * n)
    walker.start_at_leaf()


def rank(
    SuccessionWalker walker, rank_t[:, ::1] sizes, const uint16_t[:, ::1] rows, rank_t[::1] ranks
):
    """Write the rank of each row. Return the number of rows before the first non-member."""
    cdef uint64_t parity[WORDS + 1]
    cdef rank_t total
    cdef Py_ssize_t index = 0
    cdef int n = walker.n, m, k, son, site
    cdef bint backward
    with nogil(rank_t is not object):
        while index < rows.shape[0] and read_sites(walker, &rows[index, 0]):
            memset(parity, 0, sizeof(parity))
            total, backward = 0, False
            for m in range(n):
                k, son = walker.active[m], 0
                while True:
                    site = site_of_son(walker.rule, son, k, backward)
                    if site == walker.sites[m]:
                        break
                    total += sizes[n - m - 1, walker.chi[k, site]]
                    pass_son(walker, parity, walker.chi[k, site])
                    son += 1
                if walker.rule.directed:
                    backward = points_down(site, backward)
                elif walker.rule.alternating:
                    backward = next_level(walker, parity)
            ranks[index] = total
            index += 1
            tick(&walker.pulse, n * n)
    return index


cdef bint read_sites(SuccessionWalker walker, const uint16_t* row) noexcept nogil:
    """Note the sites that lead to a permutation, and say whether all were active."""
    cdef int n = walker.n, m, j, later
    cdef uint16_t smaller
    for j in range(n):
        smaller = 0
        for later in range(j + 1, n):
            smaller += row[later] < row[j]
        walker.sites[row[j]] = smaller
    walker.active[0] = 1
    for m in range(n):
        if walker.sites[m] >= walker.active[m]:
            return False
        walker.active[m + 1] = walker.chi[walker.active[m], walker.sites[m]]
    return True
