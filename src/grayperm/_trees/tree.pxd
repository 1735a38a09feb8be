from libc.stdint cimport int64_t, uint16_t, uint32_t, uint64_t

from .._rows.writer.blocks cimport BlockWalker
from .._runtime.bits cimport MAX_N
from .branching cimport Branching, Sons, needs_parity

cdef enum:
    DEAD = 0  # the label, on every level, of a son that is not there
    ROOT = 1
    PARITY_WORDS = MAX_N // 64 + 1

# sized.py describes these fields.
cdef struct Level:
    const int64_t* starts
    const uint32_t* sons
    const uint64_t* survivors
    const uint64_t* sizes
    int words
    const uint16_t* small_sizes
    const uint64_t* odd_sizes


cdef class Tree:
    cdef readonly int n
    cdef readonly int words  # the 64-bit words in a rank
    cdef readonly size_t nbytes
    cdef list arrays
    cdef Level* levels
    cdef Branching branching
    cdef bint dead_sons  # an active site may have no son
    cdef int mask_words  # the words in a row of `survivors` or of `odd_sizes`
    cdef uint64_t parity[PARITY_WORDS]


cdef class TreeWalker(BlockWalker):
    cdef Tree tree
    cdef const Level* levels
    cdef Sons order
    cdef int n
    # These are indexed by depth.
    cdef uint32_t labels[MAX_N + 1]
    cdef uint16_t choices[MAX_N + 1]
    cdef uint16_t next_sons[MAX_N + 1]
    cdef uint16_t living_sons[MAX_N + 1]
    cdef bint backward[MAX_N + 1]

    # Each kind of tree defines these.
    cdef void step_down(self, int m) noexcept nogil
    cdef void step_up(self, int m) noexcept nogil
    cdef void build_row(self) noexcept nogil
    cdef void read_choices(self, const uint16_t* row) noexcept nogil

    cdef void stand_at_choices(self) noexcept nogil


cdef inline int choices_of(const Level* level, uint32_t label) noexcept nogil:
    return <int>(level.starts[label + 1] - level.starts[label])


cdef inline const uint32_t* sons_of(const Level* level, uint32_t label) noexcept nogil:
    return level.sons + level.starts[label]


cdef inline uint64_t directions_below(TreeWalker walker) noexcept nogil:
    """What the order of the current subtree depends on, beside its label."""
    cdef uint64_t directions = walker.backward[walker.depth]
    cdef int d
    if needs_parity(walker.order):
        for d in range(1, walker.n - walker.depth):
            directions |= <uint64_t>walker.backward[walker.depth + d] << d
    return directions
