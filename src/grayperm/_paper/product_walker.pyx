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

from .._rows.writer.blocks cimport BLOCK_ROWS, BlockWalker
from .._rows.writer.encoder cimport GROUP, Block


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
        """Write the entries that the hole's split decides, and place its two factors."""

    cdef int read_split(self, const Hole* hole, const uint16_t* row) noexcept nogil:
        """Return the only split that could give this row. It may be out of range if none does."""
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
                divide(self, hole, 1, &empty[0], &empty[1])
            return rest
        hole.next = rest
        hole.rows = min(self.small_counts[hole.size] * (rest.rows if rest else 1), BLOCK_ROWS + 1)
        hole.total_size = hole.size + (rest.total_size if rest else 0)
        return hole

    cdef void split(self, int i) noexcept nogil:
        cdef Hole* hole = self.heads[self.depth]
        cdef Hole* left = &self.holes[2 * self.depth + 1]
        cdef Hole* right = left + 1
        divide(self, hole, i, left, right)
        left.backward = hole.backward ^ left_is_reversed(self, hole.size, i)
        # Going backward, the right factor starts as the last j left it: P(i) + c[i-1] = P(i + 1).
        right.backward = not self.odd_prefix[i + hole.backward] if i else hole.backward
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
        if not hole:
            return 0
        # One shuffle must be able to choose among all the values, including the extra one of Φ.
        return hole.rows if hole.rows <= BLOCK_ROWS and hole.total_size < GROUP else 0

    cdef uint64_t shape(self) noexcept nogil:
        cdef Hole* hole = self.heads[self.depth]
        cdef uint64_t shape = 0
        while hole:  # each hole at least doubles the rows, so five bits for each fit
            shape = shape << 5 | hole.size << 1 | hole.backward
            hole = hole.next
        return shape

    cdef void add_movers(self, Block* block, int reserved) noexcept nogil:
        """Add the holes of an inverse permutation as movers, after the first `reserved`."""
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
