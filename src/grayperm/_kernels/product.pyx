"""The recurrence that D_n (section 2) and S_n (section 3) have in common.

With c[m] the length of the list X_m, and P(i) = c[0] + ... + c[i-2],

    X_m = the sum over i = first..m, j = 1..c[i-1], k = 1..c[m-i] of
          (X_{i-1}^{m+i+first}(j), X_{m-i}^{j+P(i)+1}(k)),

where an even exponent reverses a list. D_n has first = 1 and P = A. S_n has first = 0 and P = B,
and its split i = 0 is the term e S_{m-1}.

The walk keeps a list of holes, the slowest first, and splits the first into a left and a right
one. A hole turns round each time it has run through its list, which is the exponent's j.
"""
from libc.stdint cimport uint16_t, uint64_t
from libc.string cimport memcmp, memcpy

from .blocks cimport BLOCK_ROWS, BlockWalker
from .common cimport rank_t
from .pulse cimport tick
from .stamp cimport GROUP, Block

import numpy as np


cdef class ProductWalker(BlockWalker):
    """The root is holes[0], and the split at depth d makes holes[2d + 1] and holes[2d + 2]."""

    def __init__(self, counts, int first_split, int length, bint inverse):
        cdef int m
        super().__init__(length, inverse)
        self.size = len(counts) - 1
        self.first_split = first_split
        for m, count in enumerate(counts):
            self.small_counts[m] = min(count, BLOCK_ROWS + 1)
            if m < self.size:
                self.odd_prefix[m + 2] = self.odd_prefix[m + 1] ^ <bint>(count & 1)

    cdef void write_split(self, const Hole* hole, Hole* left, Hole* right) noexcept nogil:
        """Write what the hole's split decides, and place its two parts."""

    cdef int read_split(self, const Hole* hole, const uint16_t* row) noexcept nogil:
        """The only split that could give this row. It may be out of range if none does."""
        return -1

    cdef void restart(self) noexcept nogil:
        self.depth = 0
        self.row[0] = 0
        self.holes[0] = Hole(self.size, 0, 0, False, 0, 0, 0, NULL)
        self.heads[0] = self.push(&self.holes[0], NULL)

    cdef Hole* push(self, Hole* hole, Hole* rest) noexcept nogil:
        """Put a hole before the rest, unless its list has one row: D_1 is written at once."""
        cdef Hole[2] empty
        if self.small_counts[hole.size] == 1:
            if hole.size:
                hole.split = 1
                self.write_split(hole, &empty[0], &empty[1])
            return rest
        hole.next = rest
        hole.rows = min(self.small_counts[hole.size] * (rest.rows if rest else 1), BLOCK_ROWS + 1)
        hole.total_size = hole.size + (rest.total_size if rest else 0)
        return hole

    cdef void split(self, int i) noexcept nogil:
        cdef Hole* hole = self.heads[self.depth]
        cdef Hole* left = &self.holes[2 * self.depth + 1]
        cdef Hole* right = left + 1
        hole.split = i
        left.size = max(i - 1, 0)
        right.size = hole.size - 1 - left.size
        left.backward = hole.backward ^ ((hole.size + i + self.first_split) % 2 == 0)
        # Going backward, the right part starts as the last j left it: P(i) + c[i-1] = P(i + 1).
        right.backward = not self.odd_prefix[i + hole.backward] if i else hole.backward
        self.write_split(hole, left, right)
        self.taken[self.depth] = hole.size - i if hole.backward else i - self.first_split
        self.depth += 1
        self.heads[self.depth] = self.push(left, self.push(right, hole.next))

    cdef int children(self) noexcept nogil:
        cdef Hole* hole = self.heads[self.depth]
        return hole.size + 1 - self.first_split if hole else 0

    cdef void descend(self, int child) noexcept nogil:
        cdef Hole* hole = self.heads[self.depth]
        self.split(hole.size - child if hole.backward else self.first_split + child)

    cdef void ascend(self) noexcept nogil:
        if self.heads[self.depth]:
            self.heads[self.depth].backward ^= 1
        self.depth -= 1

    cdef int block_rows(self) noexcept nogil:
        cdef Hole* hole = self.heads[self.depth]
        # One shuffle should be able to choose among all the values, with Φ's extra one.
        return hole.rows if hole.rows <= BLOCK_ROWS and hole.total_size < GROUP else 0

    cdef uint64_t shape(self) noexcept nogil:
        cdef Hole* hole = self.heads[self.depth]
        cdef uint64_t shape = 0
        while hole:  # each at least doubles the rows, so five bits for each fit
            shape = shape << 5 | hole.size << 1 | hole.backward
            hole = hole.next
        return shape

    cdef void add_slots(self, Block* block, int reserved) noexcept nogil:
        """Describe the holes of an inverse permutation whose first `reserved` entries are apart."""
        cdef Hole* hole = self.heads[self.depth]
        cdef int entry, width = reserved
        while hole:
            for entry in range(reserved, reserved + hole.size):
                block.positions[width] = hole.value + entry
                block.values[width] = self.row[hole.value + entry] = hole.position + entry
                width += 1
            hole = hole.next
        block.width = block.choices = width

    cdef void pass_over(self) noexcept nogil:
        # A hole is run through once for each row of those before it.
        cdef Hole* hole = self.heads[self.depth]
        while hole.next and self.small_counts[hole.size] % 2:
            hole = hole.next
            hole.backward ^= 1

    cdef bint follow(self, const uint16_t* row) noexcept nogil:
        """Descend to this row, if it is in the list."""
        cdef Hole* hole
        cdef int i
        self.restart()
        while self.heads[self.depth]:
            hole = self.heads[self.depth]
            i = self.read_split(hole, row)
            if not self.first_split <= i <= hole.size:
                return False
            self.split(i)
        return memcmp(self.row, row, self.block.length * sizeof(uint16_t)) == 0


def unrank(ProductWalker walker, rank_t[::1] counts, rank_t[::1] ranks, uint16_t[:, ::1] rows):
    """Write the row at each rank, and leave the walker at the last."""
    cdef rank_t[::1] hole_ranks = np.zeros(2 * walker.size + 3, np.asarray(counts).dtype)
    cdef rank_t rank, term, j, k
    cdef Hole* hole
    cdef Py_ssize_t index
    cdef int i, m, step, left
    with nogil(rank_t is not object):
        for index in range(ranks.shape[0]):
            walker.restart()
            hole_ranks[0] = ranks[index]
            while walker.heads[walker.depth]:
                hole = walker.heads[walker.depth]
                m = hole.size
                rank = hole_ranks[hole - walker.holes]
                # The terms at the two ends are the longest, so search from the nearer end.
                i, step = walker.first_split, 1
                if rank > counts[m] >> 1:
                    i, step, rank = m, -1, counts[m] - 1 - rank
                while True:
                    term = counts[i - 1] * counts[m - i] if i else counts[m - 1]
                    if rank < term:
                        break
                    rank -= term
                    i += step
                if step < 0:
                    rank = term - 1 - rank

                left = 2 * walker.depth + 1
                walker.split(i)
                if i == 0:
                    hole_ranks[left + 1] = rank
                    continue
                j = rank // counts[m - i]
                k = rank - j * counts[m - i]
                if walker.holes[left].backward != hole.backward:
                    hole_ranks[left] = counts[i - 1] - 1 - j
                else:
                    hole_ranks[left] = j
                if <bint>(j & 1) == walker.odd_prefix[i]:
                    hole_ranks[left + 1] = counts[m - i] - 1 - k
                    walker.holes[left + 1].backward = not hole.backward
                else:
                    hole_ranks[left + 1] = k
                    walker.holes[left + 1].backward = hole.backward
            memcpy(&rows[index, 0], walker.row, rows.shape[1] * sizeof(uint16_t))
            tick(&walker.pulse, walker.size * walker.size)
    walker.start_at_leaf()


def rank(
    ProductWalker walker, rank_t[::1] counts, const uint16_t[:, ::1] rows, rank_t[::1] ranks
):
    """Write the rank of each row. Return the number of rows before the first non-member."""
    cdef rank_t[::1] hole_ranks = np.zeros(2 * walker.size + 3, np.asarray(counts).dtype)
    cdef rank_t total, j, k
    cdef Hole* hole
    cdef Py_ssize_t index = 0
    cdef int depth, i, m, t, left
    with nogil(rank_t is not object):
        while index < rows.shape[0] and walker.follow(&rows[index, 0]):
            for depth in reversed(range(walker.depth)):
                hole = walker.heads[depth]
                m, i, left = hole.size, hole.split, 2 * depth + 1
                j, k = hole_ranks[left], hole_ranks[left + 1]
                hole_ranks[left] = hole_ranks[left + 1] = 0  # the rank in a list of one row
                total = k
                if i:
                    if walker.holes[left].backward != hole.backward:
                        j = counts[i - 1] - 1 - j
                    if <bint>(j & 1) == walker.odd_prefix[i]:
                        k = counts[m - i] - 1 - k
                    total = j * counts[m - i] + k
                    if 2 * i > m:
                        total += counts[m]
                        for t in range(i, m + 1):
                            total -= counts[t - 1] * counts[m - t]
                    else:
                        for t in range(walker.first_split, i):
                            total += counts[t - 1] * counts[m - t] if t else counts[m - 1]
                hole_ranks[hole - walker.holes] = total
            ranks[index] = hole_ranks[0]
            index += 1
            tick(&walker.pulse, walker.size * walker.size)
    return index


def translate(
    ProductWalker source, ProductWalker target, const uint16_t[:, ::1] rows, uint16_t[:, ::1] out
):
    """Write the rows of `target` that have the same splits. Return as `rank` does."""
    cdef Py_ssize_t index = 0
    cdef int depth
    with nogil:
        while index < rows.shape[0] and source.follow(&rows[index, 0]):
            target.restart()
            for depth in range(source.depth):
                target.split(source.heads[depth].split)
            memcpy(&out[index, 0], target.row, out.shape[1] * sizeof(uint16_t))
            index += 1
            tick(&source.pulse, 20 * source.size)
    return index
