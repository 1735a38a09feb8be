"""Finds the sons of prefixes, for rows of up to 64 entries.

A prefix's state is the mask of its unused values. With patterns or precedences, a mask follows for
each unused value v, in rising order: the values that may no longer come after v. So v can come next
exactly if its mask holds no unused value.
"""
cimport cython
from libc.stdint cimport int32_t, uint64_t, uint8_t
from libc.string cimport memcpy

from .._runtime.bits cimport count_bits, highest_bit, lowest_bit
from .._runtime.native cimport Watch, tick

cdef enum:
    WIDTH = 64
    COPIED = 16  # rows are copied so many bytes at a time

LONGEST = WIDTH
SLACK = COPIED  # the bytes that must follow a matrix of prefixes


cdef struct Slots:
    int32_t below, above


cdef struct HeadStep:
    Slots own, next_to_last, last  # where each entry must lie, among those placed so far
    int32_t ends_rising, remaining


cdef struct Prefix:
    const uint8_t* row
    int length, left, lowest
    uint64_t unused
    uint64_t* masks
    uint64_t bits[WIDTH]  # one for each unused value
    uint64_t left_of[WIDTH]  # for each used value, those to its left
    uint64_t over[WIDTH + 2]  # for each slot, the values above its entry
    uint64_t under[WIDTH + 2]
    Watch watch


cdef inline uint64_t above(uint64_t bit) noexcept nogil:
    return 0 - (bit << 1)


cdef inline uint64_t lowest_of(uint64_t mask) noexcept nogil:
    return mask & (0 - mask)


cdef inline uint64_t between(Prefix* prefix, Slots slots) noexcept nogil:
    return prefix.over[slots.below] & prefix.under[slots.above]


cdef inline uint64_t bit_at(Prefix* prefix, int position) noexcept nogil:
    return <uint64_t>1 << (prefix.row[position] - prefix.lowest)


cdef inline void forbid(
    Prefix* prefix, uint64_t firsts, uint64_t seconds, bint rising
) noexcept nogil:
    """Forbid a rectangle of pairs: one of `firsts`, and later one of `seconds`."""
    cdef uint64_t bit, flip = 0 - <uint64_t>rising
    cdef int j
    for j in range(prefix.left):
        bit = prefix.bits[j]
        prefix.masks[j] |= seconds & ((bit - 1) ^ flip) & ~bit & (0 - <uint64_t>(bit & firsts != 0))


cdef int place(Prefix* prefix, const HeadStep* step, int slot, uint64_t choices) except -1 nogil:
    """Place an entry of a head on each of some values, and the entries before it further left."""
    cdef uint64_t bit, firsts, seconds, earlier
    while choices:
        bit = lowest_of(choices)
        choices ^= bit
        prefix.over[slot], prefix.under[slot] = above(bit), bit - 1
        firsts = between(prefix, step.next_to_last) & prefix.unused
        seconds = between(prefix, step.last) & prefix.unused
        if not (firsts and seconds):
            continue
        if not step.remaining:
            forbid(prefix, firsts, seconds, step.ends_rising)
            continue
        tick(&prefix.watch, 50)
        earlier = prefix.left_of[lowest_bit(bit)]
        if step.remaining == 1 or count_bits(earlier) >= step.remaining:
            place(prefix, step + 1, slot + 1, earlier & between(prefix, step[1].own))
    return 0


@cython.final
cdef class SonFinder:
    """The masks of one set at one length. It is immutable, so threads share it.

    `cells` has a row for each position, and these columns: the values that it allows; the earlier
    positions whose entries must be below it, and above it; and how many later ones must be.
    """

    cdef int n, lowest, longest_head
    cdef bint involutions, has_cells
    cdef const int32_t[:, ::1] steps
    cdef const uint64_t[:, ::1] cells
    cdef const uint64_t[::1] may_follow

    def __init__(self, int lowest, steps, cells, may_follow, bint involutions):
        self.n, self.lowest, self.involutions = len(cells), lowest, involutions
        self.steps, self.cells, self.may_follow = steps, cells, may_follow
        self.longest_head = 1 + steps[:, 7].max(initial=-1)
        self.has_cells = cells[:, 1:].any()
        for position in range(self.n):
            self.has_cells |= count_bits(self.cells[position, 0]) < self.n

    cdef int forbid_after_heads(self, Prefix* prefix) except -1 nogil:
        """Find each head that ends at the newest entry."""
        cdef uint64_t newest = bit_at(prefix, prefix.length - 1), used = 0
        cdef const HeadStep* step = <const HeadStep*>&self.steps[0, 0]
        cdef const HeadStep* end = step + self.steps.shape[0]
        cdef int position
        if self.longest_head > 2:
            for position in range(prefix.length):
                prefix.left_of[prefix.row[position] - prefix.lowest] = used
                used |= bit_at(prefix, position)
        else:
            used = ~<uint64_t>0 >> (WIDTH - self.n) & ~prefix.unused
            prefix.left_of[prefix.row[prefix.length - 1] - prefix.lowest] = used ^ newest
        while step < end:
            if step.remaining < prefix.length:
                place(prefix, step, 2, newest)
            step += step.remaining + 1
        return tick(&prefix.watch, 10 * self.steps.shape[0])

    cdef uint64_t fitting(self, Prefix* prefix, int position) noexcept nogil:
        """Return the unused values that a later position can still take."""
        cdef uint64_t fits = self.cells[position, 0] & prefix.unused
        cdef uint64_t filled = (<uint64_t>1 << prefix.length) - 1
        cdef uint64_t lower = self.cells[position, 1] & filled
        cdef uint64_t higher = self.cells[position, 2] & filled
        while lower:
            fits &= above(bit_at(prefix, lowest_bit(lower)))
            lower &= lower - 1
        while higher:
            fits &= bit_at(prefix, lowest_bit(higher)) - 1
            higher &= higher - 1
        return fits

    cdef uint64_t allowed_by_cells(self, Prefix* prefix) noexcept nogil:
        """Return the values that fit the next position, and leave some for each later one."""
        cdef uint64_t choices = self.fitting(prefix, prefix.length), later = 0, fits, rest
        cdef int position
        for position in range(prefix.length + 1, self.n):
            fits = self.fitting(prefix, position)
            if not fits & (fits - 1):
                choices &= ~fits if fits else 0
            later |= fits
        rest = prefix.unused & ~later  # these values must come now
        if rest:
            choices &= 0 if rest & (rest - 1) else rest
        rest = prefix.unused
        for _ in range(self.cells[prefix.length, 3]):
            rest &= rest - 1
        for _ in range(self.cells[prefix.length, 4]):
            rest = rest ^ <uint64_t>1 << highest_bit(rest) if rest else 0
        return choices & rest

    cdef uint64_t next_values(self, Prefix* prefix, bint has_masks) noexcept nogil:
        cdef uint64_t choices = 0 if has_masks else prefix.unused
        cdef int j, m = prefix.length
        for j in range(prefix.left * has_masks):
            choices |= prefix.bits[j] & (0 - <uint64_t>(prefix.masks[j] & prefix.unused == 0))
        if m:
            choices &= self.may_follow[prefix.row[m - 1] - prefix.lowest]
        if self.involutions:
            for j in range(m):
                if prefix.row[j] - prefix.lowest == m:
                    choices &= <uint64_t>1 << j
            if prefix.unused >> m & 1:
                choices &= 0 - (<uint64_t>1 << m)
        return choices & self.allowed_by_cells(prefix) if self.has_cells and choices else choices

    def expand(
        self,
        const uint8_t[:, ::1] rows,
        const Py_ssize_t[::1] chosen,
        const int32_t[::1] fathers,
        const uint64_t[:, ::1] old_states,
        uint64_t[:, ::1] states,
        uint8_t[::1] sons,
        int32_t[::1] sons_fathers,
    ):
        """Write the states and the sons of the chosen prefixes, until there is no room for more.

        A prefix's state is made from its father's, which is in `old_states`. Return how many
        prefixes were taken, and the number of their sons.
        """
        cdef Prefix prefix
        cdef bint has_masks = old_states.shape[1] > 1
        cdef Py_ssize_t taken = 0, found = 0, most = min(chosen.shape[0], states.shape[0])
        cdef int m = rows.shape[1], j
        cdef uint64_t newest, passed, rest, bit, choices
        cdef const uint64_t* old
        cdef uint8_t* son = &sons[0]
        prefix.length, prefix.left, prefix.lowest = m, self.n - m, self.lowest
        prefix.watch = Watch(0, 0)
        prefix.over[0] = prefix.under[1] = ~<uint64_t>0
        with nogil:
            while taken < most and found + prefix.left <= sons_fathers.shape[0]:
                prefix.row = &rows[chosen[taken], 0] if m else NULL
                old = &old_states[fathers[chosen[taken]], 0]
                newest = bit_at(&prefix, m - 1) if m else 0
                passed = newest if m else ~<uint64_t>0
                states[taken, 0] = prefix.unused = old[0] ^ newest
                prefix.masks = &states[taken, 0] + 1
                rest = prefix.unused
                for j in range(prefix.left * has_masks):  # drop the mask of the newest entry
                    prefix.bits[j] = bit = lowest_of(rest)
                    prefix.masks[j] = old[1 + j + (bit > passed)]
                    rest ^= bit
                if m and self.longest_head and prefix.left > 1:
                    self.forbid_after_heads(&prefix)
                choices = self.next_values(&prefix, has_masks)
                while choices:
                    for j in range((m + COPIED - 1) // COPIED):
                        memcpy(son + j * COPIED, prefix.row + j * COPIED, COPIED)
                    son[m], sons_fathers[found] = lowest_bit(choices) + self.lowest, taken
                    son, found = son + m + 1, found + 1
                    choices &= choices - 1
                taken += 1
        return taken, found


def extend(const uint8_t[:, ::1] prefixes, int lowest, bint rising, uint8_t[:, ::1] out):
    """Write each prefix from 0, and after it the unused values in rising or falling order.

    If `out` is no wider than the prefixes, write each as the pattern that it forms.
    """
    cdef int m = prefixes.shape[1], n = out.shape[1], j
    cdef uint64_t used
    cdef Py_ssize_t i
    with nogil:
        for i in range(prefixes.shape[0]):
            used = 0
            for j in range(m):
                out[i, j] = prefixes[i, j] - lowest
                used |= <uint64_t>1 << out[i, j]
            for j in range(m if n == m else 0):
                out[i, j] = count_bits(used & ((<uint64_t>1 << out[i, j]) - 1))
            for j in range(m, n):
                out[i, j if rising else n - 1 + m - j] = lowest_bit(~used)
                used |= used + 1
