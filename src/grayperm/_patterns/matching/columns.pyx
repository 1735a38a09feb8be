"""Turns rows of bytes into batches of columns, and checks that they are permutations."""
from libc.stdint cimport uint8_t
from libc.string cimport memcpy, memset

from ..._runtime.native cimport vectorised

import numpy as np

cdef extern from "columns.h" nogil:
    enum: GROUP "GP_GROUP"
    void load_by_vectors "gp_batch_of_rows"(uint8_t* batch, const uint8_t* rows, int n)
    bint check_by_vectors "gp_check_batch"(uint8_t* batch, int n, int base)

MOST_ENTRIES, BATCH_ROWS = MOST_COLUMNS, LANES


def batches_of(const uint8_t[:, :] rows, lowest):
    """Return the rows as batches with values from 0, or None if some row is no permutation.

    Copies of the last row pad the last batch. If `lowest` is given, the rows are not checked. Any
    strides are accepted, and both contiguous layouts are fast.
    """
    cdef Py_ssize_t count = rows.shape[0], down = rows.strides[0], across = rows.strides[1]
    cdef Py_ssize_t batches = (count + LANES - 1) // LANES, index, left
    cdef int n = <int>rows.shape[1], base = base_of(rows) if lowest is None else lowest
    space = np.empty((batches * n + GROUP + 1) * LANES, np.uint8)
    cdef uint8_t[::1] out = space
    cdef Py_ssize_t skipped = -<size_t>&out[0] % LANES  # so that a column is one cache line
    cdef const uint8_t* first
    cdef Lanes* batch
    cdef bint valid = True, is_trusted = lowest is not None
    cdef Py_ssize_t loaded = count // LANES if down == 1 else 0
    with nogil:
        if loaded:
            load_columns(<Lanes*>&out[skipped], &rows[0, 0], n, across, loaded)
        for index in range(batches):
            first, left = &rows[index * LANES, 0], count - index * LANES
            batch = <Lanes*>&out[skipped + index * n * LANES]
            if index < loaded:
                pass
            elif vectorised() and across == 1 and down == n and (left - LANES) * n >= GROUP:
                load_by_vectors(&batch.of[0], first, n)
            else:
                load(batch, first, n, down, across, left)
            if is_trusted:
                lower(batch, n * base)
            elif not vectorised():
                valid &= check(batch, n)
            elif not check_by_vectors(&batch.of[0], n, base):  # the base may have changed
                load(batch, first, n, down, across, left)
                valid &= check(batch, n)
                base = first[0] - batch.of[0]
    return space[skipped:][: batches * n * LANES].reshape(batches, n, LANES) if valid else None


cdef int base_of(const uint8_t[:, :] rows) noexcept:
    """Return the base of the first row, which is our guess for all the others."""
    cdef int base = 1, j
    for j in range(rows.shape[1] if rows.shape[0] else 0):
        base = min(base, rows[0, j])
    return base


cdef inline void load_columns(
    Lanes* batches, const uint8_t* first, int n, Py_ssize_t across, Py_ssize_t count
) noexcept nogil:
    """Copy one whole column at a time, since changing columns is slow."""
    cdef Py_ssize_t index, j
    for j in range(n):
        for index in range(count):
            memcpy(&batches[index * n + j], first + j * across + index * LANES, LANES)


cdef void load(
    Lanes* batch, const uint8_t* first, int n, Py_ssize_t down, Py_ssize_t across, Py_ssize_t rows
) noexcept nogil:
    cdef const uint8_t* row
    cdef int r, j
    for r in range(LANES):
        row = first + min(r, rows - 1) * down
        for j in range(n):
            batch[j].of[r] = row[j * across]


cdef inline void lower(Lanes* batch, int columns) noexcept nogil:
    cdef int r, j
    for j in range(columns):
        for r in range(LANES):
            batch[j].of[r] -= 1


cdef bint check(Lanes* batch, int n) noexcept nogil:
    """Move each lane to base 0, and return whether all are permutations."""
    cdef uint8_t seen[256]
    cdef int r, j, base, found
    for r in range(LANES):
        memset(seen, 0, n + 1)
        for j in range(n):
            seen[batch[j].of[r]] = True
        base, found = not seen[0], 0
        for j in range(n):
            found += seen[base + j]
            batch[j].of[r] -= base
        if found < n:
            return False
    return True
