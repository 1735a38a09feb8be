"""Finds the occurrences of any kind of pattern in one row, by the placings of placing.h."""
cimport cython
from libc.stdint cimport int32_t, int64_t, uint16_t, uint64_t, uint8_t
from libc.string cimport memset

from ..._runtime.native cimport Watch, tick
from ..._runtime.words cimport add, assign
from .row_kernel cimport Effort, RowKernel

import numpy as np

from ..._runtime import costs
from ..._runtime.checks import OutOfReach

cdef extern from "placing.h" nogil:
    ctypedef struct Placing "gp_placing":
        int k

    ctypedef struct PatternEntry "gp_entry":
        int below, above, room_below, room_above, band_below, band_above, end_box
        bint leftmost_is_best

    ctypedef struct Box "gp_box":
        int left, right, below, above

    const PatternEntry* entries_of "gp_entries_of"(const Placing*)
    const Box* boxes_of "gp_boxes_of"(const Placing*)
    const Placing* next_placing "gp_next_placing"(const Placing*)

cdef double LONGEST_WORK = costs.LONGEST_WORK

cdef struct Match:
    const uint16_t* row
    int n
    const Placing* placing
    bint one_is_enough
    int32_t* places  # of the entries that are placed
    int32_t* values
    int64_t found
    double work
    Effort* effort


cdef bint is_met(const Match* match, const Box* box) noexcept nogil:
    cdef int low = match.values[box.below], high = match.values[box.above], j
    if box.left == box.right:
        return low < match.values[box.left] < high
    for j in range(match.places[box.left] + 1, match.places[box.right]):
        if low < match.row[j] < high:
            return False
    return True


cdef inline int spend(Match* match, Py_ssize_t work) except -1 nogil:
    """Count work, and refuse a count that would not end.

    The first two places show how far a count has come, though its start may be k² times slower.
    """
    cdef int k = match.placing.k, n = match.n
    match.work += work
    if match.work > 1e9 and not match.one_is_enough and match.work > LONGEST_WORK * (
        (match.places[1] + (match.places[2] + 1.0) / n) / n * k * k
    ):
        raise OutOfReach(
            f"out of reach: counting a pattern of length {k} in a permutation of length {n:,} "
            "would take more than some hours"
        )
    return tick(&match.effort.watch, work)


cdef int place(Match* match, int t) except -1 nogil:
    """Count the ways to place the entries from t on. Return whether to stop."""
    cdef const PatternEntry* entry = entries_of(match.placing) + t
    cdef const uint16_t* row = match.row
    cdef int low = match.values[entry.below] + entry.room_below
    cdef int high = match.values[entry.above] - entry.room_above
    cdef int band_low = match.values[entry.band_below], band_high = match.values[entry.band_above]
    cdef int k = match.placing.k, first = match.places[t - 1] + 1, end = match.n - k + t
    cdef int first_box = (entry - 1).end_box, inside = 0, j, box
    if band_low < 0 and band_high == match.n:  # the entry is adjacent to the last
        end = first + 1
    spend(match, (end - first) * (1 + <Py_ssize_t>match.n * (entry.end_box > first_box)))
    if t == k and entry.end_box == first_box and band_low == band_high:
        for j in range(first, end):
            inside += (low < row[j]) & (row[j] < high)
        match.found += inside
        return match.one_is_enough and match.found
    for j in range(first, end):
        if low < row[j] < high:
            match.places[t], match.values[t] = j, row[j]
            for box in range(first_box, entry.end_box):
                if not is_met(match, boxes_of(match.placing) + box):
                    break
            else:
                match.found += t == k
                if place(match, t + 1) if t < k else <int>match.one_is_enough:
                    return True
                if match.one_is_enough and entry.leftmost_is_best:
                    break
        if band_low < row[j] < band_high:
            break
    return False


@cython.final
cdef class Matcher(RowKernel):
    """Gives the occurrences of some patterns, or with `one_is_enough` 1 if there is any."""

    cdef const int32_t[::1] placings
    cdef bint one_is_enough

    def __init__(self, placings, bint one_is_enough):
        self.placings, self.one_is_enough = placings, one_is_enough

    cdef size_t scratch_bytes(self, int n) noexcept nogil:
        return 2 * (n + 3) * sizeof(int32_t)

    cdef int64_t of(
        self, const uint16_t* row, int n, uint8_t* scratch, Effort* effort
    ) except -1 nogil:
        if not self.placings.shape[0]:
            return 0
        cdef int32_t* places = <int32_t*>scratch
        cdef Match match = Match(
            row, n, <const Placing*>&self.placings[0], self.one_is_enough, places, places + n + 3,
            0, 0, effort,
        )
        cdef const int32_t* end = &self.placings[0] + self.placings.shape[0]
        cdef int k
        while <const int32_t*>match.placing < end and not (match.found and self.one_is_enough):
            k, match.work = match.placing.k, 0
            match.found += k == 0
            if 0 < k <= n:
                places[0] = match.values[0] = -1
                places[1] = places[2] = 0
                places[k + 1] = match.values[k + 1] = n
                place(&match, 1)
            effort.work += match.work
            match.placing = next_placing(match.placing)
        return match.found > 0 if self.one_is_enough else match.found


def extend_chains(const uint16_t[:, ::1] rows, uint64_t[:, :, ::1] weights):
    """Replace the weight of each entry by the sum of those of the smaller entries left of it.

    This counts increasing subsequences without listing them, by a Fenwick tree.
    """
    cdef int n = <int>rows.shape[1], words = <int>weights.shape[2], j, node
    cdef uint64_t[:, ::1] tree = np.empty((n + 1, words), np.uint64)
    cdef Watch watch = Watch(0, 0)
    cdef uint64_t* weight
    cdef Py_ssize_t index
    with nogil:
        for index in range(rows.shape[0]):
            memset(&tree[0, 0], 0, sizeof(uint64_t) * (n + 1) * words)
            for j in range(n):
                weight, node = &weights[index, j, 0], rows[index, j] + 1
                while node <= n:
                    add(&tree[node, 0], words, weight, words)
                    node += node & -node
                assign(weight, words, NULL, 0)
                node = rows[index, j]
                while node:
                    add(weight, words, &tree[node, 0], words)
                    node &= node - 1
                tick(&watch, 30 * words)
