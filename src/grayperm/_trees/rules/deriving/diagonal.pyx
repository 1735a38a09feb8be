"""Tracks which side of the diagonal the entries of a prefix tree lie on.

The mark has a bit for each value from the current position up, which is set if the value is used.
The same number of values below the position are then unused.
"""
from libc.stdint cimport int64_t, int8_t, uint64_t

from ...._runtime.bits cimport count_bits


def advance(uint64_t[:, :] masks, const int64_t[::1] choices, int8_t[::1] sides):
    """Apply a choice to each mask, and write its side: the sign of value - position."""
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
