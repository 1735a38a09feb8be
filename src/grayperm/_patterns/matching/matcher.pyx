"""Finds the occurrences of a mesh pattern, by placing its entries from left to right.

`place` does so in one row. `place_lanes` takes the same steps in a batch of rows side by side,
with a mask of the lanes that still fit. Run on one lane, it would take several times as long.
"""
cimport cython
from libc.stdint cimport int32_t, int64_t, int8_t, uint16_t, uint32_t, uint64_t, uint8_t

from ..._runtime.native cimport Watch, tick
from .columns cimport LANES, MOST_COLUMNS, Lanes, all_lanes, any_lane

import numpy as np

from ..._runtime import costs
from ..._runtime.checks import OutOfReach

cdef double LONGEST_WORK = costs.LONGEST_WORK

# Rough nanoseconds, for all the lanes together.
cdef enum:
    LANES_ENTRY = 20
    LANES_PLACE = 3

# Entries are numbered from 1, as they stand. 0 is the corner below and left of the row, and k + 1
# the one above and right of it.
cdef struct PatternEntry:
    int32_t below  # the earlier entries that are nearest in value
    int32_t above
    int32_t room_below  # the entries still to come between those and this one
    int32_t room_above
    int32_t band_below  # earlier entries between which no value may be passed on the way here
    int32_t band_above
    int32_t end_box  # those from the last entry's to this are the boxes that it completes

cdef struct Shading:
    int32_t left
    int32_t right
    int32_t below
    int32_t above

# For each lane, the values from `first` on, `width` in all. Both have their top bit flipped, since
# vectors compare signed bytes best.
cdef struct Window:
    Lanes first
    Lanes width


cdef inline Window between(
    const Lanes* low, const Lanes* high, int room_below, int room_above
) noexcept nogil:
    cdef uint8_t lift = <uint8_t>(129 + room_below), trim = <uint8_t>(lift + room_above)
    cdef Window window
    cdef int r
    for r in range(LANES):
        window.first.of[r] = low.of[r] + lift
        window.width.of[r] = high.of[r] - low.of[r] - trim
    return window


cdef inline uint8_t is_within(const Window* window, const Lanes* values, int r) noexcept nogil:
    return -(<int8_t>(values.of[r] - window.first.of[r]) < <int8_t>window.width.of[r])


cdef inline void forbid(Lanes* mask, const Window* window, const Lanes* values) noexcept nogil:
    cdef int r
    for r in range(LANES):
        mask.of[r] &= ~is_within(window, values, r)


@cython.final
cdef class Matcher:
    """`entries` and `boxes` come from `matcher_tables`. One thread uses it at a time."""

    cdef const int32_t[:, ::1] entries
    cdef const int32_t[:, ::1] boxes
    cdef int32_t[::1] places
    cdef int n
    cdef int k
    cdef bint one_is_enough
    cdef readonly double work  # in rough nanoseconds
    cdef Watch watch

    cdef const uint16_t* row
    cdef int32_t[::1] values
    cdef uint64_t found
    cdef double earlier_work  # on the rows before this one

    cdef const Lanes* batch
    cdef const Lanes* columns[MOST_COLUMNS + 2]  # of the entries that are placed
    cdef Lanes wanted  # the lanes that are still searched
    cdef uint32_t found_in[LANES]
    cdef double allowance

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
        cdef double so_far = self.work - self.earlier_work
        if so_far > 1e9 and not self.one_is_enough and so_far > LONGEST_WORK * (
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

    def in_rows(self, const uint16_t[:, ::1] rows, bint one_is_enough):
        """The occurrences in each permutation from 0, which is no shorter than the pattern."""
        counts = np.empty(rows.shape[0], np.uint64)
        cdef uint64_t[::1] out = counts
        cdef Py_ssize_t index
        self.n = self.places[self.k + 1] = self.values[self.k + 1] = <int>rows.shape[1]
        self.one_is_enough = one_is_enough
        with nogil:
            for index in range(rows.shape[0]):
                self.row, self.found, self.earlier_work = &rows[index, 0], 0, self.work
                self.place(1)
                out[index] = self.found
        return counts

    cdef int place_lanes(self, int t, const Lanes* so_far) except -1 nogil:
        """Return whether the allowance is spent."""
        cdef const PatternEntry* entry = <const PatternEntry*>&self.entries[t, 0]
        cdef int first = self.places[t - 1] + 1, end = self.n - self.k + t, j, r
        cdef bint has_band = entry.band_below != entry.band_above
        cdef bint has_boxes = entry.end_box > (entry - 1).end_box
        cdef Lanes alive = so_far[0], fits
        cdef Window room = between(
            self.columns[entry.below], self.columns[entry.above], entry.room_below, entry.room_above
        )
        if t == self.k and not (has_band or has_boxes):
            return self.place_last(&room, so_far, first, end)
        cdef Lanes here = all_lanes(0)
        cdef Window band = between(
            self.columns[entry.band_below], self.columns[entry.band_above], 0, 0
        )
        for j in range(first, end):
            self.places[t], self.columns[t] = j, &self.batch[j]
            self.work += 2 * LANES_PLACE
            for r in range(LANES):
                fits.of[r] = alive.of[r] & is_within(&room, &self.batch[j], r)
            if has_boxes:
                self.forbid_boxes(entry, &fits)
            if t == self.k:
                for r in range(LANES):
                    here.of[r] -= fits.of[r]
            elif any_lane(&fits):
                if self.place_lanes(t + 1, &fits):
                    return True
                for r in range(LANES):
                    alive.of[r] &= self.wanted.of[r]
            if has_band:
                forbid(&alive, &band, &self.batch[j])
            if (has_band or self.one_is_enough) and not any_lane(&alive):
                break
        if t == self.k:
            self.note(&here)
        self.work += LANES_ENTRY
        tick(&self.watch, 100 + self.n)
        return self.work > self.allowance

    cdef inline bint place_last(
        self, const Window* room, const Lanes* alive, int first, int end
    ) noexcept nogil:
        cdef Lanes here = all_lanes(0)
        cdef int j, r
        for j in range(first, end):
            for r in range(LANES):
                here.of[r] -= is_within(room, &self.batch[j], r)
        for r in range(LANES):
            here.of[r] &= alive.of[r]
        self.note(&here)
        self.work += LANES_ENTRY + LANES_PLACE * (end - first)
        return False

    cdef inline void forbid_boxes(self, const PatternEntry* entry, Lanes* fits) noexcept nogil:
        cdef const Shading* box
        cdef Window shaded
        cdef int index, j
        for index in range((entry - 1).end_box, entry.end_box):
            box = <const Shading*>&self.boxes[index, 0]
            shaded = between(self.columns[box.below], self.columns[box.above], 0, 0)
            for j in range(self.places[box.left] + 1, self.places[box.right]):
                forbid(fits, &shaded, &self.batch[j])
            self.work += LANES_PLACE * (self.places[box.right] - self.places[box.left])

    cdef inline void note(self, const Lanes* occurrences) noexcept nogil:
        cdef int r
        if self.one_is_enough:
            for r in range(LANES):
                self.wanted.of[r] &= -(occurrences.of[r] == 0)
        else:
            for r in range(LANES):
                self.found_in[r] += occurrences.of[r]

    def in_batches(
        self, const uint8_t[:, :, ::1] batches, bint one_is_enough, int64_t[::1] out,
        double allowance,
    ):
        """Write the occurrences, fewer than 2**32. Return False if the work passes the allowance.

        If one is enough, a row for which `out` already has one is not searched.
        """
        cdef int n = <int>batches.shape[1], lanes, r
        cdef Lanes bottom = all_lanes(0xFF), top = all_lanes(<uint8_t>n)
        cdef Py_ssize_t index
        cdef int64_t* counts
        cdef bint is_spent = False
        self.n = self.places[self.k + 1] = n
        self.one_is_enough, self.allowance = one_is_enough, allowance
        self.columns[0], self.columns[self.k + 1] = &bottom, &top
        with nogil:
            for index in range(batches.shape[0]):
                counts, lanes = &out[index * LANES], <int>min(LANES, out.shape[0] - index * LANES)
                self.batch, self.wanted = <const Lanes*>&batches[index, 0, 0], all_lanes(0)
                for r in range(lanes):
                    self.wanted.of[r], self.found_in[r] = -(not (one_is_enough and counts[r])), 0
                is_spent = self.place_lanes(1, &self.wanted)
                if is_spent:
                    break
                for r in range(lanes):
                    counts[r] = not self.wanted.of[r] if one_is_enough else self.found_in[r]
        return not is_spent
