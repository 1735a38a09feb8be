"""Tests one row at a time against classical patterns.

It backtracks along the plans of search_steps.py. One pass decides 231 and the rising patterns.
"""

cimport cython
from libc.stdint cimport int32_t, uint16_t, uint32_t, uint8_t
from libc.string cimport memcpy, memset

from ..._runtime.bits cimport highest_bit
from ..._runtime.native cimport Watch, tick
from .step cimport EVERY_CANDIDATE, LEFT_WALL, RECORDS_FROM_RIGHT, RIGHT_WALL, SearchStep

import numpy as np


@cython.final
cdef class Search:
    cdef int n
    cdef uint16_t[:, ::1] minima  # minima[e, j] is the least of the 2**e entries from j on
    cdef uint8_t[:, ::1] failed  # by step and position; kept only for steps that stand alone
    cdef int32_t[::1] places  # positions of the two walls, then of the placed entries
    cdef Py_ssize_t steps
    cdef Watch watch

    def __init__(self, n, int longest):
        self.n = n
        self.minima = np.empty((n.bit_length(), n), np.uint16)
        self.failed = np.empty((longest, n), np.uint8)
        self.places = np.empty(longest + 2, np.int32)
        self.places[2 + LEFT_WALL], self.places[2 + RIGHT_WALL] = -1, n

    cdef void load(self, const uint16_t* row) noexcept nogil:
        cdef int e, j, half
        memcpy(&self.minima[0, 0], row, self.n * sizeof(uint16_t))
        for e in range(1, <int>self.minima.shape[0]):
            half = 1 << (e - 1)
            for j in range(self.n - 2 * half + 1):
                self.minima[e, j] = min(self.minima[e - 1, j], self.minima[e - 1, j + half])

    cdef int contains(self, const SearchStep* plan) except -1 nogil:
        memset(&self.failed[0, 0], 0, <size_t>(plan.remaining + 1) * self.n)
        return self.place(plan, 0, self.n)

    cdef int place(self, const SearchStep* step, int t, int ceiling) except -1 nogil:
        """Return whether the entries from step t on can be placed on values below the ceiling."""
        cdef int first = self.places[2 + step.gap.left] + 1 + step.room_left
        cdef int last = self.places[2 + step.gap.right] - 1 - step.room_right
        cdef int floor = step.remaining, e, offset, j, value
        self.steps += 4
        if first > last:
            return False
        e = highest_bit(last - first + 1)
        if min(self.minima[e, first], self.minima[e, last + 1 - (1 << e)]) >= ceiling:
            return False
        if step.remaining == 0:
            return True
        tick(&self.watch, 10 + last - first)
        self.steps += last - first
        for offset in range(last - first + 1):
            j = last - offset if step.scan == RECORDS_FROM_RIGHT else first + offset
            value = self.minima[0, j]
            if not floor <= value < ceiling:
                continue
            if step.scan != EVERY_CANDIDATE:
                floor = value
            if not self.failed[t, j]:
                self.places[2 + t] = j
                if self.place(step + 1, t + 1, value):
                    return True
                self.failed[t, j] = step.stands_alone != 0
        return False


def avoids(const uint16_t[:, ::1] rows, const int32_t[:, ::1] plans, uint8_t[::1] out):
    """Mark the rows that contain none of the patterns, and return the number of steps taken.

    There must be at least one pattern, and none longer than the rows.
    """
    cdef const SearchStep* first = <const SearchStep*>&plans[0, 0]
    cdef const SearchStep* end = first + plans.shape[0]
    cdef const SearchStep* plan = first
    cdef Py_ssize_t index
    cdef int longest = 0
    while plan < end:
        longest = max(longest, plan.remaining + 1)
        plan += plan.remaining + 1
    cdef Search search = Search(rows.shape[1], longest)
    with nogil:
        for index in range(rows.shape[0]):
            search.load(&rows[index, 0])
            plan = first
            while plan < end and not search.contains(plan):
                plan += plan.remaining + 1
                tick(&search.watch, search.n)
            out[index] = plan == end
    return search.steps


def avoids_in_one_pass(const uint16_t[:, ::1] rows, int rising):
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
