"""The search of matcher.pyx on short rows side by side, with a mask of the lanes that still fit."""
cimport cython
from libc.stdint cimport int8_t, int32_t, int64_t, uint8_t, uint32_t

from .._runtime.interrupts cimport Watch, tick
from .columns cimport LANES, SHORT, Lanes, all_lanes, any_lane
from .matcher cimport Shading, PatternEntry


cdef inline uint8_t between(uint8_t low, uint8_t value, uint8_t high) noexcept nogil:
    return -(<int8_t>low < <int8_t>value) & -(<int8_t>value < <int8_t>high)


cdef inline void forbid(
    Lanes* mask, const Lanes* low, const Lanes* values, const Lanes* high
) noexcept nogil:
    cdef int r
    for r in range(LANES):
        mask.of[r] &= ~between(low.of[r], values.of[r], high.of[r])


@cython.final
cdef class ColumnMatcher:
    cdef const int32_t[:, ::1] entries
    cdef const int32_t[:, ::1] boxes
    cdef int places[SHORT + 2]
    cdef const Lanes* values[SHORT + 2]
    cdef const Lanes* p
    cdef int n
    cdef int k
    cdef bint one_is_enough
    cdef Lanes wanted  # the lanes that are still searched
    cdef uint32_t found[LANES]
    cdef Watch watch

    def __init__(self, entries, boxes):
        self.entries, self.boxes, self.k = entries, boxes, len(entries) - 1

    cdef int place(self, int t, const Lanes* so_far) except -1 nogil:
        cdef const PatternEntry* entry = <const PatternEntry*>&self.entries[t, 0]
        cdef int first = self.places[t - 1] + 1, first_box = (entry - 1).end_box, i, j, r, index
        cdef Lanes low = self.values[entry.below][0], high = self.values[entry.above][0]
        cdef Lanes alive = so_far[0], fits, here = all_lanes(0)
        cdef const Shading* box
        for r in range(LANES):
            low.of[r] += <uint8_t>entry.room_below
            high.of[r] -= <uint8_t>entry.room_above
        for j in range(first, self.n - self.k + t):
            self.places[t], self.values[t] = j, &self.p[j]
            for r in range(LANES):
                fits.of[r] = alive.of[r] & between(low.of[r], self.p[j].of[r], high.of[r])
            for index in range(first_box, entry.end_box):
                box = <const Shading*>&self.boxes[index, 0]
                for i in range(self.places[box.left] + 1, self.places[box.right]):
                    forbid(&fits, self.values[box.below], &self.p[i], self.values[box.above])
            if t == self.k:
                for r in range(LANES):
                    here.of[r] -= fits.of[r]
            elif any_lane(&fits):
                self.place(t + 1, &fits)
                for r in range(LANES):
                    alive.of[r] &= self.wanted.of[r]
            if entry.band_below != entry.band_above:
                forbid(&alive, self.values[entry.band_below], &self.p[j],
                       self.values[entry.band_above])
                if not any_lane(&alive):
                    break
        if t < self.k:
            return tick(&self.watch, 100)
        if self.one_is_enough:
            for r in range(LANES):
                self.wanted.of[r] &= -(here.of[r] == 0)
        else:
            for r in range(LANES):
                self.found[r] += here.of[r]
        return 0

    def count(self, const uint8_t[:, :, ::1] batches, bint one_is_enough, int64_t[::1] out):
        """The occurrences. If one is enough, a row for which `out` has one is not searched."""
        cdef int n = <int>batches.shape[1], lanes, r
        cdef Lanes bottom = all_lanes(0xFF), top = all_lanes(<uint8_t>n)
        cdef Py_ssize_t batch
        cdef int64_t* counts
        self.n, self.one_is_enough = n, one_is_enough
        self.places[0], self.places[self.k + 1] = -1, n
        self.values[0], self.values[self.k + 1] = &bottom, &top
        with nogil:
            for batch in range(batches.shape[0]):
                counts, lanes = &out[batch * LANES], <int>min(LANES, out.shape[0] - batch * LANES)
                self.p, self.wanted = <const Lanes*>&batches[batch, 0, 0], all_lanes(0)
                for r in range(lanes):
                    self.wanted.of[r], self.found[r] = -(not (one_is_enough and counts[r])), 0
                self.place(1, &self.wanted)
                for r in range(lanes):
                    counts[r] = not self.wanted.of[r] if one_is_enough else self.found[r]
