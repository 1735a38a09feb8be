# A stored threat is some words of 16-bit lanes: its kind, and then for each entry the two ends of
# its interval, the upper one counted from 255. So a threat is covered by one with no byte larger.
from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t

from .._runtime.buffers cimport Buffer, reserve
from .._runtime.interrupts cimport Watch

cdef enum:
    PREFIX, INSERTION, SLOT, INVOLUTION  # as in views.py

cdef enum:
    TOP = 255
    LANES = 4
    # Work, in rough nanoseconds:
    MOVE_WORK = 16
    SON_WORK = 120

# threats.py writes these. From `fatal` on, the fields are places in the code.
cdef struct Kind:
    int32_t size
    int32_t needed
    int32_t next  # the entry that must come first
    int32_t fatal  # the moves to a threat that may be certain
    int32_t stored  # the moves to one that a label may hold
    int32_t bands  # pairs of entries between which nothing may pass now
    int32_t covers  # other kinds, each followed by the entries to compare with it
    int32_t end

cdef struct Kept:  # where a son's threats of one kind stand
    uint32_t first
    uint32_t end
    uint32_t any_new

cdef struct Interval:
    int low
    int high  # one past the last


cdef class Stepper:
    cdef public uint64_t work
    cdef int tree
    cdef int ways  # to take one choice
    cdef const int32_t[:, ::1] table
    cdef const int32_t[::1] program
    cdef const int32_t[::1] standing
    cdef const int32_t[::1] at_root
    cdef const Kind* kinds
    cdef const int32_t* code
    cdef int rising_pair  # the kinds whose threats order two choices, or -1
    cdef int falling_pair
    cdef int width  # words in a threat
    cdef int stride  # intervals in an unpacked one, where the first is its kind, and if it stands
    cdef Watch watch

    cdef const uint64_t* label
    cdef Buffer father
    cdef size_t threats
    cdef uint8_t forbidden[TOP + 1]  # by choice, what the pairs let no edge do
    cdef bint has_other_fatal
    cdef Buffer candidates  # each followed by a word that says whether it is new
    cdef Buffer order
    cdef Kept* kept
    cdef Buffer sons
    cdef Buffer hashes
    cdef size_t sons_words

    cdef int unpack(self, const uint64_t* label) except -1 nogil
    cdef uint64_t* find_son(self, int edge, int left, uint64_t* killed) except NULL nogil
    cdef uint64_t* make_son(self, size_t found, int choices) except NULL nogil


cdef inline uint64_t* dead_son(Stepper self) except NULL nogil:
    reserve(&self.sons, (self.sons_words + 1) * sizeof(uint64_t))
    cdef uint64_t* son = <uint64_t*>self.sons.data + self.sons_words
    son[0] = 0
    return son


cdef inline void pack(
    Stepper self, uint64_t* words, int kind, const Interval* threat
) noexcept nogil:
    cdef uint64_t word = kind
    cdef int size = self.kinds[kind].size, j
    for j in range(1, LANES * self.width):
        word <<= 16
        if j <= size:
            word |= threat[j - 1].low << 8 | TOP - threat[j - 1].high
        if j % LANES == LANES - 1:
            words[j // LANES] = word


cdef inline uint64_t* new_candidate(Stepper self, size_t found, bint is_new) noexcept nogil:
    cdef uint64_t* candidate = <uint64_t*>self.candidates.data + found * (self.width + 1)
    (<uint64_t**>self.order.data)[found] = candidate
    candidate[self.width] = is_new
    return candidate


cdef inline void add_candidate(
    Stepper self, size_t found, int kind, const Interval* threat
) noexcept nogil:
    pack(self, new_candidate(self, found, True), kind, threat)
