"""Passes over rows that exist already: checking, inverting, comparing and printing them."""
from libc.stdint cimport int16_t, uint8_t, uint16_t, uint64_t
from libc.string cimport memcpy, memset

import numpy as np

cdef enum:
    UNSEEN = 0xFFFF


def invert(uint16_t[:, ::1] rows, uint16_t[:, ::1] inverses):
    """Move the rows to base 0, and write their inverses.

    Return the number of rows before the first that is not a permutation.
    """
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


def longest_step(const uint16_t[:, ::1] rows):
    """The most positions in which two neighbours differ."""
    cdef Py_ssize_t step, j
    cdef uint16_t longest = 0, changed
    with nogil:
        for step in range(rows.shape[0] - 1):
            changed = 0
            for j in range(rows.shape[1]):
                changed += rows[step, j] != rows[step + 1, j]
            longest = max(longest, changed)
    return longest


def changes(const uint16_t[:, ::1] rows, int16_t[:, ::1] positions, uint16_t[:, ::1] values):
    """Write what each step changes, repeating its last pair to fill the line."""
    cdef int16_t[::1] found = np.zeros(rows.shape[1] + 1, np.int16)
    cdef Py_ssize_t step, j, changed
    with nogil:
        for step in range(rows.shape[0] - 1):
            changed = 0
            for j in range(rows.shape[1]):  # without a branch, which would be mispredicted
                found[changed] = <int16_t>j
                changed += rows[step, j] != rows[step + 1, j]
            for j in range(positions.shape[1]):
                positions[step, j] = found[min(j, changed - 1)]
                values[step, j] = rows[step + 1, positions[step, j]]


def format_rows(const uint16_t[:, ::1] rows, bytes separator):
    """A line of text for each row of values up to its length."""
    cdef Py_ssize_t n = rows.shape[1], gap = len(separator), index, j
    words = [b"%d%s" % (value, separator) for value in range(n + 1)]
    cdef const uint64_t[::1] spellings = np.array(words, "S8").view(np.uint64)
    cdef const uint8_t[::1] lengths = bytes(map(len, words))
    text = np.empty(rows.shape[0] * (sum(lengths) + 1) + sizeof(uint64_t), np.uint8)
    cdef uint8_t[::1] buffer = text
    cdef uint8_t* to = &buffer[0]
    with nogil:
        for index in range(rows.shape[0]):
            for j in range(n):
                memcpy(to, &spellings[rows[index, j]], sizeof(uint64_t))
                to += lengths[rows[index, j]]
            if n:
                to -= gap
            to[0] = c"\n"
            to += 1
    return text[:to - &buffer[0]]
