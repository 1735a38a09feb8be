"""Finds the occurrences of a mesh pattern, by placing its entries from left to right."""
cimport cython
from libc.stdint cimport int32_t, uint16_t, uint64_t

from .._runtime.interrupts cimport Watch, tick

import numpy as np

from .._runtime import costs
from .._runtime.checks import OutOfReach

cdef double LONGEST_WORK = costs.LONGEST_WORK


@cython.final
cdef class Matcher:
    """`entries` and `boxes` come from matching.py. One thread uses it at a time."""

    cdef const int32_t[:, ::1] entries
    cdef const int32_t[:, ::1] boxes
    cdef int32_t[::1] places
    cdef int32_t[::1] values
    cdef const uint16_t* row
    cdef int n
    cdef int k
    cdef bint one_is_enough
    cdef uint64_t found
    cdef double work  # on this row, in rough nanoseconds
    cdef Watch watch

    def __init__(self, entries, boxes):
        self.entries, self.boxes, self.k = entries, boxes, len(entries) - 1
        self.places, self.values = np.full((2, self.k + 2), -1, np.int32)

    cdef bint is_empty(self, const Shading* box) noexcept nogil:
        cdef int low = self.values[box.below], high = self.values[box.above], j
        for j in range(self.places[box.left] + 1, self.places[box.right]):
            if low < self.row[j] < high:
                return False
        return True

    cdef inline int spend(self, Py_ssize_t work) except -1 nogil:
        """The first two places show how far a count has come. Its start may be k² times slower."""
        self.work += work
        if self.work > 1e9 and not self.one_is_enough and self.work > LONGEST_WORK * (
            (self.places[1] + (self.places[2] + 1.0) / self.n) / self.n * self.k * self.k
        ):
            raise OutOfReach(
                f"out of reach: counting a pattern of length {self.k} in a permutation of length "
                f"{self.n:,} would take more than some hours"
            )
        return tick(&self.watch, work)

    cdef int place(self, int t) except -1 nogil:
        """Count the ways to place the entries from t on. Return whether to stop."""
        cdef const PatternEntry* entry = <const PatternEntry*>&self.entries[t, 0]
        cdef int low = self.values[entry.below] + entry.room_below
        cdef int high = self.values[entry.above] - entry.room_above
        cdef int band_low = self.values[entry.band_below], band_high = self.values[entry.band_above]
        cdef int first = self.places[t - 1] + 1, end = self.n - self.k + t, j, box, inside = 0
        cdef int first_box = (entry - 1).end_box
        self.spend((end - first) * (1 + <Py_ssize_t>self.n * (entry.end_box > first_box)))
        if t == self.k and entry.end_box == first_box and band_low == band_high:
            for j in range(first, end):
                inside += (low < self.row[j]) & (self.row[j] < high)
            self.found += inside
            return self.one_is_enough and self.found
        for j in range(first, end):
            if low < self.row[j] < high:
                self.places[t], self.values[t] = j, self.row[j]
                for box in range(first_box, entry.end_box):
                    if not self.is_empty(<const Shading*>&self.boxes[box, 0]):
                        break
                else:
                    self.found += t == self.k
                    if self.place(t + 1) if t < self.k else <int>self.one_is_enough:
                        return True
            if band_low < self.row[j] < band_high:
                break
        return False

    def count(self, const uint16_t[:, ::1] rows, bint one_is_enough):
        """The occurrences in each permutation from 0, which is no shorter than the pattern."""
        counts = np.empty(rows.shape[0], np.uint64)
        cdef uint64_t[::1] out = counts
        cdef Py_ssize_t index
        self.n = self.places[self.k + 1] = self.values[self.k + 1] = <int>rows.shape[1]
        self.one_is_enough = one_is_enough
        with nogil:
            for index in range(rows.shape[0]):
                self.row, self.found, self.work = &rows[index, 0], 0, 0
                self.place(1)
                out[index] = self.found
        return counts
