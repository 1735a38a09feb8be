# cython: infer_types=True
"""The compiled statistics: a function for each, and a line in the table at the end.

A function takes the n columns of some permutations from 0, and gives a column of results. Short
rows come many at a time, and a long one by itself, so that its columns are its entries.
"""
cimport cython
from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t

from .._search.columns cimport LANES, Lanes
from .._search.passes cimport longest_increasing
from .._runtime.interrupts cimport Watch, tick

import numpy as np

cdef struct Single:
    uint32_t of[1]

ctypedef fused Column:
    Lanes
    Single


cdef inline int lanes(Column* p) noexcept nogil:
    return LANES if Column is Lanes else 1


cdef inline Column zeros(Column* p) noexcept nogil:
    cdef Column column
    cdef int r
    for r in range(lanes(p)):
        column.of[r] = 0
    return column


cdef Column descents(Column* p, int n) noexcept nogil:
    total = zeros(p)
    for j in range(1, n):
        for r in range(lanes(p)):
            total.of[r] += p[j - 1].of[r] > p[j].of[r]
    return total


cdef Column major_index(Column* p, int n) noexcept nogil:
    total, later = zeros(p), zeros(p)
    for j in reversed(range(1, n)):
        for r in range(lanes(p)):
            later.of[r] += p[j - 1].of[r] > p[j].of[r]
            total.of[r] += later.of[r]
    return total


cdef Column peaks(Column* p, int n) noexcept nogil:
    total = zeros(p)
    for j in range(1, n - 1):
        for r in range(lanes(p)):
            total.of[r] += max(p[j - 1].of[r], p[j + 1].of[r]) < p[j].of[r]
    return total


cdef Column fixed_points(Column* p, int n) noexcept nogil:
    total, place = zeros(p), zeros(p)
    for j in range(n):
        for r in range(lanes(p)):
            total.of[r] += p[j].of[r] == place.of[r]
            place.of[r] += 1
    return total


cdef Column excedances(Column* p, int n) noexcept nogil:
    total, place = zeros(p), zeros(p)
    for j in range(n):
        for r in range(lanes(p)):
            total.of[r] += p[j].of[r] > place.of[r]
            place.of[r] += 1
    return total


cdef Column records(Column* p, int n) noexcept nogil:
    total, most = zeros(p), zeros(p)
    for j in range(n):
        for r in range(lanes(p)):
            most.of[r] = max(most.of[r], p[j].of[r])
            total.of[r] += p[j].of[r] == most.of[r]
    return total


# For the last three, what is quickest side by side takes n² steps, so a long row has its own way.
cdef Lanes inversions(Lanes* p, int n) noexcept nogil:
    total = zeros(p)
    for j in range(n):
        for i in range(j):
            for r in range(lanes(p)):
                total.of[r] += p[i].of[r] > p[j].of[r]
    return total


cdef Single long_inversions(Single* p, int n) noexcept nogil:
    """By the bits of the values, from the highest: a 1 before a 0 after the same higher bits."""
    cdef uint32_t* ones = <uint32_t*>(p + n)
    cdef uint32_t value
    cdef int bit
    total = zeros(p)
    for bit in range(16):
        for j in range((n >> bit + 1) + 1):
            ones[j] = 0
        for j in range(n if n > 1 << bit else 0):
            value = p[j].of[0] >> bit
            total.of[0] += ones[value >> 1] * (~value & 1)
            ones[value >> 1] += value & 1
    return total


cdef Lanes cycles(Lanes* p, int n) noexcept nogil:
    """Take the largest value out of its cycle, again and again."""
    cdef uint8_t largest
    total = zeros(p)
    for j in reversed(range(n)):
        largest, last = <uint8_t>j, p[j]
        for r in range(lanes(p)):
            total.of[r] += last.of[r] == largest
        for i in range(j):
            for r in range(lanes(p)):
                p[i].of[r] ^= (largest ^ last.of[r]) & -(p[i].of[r] == largest)
    return total


cdef Single long_cycles(Single* p, int n) noexcept nogil:
    cdef uint32_t at, visited = n
    total = zeros(p)
    for j in range(n):
        at = j
        total.of[0] += p[at].of[0] != visited
        while p[at].of[0] != visited:
            p[at].of[0], at = visited, p[at].of[0]
    return total


cdef Lanes increasing(Lanes* p, int n) noexcept nogil:
    """Patience sorting. The tops of the piles take the places of the entries already dealt."""
    cdef uint8_t no_pile = 0xFF, card, top
    total = zeros(p)
    for j in range(n):
        dealt = p[j]
        for r in range(lanes(p)):
            p[j].of[r] = no_pile
        for i in range(j + 1):
            for r in range(lanes(p)):
                card, top = dealt.of[r], p[i].of[r]
                p[i].of[r] = min(card, top)
                dealt.of[r] = card | -(card <= top)
    for j in range(n):
        for r in range(lanes(p)):
            total.of[r] += p[j].of[r] != no_pile
    return total


cdef Single long_increasing(Single* p, int n) noexcept nogil:
    piles = zeros(p)
    piles.of[0] = longest_increasing(<uint32_t*>p, n)
    return piles


ctypedef Lanes (*OfShort)(Lanes*, int) noexcept nogil
ctypedef Single (*OfLong)(Single*, int) noexcept nogil  # which has n more entries to work in


@cython.final
cdef class Measure:
    """A function, which can be applied to the reverse or the complement of each row."""

    cdef OfShort short_function
    cdef OfLong long_function

    def of_columns(self, uint8_t[:, :, ::1] batches, int64_t[::1] out, bint reverse, bint flip):
        """The batches are used up."""
        cdef int n = <int>batches.shape[1], j, r
        cdef uint8_t top = <uint8_t>(n - 1)
        cdef Lanes* p
        cdef Lanes column
        cdef Py_ssize_t batch
        with nogil:
            for batch in range(batches.shape[0]):
                p = <Lanes*>&batches[batch, 0, 0]
                for j in range(n // 2 * reverse):
                    p[j], p[n - 1 - j] = p[n - 1 - j], p[j]
                for j in range(n * flip):
                    for r in range(lanes(p)):
                        p[j].of[r] = top - p[j].of[r]
                column = self.short_function(p, n)
                for r in range(min(LANES, out.shape[0] - batch * LANES)):
                    out[batch * LANES + r] = column.of[r]

    def of_rows(self, const uint16_t[:, ::1] rows, int64_t[::1] out, bint reverse, bint flip):
        cdef int n = <int>rows.shape[1], j, value
        cdef uint32_t[::1] p = np.empty(2 * n + 1, np.uint32)
        cdef Watch watch = Watch(0, 0)
        cdef Py_ssize_t index
        with nogil:
            for index in range(rows.shape[0]):
                for j in range(n):
                    value = rows[index, n - 1 - j if reverse else j]
                    p[j] = n - 1 - value if flip else value
                out[index] = self.long_function(<Single*>&p[0], n).of[0]
                tick(&watch, 10 * n)


cdef Measure measure(OfShort of_short, OfLong of_long):
    cdef Measure made = Measure()
    made.short_function, made.long_function = of_short, of_long
    return made


MEASURES = {
    "inversions": measure(inversions, long_inversions),
    "descents": measure(descents[Lanes], descents[Single]),
    "major_index": measure(major_index[Lanes], major_index[Single]),
    "peaks": measure(peaks[Lanes], peaks[Single]),
    "fixed_points": measure(fixed_points[Lanes], fixed_points[Single]),
    "excedances": measure(excedances[Lanes], excedances[Single]),
    "cycles": measure(cycles, long_cycles),
    "records": measure(records[Lanes], records[Single]),
    "increasing": measure(increasing, long_increasing),
}
