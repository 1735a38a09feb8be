"""Copies rows of one or two bytes an entry into columns that are as wide, or wider."""
from libc.stdint cimport uint16_t, uint32_t, uint64_t, uint8_t
from libc.string cimport memcpy

from ..._runtime.native cimport vectorised

import numpy as np

cdef extern from "transposer.h" nogil:
    size_t by_vectors "gp_transpose"(
        uint8_t* to, Py_ssize_t stride, int item_bytes, const uint8_t* rows, size_t count, int n,
        size_t readable,
    )

ctypedef fused Narrow:
    uint8_t
    uint16_t

ctypedef fused Wide:
    uint8_t
    uint16_t
    uint32_t
    uint64_t


cdef inline void copy_column(
    uint8_t* to, Wide entry, const Narrow* entries, Py_ssize_t n, Py_ssize_t count
) noexcept nogil:
    """Copy one column. `entry` only selects the type. memcpy allows for an unaligned `out`."""
    cdef Py_ssize_t row
    for row in range(count):
        entry = <Wide>entries[row * n]
        memcpy(to + row * sizeof(Wide), &entry, sizeof(Wide))


cdef void one_by_one(Matrix columns, const Narrow* rows, int n, Py_ssize_t count) noexcept nogil:
    cdef uint8_t* to
    cdef int j
    for j in range(n):
        to = columns.first + j * columns.stride
        if columns.item_bytes == 1:
            copy_column(to, <uint8_t>0, rows + j, n, count)
        elif columns.item_bytes == 2:
            copy_column(to, <uint16_t>0, rows + j, n, count)
        elif columns.item_bytes == 4:
            copy_column(to, <uint32_t>0, rows + j, n, count)
        else:
            copy_column(to, <uint64_t>0, rows + j, n, count)


cdef void transpose(
    Matrix columns, Matrix rows, Py_ssize_t count, size_t readable
) noexcept nogil:
    """Transpose contiguous rows. A vector may read past them, within `readable` bytes."""
    cdef int n = <int>(rows.stride // rows.item_bytes)
    cdef Py_ssize_t done = 0
    if rows.item_bytes == 2:
        one_by_one(columns, <const uint16_t*>rows.first, n, count)
        return
    if vectorised():
        done = by_vectors(
            columns.first, columns.stride, columns.item_bytes, rows.first, count, n, readable
        )
    columns.first += done * columns.item_bytes
    one_by_one(columns, <const uint8_t*>rows.first + done * n, n, count - done)


def to_columns(rows, out):
    """Copy a C-contiguous matrix into one of the same shape whose columns are contiguous."""
    if not rows.size:
        return
    cdef const uint8_t[:, ::1] given = rows.view(np.uint8)
    cdef uint8_t[:, :] lines = out.T.view(np.uint8)
    cdef Matrix source = Matrix(<uint8_t*>&given[0, 0], given.shape[1], rows.itemsize)
    cdef Matrix columns = Matrix(&lines[0, 0], lines.strides[0], out.itemsize)
    with nogil:
        transpose(columns, source, given.shape[0], given.shape[0] * given.shape[1])
