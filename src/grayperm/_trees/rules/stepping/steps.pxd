from libc.stdint cimport uint16_t, uint64_t

from ...._runtime.native cimport Buffer
from .expander cimport Expander
from .kinds cimport TOP, Choice, Interval

cdef enum:
    KEEPS_LEFT = 1
    KEEPS_RIGHT = 2
    KEEPS_BOTH = 3
    KILLED_WORDS = 4


cdef class Steps(Expander):
    cdef int fewest_needed  # the fewest entries that a stored threat needs
    cdef bint has_other_fatal  # some threat other than a pair may be fatal
    cdef int kill_words
    cdef uint64_t kills[(TOP + 1) * 2 * KILLED_WORDS]
    cdef Choice choice
    # The son's number for each of the father's cuts, with the flag MERGED.
    cdef uint16_t passed[TOP + 1]
    cdef int taken  # the choice that gets an entry, or -1
    cdef int optional  # how many first choices of the son need no entry
    cdef bint is_unmoved  # every cut is where it was
    cdef Buffer boxes
    cdef size_t given_boxes  # boxes that were added before the father's threats moved
    cdef Buffer renumbered

    cdef int step(self, int v, int keeps, int left, uint64_t* killed) except -1 nogil
    cdef int decide(self, int v, int left) except -1 nogil
    cdef int inherit(self, int choices, int left) except -1 nogil
    cdef bint fill_pairs(self, int choices) noexcept nogil
    cdef void collect_threats(self, int left) noexcept nogil
    cdef bint pay(self, int choices, uint64_t* killed) noexcept nogil


cdef inline bint takes(const Interval* entry, int v) noexcept nogil:
    return <unsigned>(v - entry.low) < <unsigned>(entry.high - entry.low)
