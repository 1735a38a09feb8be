"""Finds steps by comparing each row with the next, for the lists that have no block tables."""
from libc.stdint cimport int16_t, uint8_t, uint16_t, uint32_t, uint64_t

from .._runtime.bits cimport MAX_N, count_bits, differing_bytes, lowest_bit
from .log cimport ChangeLog, Item, add_step


def compare(ChangeLog log, const Narrow[:, ::1] rows):
    """Log the steps between the rows. Eight more bytes must follow them, and may be read."""
    cdef int length = <int>rows.shape[1]
    cdef Py_ssize_t steps = rows.shape[0] - 1, step
    cdef uint32_t changes[MAX_N + 1]
    assert log.steps + steps <= log.wanted
    with nogil:
        if Narrow is uint8_t:
            if length <= 64:
                if log.item_bytes == 1:
                    by_masks(log, log.values, &rows[0, 0], length, steps)
                elif log.item_bytes == 2:
                    by_masks(log, <uint16_t*>log.values, &rows[0, 0], length, steps)
                elif log.item_bytes == 4:
                    by_masks(log, <uint32_t*>log.values, &rows[0, 0], length, steps)
                else:
                    by_masks(log, <uint64_t*>log.values, &rows[0, 0], length, steps)
                steps = 0
        for step in range(steps):
            add_step(
                log, changes, find_changes(&rows[step, 0], &rows[step + 1, 0], length, changes)
            )


cdef void by_masks(
    ChangeLog log, Item* values, const uint8_t* row, int length, Py_ssize_t steps
) noexcept nogil:
    """For short rows: a bit for each position that changes."""
    cdef int16_t* positions = log.positions
    cdef Py_ssize_t entry = log.entries, step
    cdef uint64_t mask, rest, within = ~<uint64_t>0 >> (64 - length)
    cdef int longest = log.longest, written = longest, at, position
    cdef bint is_padded = log.offsets == NULL
    for step in range(log.steps, log.steps + steps):
        mask = 0
        for at in range(0, length, 8):
            mask |= <uint64_t>differing_bytes(row + at, row + length + at) << at
        mask &= within
        row += length
        if not is_padded:
            written = min(longest, count_bits(mask))
            log.offsets[step + 1] = entry + written
        for _ in range(written):
            position = lowest_bit(mask)
            positions[entry], values[entry] = <int16_t>position, row[position]
            entry += 1
            rest = mask & (mask - 1)
            mask = rest if rest else mask  # which repeats the last
    log.steps += steps
    log.entries = entry
