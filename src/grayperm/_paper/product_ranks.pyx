"""Ranks in the lists of product_walker.pyx.

A hole of size m is m splits. Numbered from left to right, a hole's own is followed by those of its
left part and then those of its right, and the arrays here are indexed by that number, the step.

In a batch the splits are as good as random, so the loops avoid branches: an empty part goes to a
spare step at the end, and rank j of a reversed list is j + reversed * (count - 1 - 2 * j).
"""
cimport cython
from libc.stdint cimport UINT64_MAX, int16_t, uint16_t, uint64_t
from libc.string cimport memcmp, memcpy

from .._runtime.bits cimport MAX_N, choose
from .._runtime.native cimport tick
from .._runtime.words cimport (
    MAX_WORDS, add, add_product, assign, count_from_end, less, long_divide, subtract, words_used,
)
from .product_walker cimport Hole, ProductWalker, divide, left_is_reversed

import numpy as np

cdef enum:
    STRIDE = 6
    LANES = 4  # rows that are unranked in turn, so that their divisions overlap
    SPLITS = 7 * STRIDE  # exceeds the splits of any list whose ranks fit 64 bits

cdef struct Split:
    int16_t size
    int16_t i
    int16_t right_reversed

cdef struct Factors:
    int left_size
    int right_size
    int left  # the steps of the two factors
    int right


@cython.final
cdef class WideCounts:
    """The length of the list of each size, in 64-bit words. Sizes below `narrow` need one word."""

    cdef const uint64_t[:, ::1] lines
    cdef int words[MAX_N + 1]
    cdef int first_split
    cdef int narrow
    cdef uint64_t low[SPLITS]
    cdef uint64_t starts[SPLITS][SPLITS]  # [m][i]: the rank at which split i starts, for size m

    def __init__(self, lines, int first_split):
        cdef int m, i
        self.lines, self.first_split = lines, first_split
        for m in range(len(lines)):
            self.words[m] = words_used(&self.lines[m, 0], <int>self.lines.shape[1])
            self.narrow += self.words[m] == 1
        for m in range(self.narrow):
            self.low[m] = self.lines[m, 0]
            for i in range(first_split, SPLITS - 1):
                self.starts[m][i + 1] = self.starts[m][i] if i < m else UINT64_MAX
                if i < m:
                    self.add_term(&self.starts[m][i + 1], m, i)

    cdef void add_term(self, uint64_t* total, int m, int i) noexcept nogil:
        """Add the number of rows of size m that have the split i."""
        cdef int left = i - (i > 0), right = m - 1 - left
        add_product(
            total, self.words[m], &self.lines[left, 0], self.words[left], &self.lines[right, 0],
            self.words[right],
        )


cdef inline int look_up_split(const uint64_t* starts, uint64_t rank) noexcept nogil:
    cdef int coarse = 0, fine = 0, t
    for t in range(1, SPLITS // STRIDE):
        coarse += starts[t * STRIDE] <= rank
    for t in range(1, STRIDE):
        fine += starts[coarse * STRIDE + t] <= rank
    return coarse * STRIDE + fine


cdef inline int right_is_reversed(ProductWalker walker, int i, int j_parity) noexcept nogil:
    """Return whether the right factor is reversed. j counts from 0."""
    return (j_parity == walker.odd_prefix[i]) & (i > 0)


cdef inline Factors factors_of(ProductWalker walker, int step, int m, int i) noexcept nogil:
    cdef Factors factors
    factors.left_size = i - (i > 0)
    factors.right_size = m - 1 - factors.left_size
    factors.left = choose(factors.left_size, step + 1, walker.size)
    factors.right = choose(factors.right_size, step + 1 + factors.left_size, walker.size)
    return factors


cdef inline void start_row(ProductWalker walker) noexcept nogil:
    walker.row[0] = 0
    walker.holes[0].position = walker.holes[0].value = 0


cdef inline void take_split(ProductWalker walker, int step, int m, int i) noexcept nogil:
    cdef Factors factors = factors_of(walker, step, m, i)
    cdef Hole* holes = walker.holes
    holes[step].size = m
    divide(walker, &holes[step], i, &holes[factors.left], &holes[factors.right])


cdef inline void build_row(ProductWalker walker, const Split* splits) noexcept nogil:
    cdef int step
    start_row(walker)
    for step in range(walker.size):
        take_split(walker, step, splits[step].size, splits[step].i)


cdef inline bint follow(ProductWalker walker, const uint16_t* row, Split* splits) noexcept nogil:
    """Find the splits that give a row. Return whether the row is in the list."""
    cdef int step, m, i
    start_row(walker)
    walker.holes[0].size = walker.size
    for step in range(walker.size):
        m, i = walker.holes[step].size, walker.read_split(&walker.holes[step], row)
        if not walker.first_split <= i <= m:
            return False
        take_split(walker, step, m, i)
        splits[step].size, splits[step].i = m, i
    return memcmp(walker.row, row, walker.block.length * sizeof(uint16_t)) == 0


cdef void stand_at(ProductWalker walker, const Split* splits) noexcept nogil:
    cdef int step, depth
    walker.restart()
    for step in range(walker.size):
        if walker.small_counts[splits[step].size] > 1:
            depth = walker.depth
            walker.split(splits[step].i)
            walker.holes[2 * depth + 2].backward = (
                walker.heads[depth].backward ^ splits[step].right_reversed
            )
    walker.start_at_leaf()


cdef inline void split_narrow(
    ProductWalker walker, WideCounts counts, int step, Split* split, uint64_t* inner, int stride
) noexcept nogil:
    """Find the split that holds a hole's rank, and the ranks of its two factors."""
    cdef uint64_t rank = inner[step * stride], j, k, rights
    cdef int m = split.size, i = look_up_split(counts.starts[m], rank)
    cdef Factors factors = factors_of(walker, step, m, i)
    rank -= counts.starts[m][i]
    rights = counts.low[factors.right_size]
    j = rank // rights
    k = rank - j * rights
    split.i, split.right_reversed = i, right_is_reversed(walker, i, j & 1)
    j += left_is_reversed(walker, m, i) * (counts.low[factors.left_size] - 1 - 2 * j)
    k += split.right_reversed * (rights - 1 - 2 * k)
    split[factors.left - step].size, inner[factors.left * stride] = factors.left_size, j
    split[factors.right - step].size, inner[factors.right * stride] = factors.right_size, k


cdef inline void join_narrow(
    ProductWalker walker, WideCounts counts, int step, Split split, uint64_t* inner, int stride
) noexcept nogil:
    """Compute the rank of a hole from the ranks of its two factors."""
    cdef Factors factors = factors_of(walker, step, split.size, split.i)
    cdef uint64_t j = inner[factors.left * stride], k = inner[factors.right * stride]
    cdef uint64_t lefts = counts.low[factors.left_size], rights = counts.low[factors.right_size]
    j += left_is_reversed(walker, split.size, split.i) * (lefts - 1 - 2 * j)
    k += right_is_reversed(walker, split.i, j & 1) * (rights - 1 - 2 * k)
    inner[step * stride] = counts.starts[split.size][split.i] + j * rights + k


# Past 64 bits, a table of starts would be too large. The terms at the two ends of the sum are by
# far the largest, so the next two functions work from the nearer end.
cdef void split_wide(
    ProductWalker walker, WideCounts counts, int step, Split* split, uint64_t* inner, int stride
) noexcept nogil:
    cdef int m = split.size, words = counts.words[m], i, lefts, rights
    cdef uint64_t* k = inner + step * stride
    cdef uint64_t j[MAX_WORDS]
    cdef uint64_t term[MAX_WORDS]
    cdef Factors factors
    assign(term, words, k, words)
    count_from_end(term, &counts.lines[m, 0], words)
    cdef bint from_end = less(term, words, k, words)
    if from_end:
        assign(k, words, term, words)
    i = m if from_end else walker.first_split
    while True:
        assign(term, words, NULL, 0)
        counts.add_term(term, m, i)
        if less(k, words, term, words):
            break
        subtract(k, words, term, words)
        i += -1 if from_end else 1
    if from_end:
        count_from_end(k, term, words)

    factors = factors_of(walker, step, m, i)
    lefts, rights = counts.words[factors.left_size], counts.words[factors.right_size]
    long_divide(k, words, &counts.lines[factors.right_size, 0], rights, j)
    split.i, split.right_reversed = i, right_is_reversed(walker, i, j[0] & 1)
    if left_is_reversed(walker, m, i):
        count_from_end(j, &counts.lines[factors.left_size, 0], lefts)
    if split.right_reversed:
        count_from_end(k, &counts.lines[factors.right_size, 0], rights)
    split[factors.left - step].size = factors.left_size
    split[factors.right - step].size = factors.right_size
    assign(inner + factors.left * stride, lefts, j, lefts)
    assign(inner + factors.right * stride, rights, k, rights)


cdef void join_wide(
    ProductWalker walker, WideCounts counts, int step, Split split, uint64_t* inner, int stride
) noexcept nogil:
    cdef int m = split.size, i = split.i, words = counts.words[m], t
    cdef Factors factors = factors_of(walker, step, m, i)
    cdef int lefts = counts.words[factors.left_size], rights = counts.words[factors.right_size]
    cdef uint64_t* rank = inner + step * stride
    cdef uint64_t* j = inner + factors.left * stride
    cdef uint64_t* k = inner + factors.right * stride
    cdef uint64_t passed[MAX_WORDS]
    assign(passed, words, NULL, 0)
    for t in range(i if 2 * i > m else walker.first_split, m + 1 if 2 * i > m else i):
        counts.add_term(passed, m, t)
    if 2 * i > m:
        assign(rank, words, &counts.lines[m, 0], words)
        subtract(rank, words, passed, words)
    else:
        assign(rank, words, passed, words)
    if left_is_reversed(walker, m, i):
        count_from_end(j, &counts.lines[factors.left_size, 0], lefts)
    if right_is_reversed(walker, i, j[0] & 1):
        count_from_end(k, &counts.lines[factors.right_size, 0], rights)
    add_product(rank, words, j, lefts, &counts.lines[factors.right_size, 0], rights)
    add(rank, words, k, rights)


def unrank(
    ProductWalker walker, WideCounts counts, const uint64_t[:, ::1] ranks, uint16_t[:, ::1] rows
):
    """Write the row at each rank, and leave the walker at the last. There must be at least one."""
    cdef int stride = <int>ranks.shape[1], lanes = 1, lane, step
    cdef uint64_t[:, ::1] inner = np.zeros((LANES, (walker.size + 1) * stride), np.uint64)
    cdef Split splits[LANES][MAX_N + 1]
    cdef Split* split
    cdef Py_ssize_t first = 0
    with nogil:
        while first < ranks.shape[0]:
            lanes = <int>min(ranks.shape[0] - first, LANES)
            for lane in range(lanes):
                splits[lane][0].size = walker.size
                assign(&inner[lane, 0], stride, &ranks[first + lane, 0], stride)
            for step in range(walker.size):
                for lane in range(lanes):
                    split = &splits[lane][step]
                    if split.size < counts.narrow:
                        split_narrow(walker, counts, step, split, &inner[lane, 0], stride)
                    else:
                        split_wide(walker, counts, step, split, &inner[lane, 0], stride)
            for lane in range(lanes):
                build_row(walker, splits[lane])
                memcpy(&rows[first + lane, 0], walker.row, rows.shape[1] * sizeof(uint16_t))
            first += lanes
            tick(&walker.watch, lanes * walker.size * walker.size)
    stand_at(walker, splits[lanes - 1])


def rank(
    ProductWalker walker, WideCounts counts, const uint16_t[:, ::1] rows, uint64_t[:, ::1] ranks
):
    """Write the rank of each row. Return the number of rows before the first non-member."""
    cdef int stride = <int>ranks.shape[1], step
    cdef uint64_t[::1] inner = np.zeros((walker.size + 1) * stride, np.uint64)
    cdef Split splits[MAX_N]
    cdef Py_ssize_t index = 0
    with nogil:
        while index < rows.shape[0] and follow(walker, &rows[index, 0], splits):
            for step in reversed(range(walker.size)):
                if splits[step].size < counts.narrow:
                    join_narrow(walker, counts, step, splits[step], &inner[0], stride)
                else:
                    join_wide(walker, counts, step, splits[step], &inner[0], stride)
            assign(&ranks[index, 0], stride, &inner[0], stride)
            index += 1
            tick(&walker.watch, walker.size * walker.size)
    return index


def translate(
    ProductWalker source, ProductWalker target, const uint16_t[:, ::1] rows, uint16_t[:, ::1] out
):
    """Write the rows of `target` that have the same splits as the given rows of `source`.

    Return the number of rows before the first non-member.
    """
    cdef Split splits[MAX_N]
    cdef Py_ssize_t index = 0
    with nogil:
        while index < rows.shape[0] and follow(source, &rows[index, 0], splits):
            build_row(target, splits)
            memcpy(&out[index, 0], target.row, out.shape[1] * sizeof(uint16_t))
            index += 1
            tick(&source.watch, 20 * source.size)
    return index
