"""Turns short rows into batches of columns, and checks that they are permutations."""
from libc.stdint cimport uint8_t, uint32_t
from libc.string cimport memchr, memcpy

from .._runtime.vectors cimport vectorised

import numpy as np

cdef extern from "columns.h" nogil:
    enum: GROUP "GP_GROUP"
    bint load_by_vectors "gp_load_columns"(uint8_t* columns, const uint8_t* rows, int n, int base)

MOST_ENTRIES = SHORT


def transpose(const uint8_t[:, ::1] rows):
    """The batches, from 0, or None if some row is no permutation. The last row fills the last."""
    cdef Py_ssize_t count = rows.shape[0], batch, row
    cdef int n = <int>rows.shape[1]
    batches = np.empty(((count + LANES - 1) // LANES, n, LANES), np.uint8)
    cdef uint8_t[:, :, ::1] out = batches
    cdef uint8_t padded[LANES * SHORT + 16]
    cdef const uint8_t* first
    cdef bint valid = True, base = True
    with nogil:
        for batch in range(out.shape[0]):
            first = &rows[batch * LANES, 0]
            if (count - batch * LANES - LANES) * n < GROUP:  # a vector would reach past the rows
                for row in range(LANES):
                    memcpy(padded + row * n, &rows[min(batch * LANES + row, count - 1), 0], n)
                first = padded
            if not (vectorised() and load_by_vectors(&out[batch, 0, 0], first, n, base)):
                base = memchr(first, 0, n) == NULL
                valid &= load(<Lanes*>&out[batch, 0, 0], first, n)
    return batches if valid else None


cdef bint load(Lanes* columns, const uint8_t* rows, int n) noexcept nogil:
    cdef uint32_t seen
    cdef int r, j, base
    for r in range(LANES):
        seen = 0
        for j in range(n):
            seen |= 1u << min(rows[r * n + j], 31)
        base = not seen & 1
        if seen >> base != (1u << n) - 1:
            return False
        for j in range(n):
            columns[j].of[r] = rows[r * n + j] - base
    return True
