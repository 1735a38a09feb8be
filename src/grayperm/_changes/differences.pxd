from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy

from .log cimport change

ctypedef fused Narrow:
    uint8_t
    uint16_t

cdef enum:
    STRIDE = 8  # entries that are skipped together if they agree


cdef inline int find_changes(
    const Narrow* before, const Narrow* after, int length, uint32_t* changes
) noexcept nogil:
    """List the entries that differ, and return their number. `changes` must hold length + 1."""
    cdef int first = 0, count = 0, j
    while first < length:
        if first + STRIDE > length or not agree(before + first, after + first):
            for j in range(first, min(first + STRIDE, length)):
                changes[count] = change(j, after[j])  # without a branch to mispredict
                count += before[j] != after[j]
        first += STRIDE
    return count


cdef inline bint agree(const Narrow* before, const Narrow* after) noexcept nogil:
    cdef uint64_t word, other, differing = 0
    cdef size_t at
    for at in range(STRIDE * sizeof(Narrow) // 8):
        memcpy(&word, <const uint8_t*>before + 8 * at, 8)
        memcpy(&other, <const uint8_t*>after + 8 * at, 8)
        differing |= word ^ other
    return not differing
