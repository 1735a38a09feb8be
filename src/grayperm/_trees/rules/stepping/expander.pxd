from libc.stdint cimport int32_t, uint32_t, uint64_t

from ...._runtime.native cimport Buffer, Watch, tick
from .kinds cimport Interval, Program, pack, width_of
from .pairs cimport Pairs

cdef enum:  # work, in rough nanoseconds
    MOVE_WORK = 12
    SON_WORK = 70

cdef struct ThreatGroup:  # a father's threats of one kind
    int kind
    size_t count
    const uint64_t* words  # NULL for a threat that stands in every label
    const Interval* threats  # the same threats unpacked, `stride` intervals apart

cdef struct PendingThreats:  # a son's threats of one kind, before the normal form
    const uint64_t* old  # the father's threats that are only renumbered
    uint32_t old_words
    uint32_t latest_new  # the head of a linked list among the candidates
    uint32_t first  # their words in the son, once they are written
    uint32_t end
    bint any_new


cdef class Expander:
    cdef public uint64_t work
    cdef uint64_t most_work
    cdef uint64_t ticked
    cdef bint has_sites  # these two are as in TreeKind
    cdef bint has_slots
    cdef int ways  # the edges for each choice
    cdef const int32_t[:, ::1] table
    cdef const int32_t[::1] code
    cdef const int32_t[::1] standing
    cdef const int32_t[::1] at_root
    cdef Program program
    cdef Watch watch

    cdef const uint64_t* label
    cdef size_t weighted_words  # the words at the label's end that hold weighted threats
    cdef Buffer groups
    cdef size_t group_count
    cdef Buffer father  # for each threat: its kind, whether it stands, and its intervals
    cdef size_t threats
    cdef int stride
    cdef int most_words  # the most words in a stored threat
    cdef Buffer corners
    cdef size_t corner_count
    cdef int father_sides

    cdef Pairs pairs
    cdef bint pairs_changed
    cdef PendingThreats* pending
    cdef uint64_t* pending_kinds  # a bit for each kind
    cdef Buffer candidates
    cdef size_t candidate_words
    cdef size_t candidate_room  # in words: a bound on what the father's threats can give
    cdef size_t old_words

    cdef Buffer sons
    cdef size_t sons_words
    cdef Buffer hashes
    cdef Buffer edges
    cdef size_t son_count

    cdef int unpack(self, const uint64_t* label) except -1 nogil
    cdef int take_edges(self, size_t first_edge, int left, const unsigned char* wanted,
                        uint64_t* survivors, int words) except -1 nogil
    cdef uint64_t* room_for_son(self, size_t words) except NULL nogil
    cdef uint64_t* make_son(self, int choices) except NULL nogil
    cdef int keep_son(self, size_t edge) except -1 nogil


cdef inline int is_spent(Expander self) except -1 nogil:
    """Return whether the work has passed its budget. Ctrl-C is checked here."""
    tick(&self.watch, self.work - self.ticked)
    self.ticked = self.work
    return self.work > self.most_work


cdef inline PendingThreats* pending_of(Expander self, unsigned kind) noexcept nogil:
    self.pending_kinds[kind // 64] |= <uint64_t>1 << kind % 64
    return self.pending + kind


cdef inline uint64_t* new_candidate(Expander self, int kind, int width) noexcept nogil:
    cdef uint64_t* candidate = <uint64_t*>self.candidates.data + self.candidate_words
    cdef PendingThreats* waiting = pending_of(self, kind)
    candidate[0], waiting.latest_new = waiting.latest_new, <uint32_t>self.candidate_words + 1
    self.candidate_words += 1 + width
    return candidate + 1


cdef inline void add_candidate(Expander self, int kind, const Interval* threat) noexcept nogil:
    cdef int width = width_of(self.program.kinds + kind)
    pack(new_candidate(self, kind, width), threat, self.program.kinds[kind].size)
