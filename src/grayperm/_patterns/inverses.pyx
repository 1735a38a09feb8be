"""Inverts rows, and so checks that they are permutations."""
from libc.stdint cimport uint16_t
from libc.string cimport memset

cdef enum:
    UNSEEN = 0xFFFF


def invert(uint16_t[:, ::1] rows, uint16_t[:, ::1] inverses):
    """Move the rows to base 0, and write their inverses. Return how many rows are valid."""
    cdef Py_ssize_t n = rows.shape[1], index = 0
    with nogil:
        while index < rows.shape[0] and invert_row(&rows[index, 0], &inverses[index, 0], n):
            index += 1
    return index


cdef bint invert_row(uint16_t* row, uint16_t* inverse, Py_ssize_t n) noexcept nogil:
    cdef uint16_t base = 1
    cdef Py_ssize_t j
    for j in range(n):
        base = min(base, row[j])
    memset(inverse, 0xFF, n * sizeof(uint16_t))
    for j in range(n):
        row[j] -= base
        if row[j] >= n or inverse[row[j]] != UNSEEN:
            return False
        inverse[row[j]] = <uint16_t>j
    return True
