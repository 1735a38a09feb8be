"""Advances the marks of a prefix tree that take more than a word (docs/rules.md).

A choice v takes the v-th smallest unused value. Every mark is all zeros at the root.
"""
cimport cython
from libc.stdint cimport int32_t, int64_t, int8_t, uint64_t, uint8_t
from libc.string cimport memcpy, memset

from ...._runtime.bits cimport count_bits, lowest_bit

cdef enum:
    MOST_VALUES = 256
    MOST_WORDS = MOST_VALUES // 64


def advance_sides(uint64_t[:, :] masks, const int64_t[::1] choices, int8_t[::1] sides):
    """Apply a choice to each mask, and write its side: the sign of value - position.

    The mask has a bit for each value from the current position up, which is set if the value is
    used. The same number of values below the position are then unused.
    """
    cdef Py_ssize_t edge, word, words = masks.shape[1]
    cdef int64_t above
    cdef uint64_t unused
    with nogil:
        for edge in range(masks.shape[0]):
            above = choices[edge]
            for word in range(words):
                above -= count_bits(masks[edge, word])
            sides[edge] = -1 if above < 0 else above > 0 or masks[edge, 0] & 1
            for word in range(words if above >= 0 else 0):
                unused = ~masks[edge, word]
                while unused and above:
                    unused, above = unused & (unused - 1), above - 1
                if unused:
                    masks[edge, word] |= unused & (0 - unused)
                    break
            for word in range(words):
                masks[edge, word] >>= 1
                if word + 1 < words:
                    masks[edge, word] |= masks[edge, word + 1] << 63


def advance_paths(uint64_t[:, :] marks, const int64_t[::1] choices, int left, uint8_t[::1] closes):
    """Join the open paths by a choice, and write whether it closes a cycle instead.

    Byte u of a mark has the free position at which the path from the u-th unused value ends. Free
    positions count from the current one, and the byte is XORed with u.
    """
    cdef uint8_t ends[MOST_VALUES]
    cdef uint8_t* mark
    cdef uint8_t joined, end
    cdef Py_ssize_t edge
    cdef int u, v
    with nogil:
        for edge in range(marks.shape[0]):
            mark, v = <uint8_t*>&marks[edge, 0], <int>choices[edge]
            joined = mark[v] ^ <uint8_t>v
            closes[edge] = joined == 0
            for u in range(left):
                end = mark[u] ^ <uint8_t>u
                ends[u] = (end if end else joined) - 1
            for u in range(left - 1):
                mark[u] = ends[u + (u >= v)] ^ <uint8_t>u
            mark[left - 1] = 0


cdef inline bint meet(const uint64_t* these, const uint64_t* those, int words) noexcept nogil:
    cdef uint64_t both = 0
    cdef int word
    for word in range(words):
        both |= these[word] & those[word]
    return both != 0


cdef inline bint has(const uint64_t* mask, int value) noexcept nogil:
    return mask[value >> 6] >> (value & 63) & 1


@cython.final
cdef class ConstrainedStep:
    """The step at one position, under constraints on entries. marks.py makes its tables.

    A mark has the mask of the used values, then the mask of those that may not come next, and then
    two bytes for each later position that is compared with an earlier one. Those say how many of
    the lowest, and of the highest, unused values it cannot take. A part that is not needed has no
    words.
    """

    cdef int n, left, mask_words, next_words, own_interval
    cdef const uint8_t[::1] allowed
    cdef const uint8_t[::1] groups  # after the step, values of one group are alike
    cdef const uint64_t[:, ::1] earlier  # for each value, those that must come before it
    cdef const uint64_t[:, ::1] not_next
    cdef const uint64_t[::1] stranded  # the values that no later position allows
    cdef const uint64_t[:, ::1] needed  # some later position needs a value of each of these masks
    cdef const int32_t[:, ::1] intervals  # the father's interval or -1, and the side of this entry

    def __init__(self, n, m, masks, allowed, groups, stranded, needed, own_interval, intervals):
        self.n, self.left, self.own_interval = n, n - m, own_interval
        self.earlier, self.not_next = masks
        self.mask_words, self.next_words = masks[0].shape[1], masks[1].shape[1]
        self.allowed, self.groups, self.stranded, self.needed = allowed, groups, stranded, needed
        self.intervals = intervals

    def advance(self, uint64_t[:, :] marks, const int64_t[::1] choices, uint8_t[::1] broken):
        """Apply a choice to each mark that is not broken yet. Zero those that break."""
        cdef Py_ssize_t edge
        cdef uint64_t* mark
        cdef size_t size = marks.shape[1] * sizeof(uint64_t)
        cdef int v, masks = self.mask_words + self.next_words
        with nogil:
            for edge in range(marks.shape[0]):
                mark, v = &marks[edge, 0], <int>choices[edge]
                if broken[edge] or not (
                    self.compare(<uint8_t*>(mark + masks), size - 8 * masks, v)
                    and (not masks or self.take_value(mark, v))
                ):
                    broken[edge] = True
                    memset(mark, 0, size)

    cdef inline bint compare(self, uint8_t* bounds, size_t size, int v) noexcept nogil:
        cdef uint8_t following[2 * MOST_VALUES]
        cdef int above = self.left - 1 - v, at = self.own_interval, j, lowest, highest
        if at >= 0 and (v < bounds[2 * at] or above < bounds[2 * at + 1]):
            return False
        for j in range(<int>self.intervals.shape[0]):
            at = self.intervals[j, 0]
            lowest = bounds[2 * at] if at >= 0 else 0
            highest = bounds[2 * at + 1] if at >= 0 else 0
            lowest, highest = lowest - (v < lowest), highest - (above < highest)
            if self.intervals[j, 1] < 0:
                lowest = max(lowest, v)
            elif self.intervals[j, 1] > 0:
                highest = max(highest, above)
            if lowest + highest >= self.left - 1:
                return False
            following[2 * j], following[2 * j + 1] = <uint8_t>lowest, <uint8_t>highest
        if size:
            memset(bounds, 0, size)
            memcpy(bounds, following, 2 * self.intervals.shape[0])
        return True

    cdef inline bint take_value(self, uint64_t* used, int v) noexcept nogil:
        cdef uint64_t unused[MOST_WORDS]
        cdef int words = self.mask_words, value = -1, word, j
        cdef uint64_t rest
        for word in range(words):
            unused[word] = rest = ~used[word] & ~(~<uint64_t>1 << min(63, self.n - 1 - 64 * word))
            if value < 0 and v >= count_bits(rest):
                v -= count_bits(rest)
            elif value < 0:
                for _ in range(v):
                    rest &= rest - 1
                value = 64 * word + lowest_bit(rest)
        if not self.allowed[value] or meet(unused, &self.earlier[value, 0], words):
            return False
        if self.next_words and has(used + words, value):
            return False
        unused[value >> 6] ^= <uint64_t>1 << (value & 63)
        if meet(unused, &self.stranded[0], words):
            return False
        for j in range(<int>self.needed.shape[0]):
            if not meet(unused, &self.needed[j, 0], words):
                return False
        self.keep_lowest_alike(used, unused)
        for word in range(self.next_words):
            used[words + word] = self.not_next[value, word] & ~used[word]
        return True

    cdef inline void keep_lowest_alike(self, uint64_t* used, uint64_t* unused) noexcept nogil:
        """Replace each unused value by the lowest alike one that keeps their order.

        Nodes whose unused values have the same sequence of groups then have the same mark.
        """
        cdef int at = 0, word
        cdef uint8_t group
        for word in range(self.mask_words):
            used[word] = ~<uint64_t>0
        for word in range(self.mask_words):
            while unused[word]:
                group = self.groups[64 * word + lowest_bit(unused[word])]
                while self.groups[at] != group:
                    at += 1
                used[at >> 6] ^= <uint64_t>1 << (at & 63)
                unused[word] &= unused[word] - 1
                at += 1
