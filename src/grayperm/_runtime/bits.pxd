# Types, limits and bit operations that every kernel uses.
from libc.stdint cimport uint64_t, uint8_t, uintptr_t

cdef extern from "portable.h" nogil:
    int lowest_bit "gp_lowest_bit"(uint64_t mask)
    int highest_bit "gp_highest_bit"(uint64_t mask)
    int count_bits "gp_count_bits"(uint64_t mask)
    uint64_t deposit_at_once "gp_deposit_at_once"(uint64_t bits, uint64_t mask)
    void count_below "gp_count_below"(uint8_t* counts, const uint64_t* mask, int bits)
    void prefetch "gp_prefetch_far"(uintptr_t address)
    uint64_t milliseconds "gp_milliseconds"()

cdef enum:
    MAX_N = 1001  # a path of semilength 1,000 maps to a permutation of this length
    MAX_LENGTH = 2 * MAX_N  # entries in a row


cdef inline int choose(bint condition, int if_true, int if_false) noexcept nogil:
    """Select a value without a branch, for a condition that cannot be predicted."""
    return if_false ^ (if_true ^ if_false) & -(condition != 0)
