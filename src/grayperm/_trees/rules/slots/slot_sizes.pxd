cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t, uint8_t

from ...._runtime.native cimport Buffer
from ..stepping.labels cimport Labels
from ..stepping.steps cimport Steps

cdef struct State:
    size_t sizes  # the offset of its sizes, in words
    size_t edges
    uint32_t edge_count
    uint8_t slots  # the sites that must be filled, and so the fewest entries to come
    uint8_t optional
    uint8_t known  # how many sizes are known
    uint8_t room  # how many sizes have room
    uint8_t expanded  # how many kinds of edge are known: keeping 0, 1 or 2 slots


@cython.final
cdef class SlotSizes:
    cdef object threats
    cdef object report
    cdef readonly int words  # the words in a size
    cdef Steps slot_steps
    cdef Steps insertion_steps
    cdef Labels labels
    cdef Buffer states
    cdef Buffer sizes
    cdef size_t sizes_used
    cdef Buffer edges
    cdef size_t edges_used
    cdef Buffer father
    cdef Buffer key
    cdef uint64_t work  # the work since the last report
    cdef uint32_t root

    cdef int64_t state_of(self, const uint64_t* label, int optional) except -1 nogil
    cdef int unpack(self, Steps steps, uint32_t number) except -1 nogil
    cdef int insertion_sons(
        self, uint32_t number, uint32_t* sons, uint64_t* survivors
    ) except -1 nogil
    cdef int find(self, uint32_t number, int entries) except -1 nogil


cdef inline State* state_at(SlotSizes self, uint32_t number) noexcept nogil:
    return <State*>self.states.data + number


cdef inline const uint64_t* size_of(SlotSizes self, uint32_t number, int entries) noexcept nogil:
    """Return a size that has been found. `entries` must be at least the state's slots."""
    cdef const State* state = state_at(self, number)
    return <const uint64_t*>self.sizes.data + state.sizes + (entries - state.slots) * self.words
