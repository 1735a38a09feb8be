cimport cython
from libc.stdint cimport int16_t, int64_t, uint32_t, uint64_t, uint8_t
from libc.string cimport memcpy

from ..._runtime.bits cimport Narrow, store


@cython.final
cdef class ChangeLog:
    cdef readonly Py_ssize_t steps  # the steps logged so far
    cdef readonly Py_ssize_t entries
    cdef readonly Py_ssize_t wanted
    cdef readonly object row
    cdef int longest
    cdef int item_bytes
    cdef int64_t* offsets  # NULL if the steps are padded
    cdef int16_t* positions
    cdef uint8_t* values
    cdef tuple arrays


cdef inline uint32_t change(int position, int value) noexcept nogil:
    """Pack one entry of a step, so that entries sort by position."""
    return <uint32_t>position << 16 | <uint32_t>value


cdef inline void sort(uint32_t* changes, int count) noexcept nogil:
    """Sort by insertion, since the changes are few or nearly in order."""
    cdef uint32_t moved
    cdef int j
    for i in range(1, count):
        moved, j = changes[i], i
        while j and changes[j - 1] > moved:
            changes[j] = changes[j - 1]
            j -= 1
        changes[j] = moved


cdef inline void add_step(ChangeLog log, const uint32_t* changes, int count) noexcept nogil:
    """Append one step. There must be at least one change, and they must be sorted."""
    cdef int written = min(count, log.longest) if log.offsets else log.longest, j
    cdef uint32_t each
    for j in range(written):
        each = changes[min(j, count - 1)]
        log.positions[log.entries + j] = <int16_t>(each >> 16)
        store(log.values, log.entries + j, log.item_bytes, each & 0xFFFF)
    log.entries += written
    log.steps += 1
    if log.offsets:
        log.offsets[log.steps] = log.entries


cdef inline void add_even_steps(ChangeLog log, int steps, int width) noexcept nogil:
    """Count steps of equal width, whose entries are already written."""
    cdef int64_t* offsets = log.offsets
    cdef int64_t entries = log.entries
    cdef int step
    if offsets:
        offsets += log.steps + 1
        for step in range(steps):
            offsets[step] = entries + width * (step + 1)
    log.steps += steps
    log.entries += width * steps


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
