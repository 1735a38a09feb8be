# Types, limits and bit operations that every kernel uses.
from libc.stdint cimport uint16_t, uint32_t, uint64_t, uint8_t, uintptr_t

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

ctypedef fused Narrow:  # an entry as the kernels hold it
    uint8_t
    uint16_t

ctypedef fused Item:  # an entry in the user's dtype
    uint8_t
    uint16_t
    uint32_t
    uint64_t


cdef inline void store(uint8_t* items, Py_ssize_t at, int item_bytes, int value) noexcept nogil:
    if item_bytes == 1:
        items[at] = <uint8_t>value
    elif item_bytes == 2:
        (<uint16_t*>items)[at] = <uint16_t>value
    elif item_bytes == 4:
        (<uint32_t*>items)[at] = <uint32_t>value
    else:
        (<uint64_t*>items)[at] = <uint64_t>value


cdef inline int choose(bint condition, int if_true, int if_false) noexcept nogil:
    """Select a value without a branch, for a condition that cannot be predicted."""
    return if_false ^ (if_true ^ if_false) & -(condition != 0)
