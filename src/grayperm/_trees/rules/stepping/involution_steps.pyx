"""One step of the involution tree: the smallest free index is fixed, or paired with the v-th.

A pair places two points, and so takes two levels. Both are placed on the first, and the second has
the one choice 1, so that choice 0 is always a fixed point.
"""
cimport cython
from libc.stdint cimport int32_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memcpy

from ...._runtime.native cimport Buffer, reserve
from .expander cimport MOVE_WORK, SON_WORK, Expander, add_candidate, is_spent
from .kinds cimport Interval, Kind
from .labels cimport MAX_LABEL_WORDS, choices_in, head_of, words_in

cdef enum:
    POSITIONS, VALUES

cdef uint64_t HALF_DONE = (<uint64_t>MAX_LABEL_WORDS + 1) << 8


@cython.final
cdef class InvolutionSteps(Expander):
    cdef Buffer placed[2]  # the unpacked threats after each point

    def __dealloc__(self):
        free(self.placed[0].data)
        free(self.placed[1].data)

    cdef int unpack(self, const uint64_t* label) except -1 nogil:
        self.label = label
        if not label[0] & HALF_DONE:
            Expander.unpack(self, label)
            reserve(&self.placed[0], 2 * self.threats * self.stride * sizeof(Interval))
            reserve(&self.placed[1], 4 * self.threats * self.stride * sizeof(Interval))
        return 0

    cdef int take_edges(
        self, size_t first_edge, int left, const unsigned char* wanted, uint64_t* survivors,
        int words,
    ) except -1 nogil:
        cdef int v
        for v in range(choices_in(self.label)):
            if is_spent(self) or (wanted and not wanted[v]):
                continue
            if self.other_half(v, left) if self.label[0] & HALF_DONE else self.step(v):
                self.keep_son(first_edge + v)
        return 0

    cdef int step(self, int v) except -1 nogil:
        """Make the son of choice v. Return whether it lives."""
        cdef Interval* threats = <Interval*>self.placed[0].data
        cdef Py_ssize_t count = self.place(
            <Interval*>self.father.data, self.threats, POSITIONS, v, threats
        )
        if v and count > 0:
            threats = <Interval*>self.placed[1].data
            count = self.place(<Interval*>self.placed[0].data, count, VALUES, v - 1, threats)
        if count < 0:
            return False

        cdef int free_indices = choices_in(self.label) - 1 - (v > 0)
        cdef const Interval* threat
        cdef Py_ssize_t t
        for t in range(count):
            threat = threats + t * self.stride
            if self.program.kinds[threat.low].needed == 1 and (
                threat[1].high - threat[1].low + threat[2].high - threat[2].low > free_indices
            ):
                return False  # its positions cannot all avoid its values
        for t in range(count):
            threat = threats + t * self.stride
            if not threat.high:
                add_candidate(self, threat.low, threat + 1)
        self.work += SON_WORK
        cdef uint64_t* son = self.make_son(2 if v else free_indices)
        son[0] |= HALF_DONE * (v > 0)
        return True

    cdef int other_half(self, int v, int left) except -1 nogil:
        cdef size_t words = words_in(self.label)
        cdef uint64_t* son = self.room_for_son(words)
        memcpy(son, self.label, words * sizeof(uint64_t))
        son[0] = head_of(left, words)
        return v > 0

    cdef Py_ssize_t place(
        self, const Interval* threats, Py_ssize_t count, int axis, int v, Interval* out
    ) noexcept nogil:
        """Place a point at the first free index of one axis, and the v-th of the other.

        Write the threats that result. Return their number, or -1 if the point completes an
        occurrence.
        """
        cdef Interval* to = out
        cdef const Interval* threat
        cdef const Kind* kind
        cdef const int32_t* move
        cdef Interval across
        cdef Py_ssize_t t
        cdef int k
        for t in range(count):
            threat = threats + t * self.stride
            kind = self.program.kinds + threat.low
            k, move = kind.needed, self.program.code + kind.fatal + 2 * axis
            across = threat[1 + (1 - axis) * k + move[1]]
            self.work += MOVE_WORK
            if threat[1 + axis * k].low == 0 and across.low <= v < across.high:
                if k == 1:
                    return -1
                to[0] = Interval(move[0], False)
                to += self.stride * moved(threat + 1, k, axis, v, move[1], to + 1)
            to[0] = threat[0]
            to += self.stride * moved(threat + 1, k, axis, v, -1, to + 1)
        return (to - out) // self.stride


cdef inline bint moved(
    const Interval* threat, int k, int axis, int v, int matched, Interval* to
) noexcept nogil:
    """Write a threat after a point is placed, and return whether it is still possible.

    `matched` is the entry that the point takes on the other axis, or -1.
    """
    cdef int rest = k - (matched >= 0), j, low, high
    cdef const Interval* along = threat + axis * k + (matched >= 0)
    cdef const Interval* across = threat + (1 - axis) * k
    cdef Interval* to_along = to + axis * rest
    cdef Interval* to_across = to + (1 - axis) * rest
    for j in range(rest):
        to_along[j] = Interval(max(0, along[j].low - 1), along[j].high - 1)
        low, high = across[j + (0 <= matched <= j)].low, across[j + (0 <= matched <= j)].high
        low, high = low - (low > v), high - (high > v)
        if matched > j:
            high = min(high, v)
        elif matched >= 0:
            low = max(low, v)
        to_across[j] = Interval(low, high)
    return tighten(to_along, rest) and tighten(to_across, rest)


cdef inline bint tighten(Interval* intervals, int k) noexcept nogil:
    cdef int j
    for j in range(k):
        if j:
            intervals[j].low = max(intervals[j].low, intervals[j - 1].low + 1)
        if intervals[j].low >= intervals[j].high:
            return False
    for j in reversed(range(k - 1)):
        intervals[j].high = min(intervals[j].high, intervals[j + 1].high - 1)
    return True
