"""The patterns that one pass over a row decides: 231, and those that rise."""
from libc.stdint cimport uint8_t, uint16_t, uint32_t

from .._runtime.interrupts cimport Watch, tick

import numpy as np


def avoid(const uint16_t[:, ::1] rows, int rising):
    """Test each row against the rising pattern of length `rising`, or against 231 if that is 0."""
    cdef int n = <int>rows.shape[1], j
    verdicts = np.empty(rows.shape[0], np.bool_)
    cdef uint8_t[::1] out = verdicts.view(np.uint8)
    cdef uint32_t[::1] entries = np.empty(n, np.uint32)
    cdef Watch watch = Watch(0, 0)
    cdef Py_ssize_t index
    with nogil:
        for index in range(rows.shape[0]):
            for j in range(n):
                entries[j] = rows[index, j]
            if rising:
                out[index] = longest_increasing(&entries[0], n) < rising
            else:
                out[index] = sorts_in_a_stack(&entries[0], n)
            tick(&watch, 10 * n)
    return verdicts


cdef bint sorts_in_a_stack(uint32_t* entries, int n) noexcept nogil:
    """Return whether a stack can sort the row, which is so exactly if the row avoids 231."""
    cdef uint32_t entry, floor = 0
    cdef int height = 0, j
    for j in range(n):
        entry = entries[j]
        if entry < floor:
            return False
        while height and entries[height - 1] < entry:
            height -= 1
            floor = entries[height]
        entries[height] = entry
        height += 1
    return True
