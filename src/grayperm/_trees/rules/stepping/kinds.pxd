# The kinds of threat that threats.py compiles, and the moves from one threat to another.
#
# A stored threat has a 16-bit lane for each entry. It holds the two ends of the entry's interval,
# with the upper end counted down from 255. So one threat covers another if it has no larger byte.
from libc.stdint cimport int32_t, uint64_t, uint8_t

cdef enum:
    TOP = 255
    LANES = 4  # lanes in a word
    MAX_THREAT_WORDS = 64
    VECTOR = 16  # tables of cuts are filled this many at a time

# From `fatal` on, the fields are offsets into the code.
cdef struct Kind:
    int32_t size
    int32_t needed
    int32_t next  # the entry that must come first
    int32_t fatal  # the moves to a threat that may be certain
    int32_t stored  # the moves to a threat that a label may hold
    int32_t bands  # pairs of entries between which nothing may pass now
    int32_t covers  # other kinds, each followed by the entries to compare with it
    int32_t end

cdef struct Move:  # followed by a Source for each entry
    int32_t kind
    int32_t matches

cdef struct Source:
    int32_t entry
    int32_t above  # all ones if it lies above the new entry
    int32_t not_below  # 16 ones unless it lies below the new entry
    int32_t needed  # if 0, the entry is matched already, and its interval is a cut

cdef struct Program:
    const Kind* kinds
    const int32_t* code
    int rising  # the kinds 12 and 21, which are kept as masks; -1 if absent
    int falling
    bint strict  # a choice takes one entry only

cdef struct Interval:
    int low
    int high  # one past the last

cdef struct Choice:
    int v
    uint8_t renumbered[TOP + VECTOR]  # the son's number for each cut, after v is doubled


cdef inline int width_of(const Kind* kind) noexcept nogil:
    return <unsigned>(kind.size + LANES - 1) // LANES


cdef inline bint is_pair(const Program* program, int kind) noexcept nogil:
    return kind == program.rising or kind == program.falling


cdef inline bint is_unshaded(const Kind* kind) noexcept nogil:
    """Return whether a choice can pass in only one way, since no shading is in its way."""
    return kind.bands == kind.covers and kind.size == kind.needed


cdef inline int lane_of(const uint64_t* threat, unsigned entry) noexcept nogil:
    return threat[entry // LANES] >> 16 * (entry % LANES) & 0xFFFF


cdef inline Interval interval_of(const uint64_t* threat, unsigned entry) noexcept nogil:
    cdef int lane = lane_of(threat, entry)
    return Interval(lane >> 8, TOP - (lane & TOP))


cdef inline uint64_t lane_for(Interval interval) noexcept nogil:
    return interval.low << 8 | TOP - interval.high


cdef inline void pack(uint64_t* words, const Interval* threat, int size) noexcept nogil:
    cdef uint64_t word = 0
    cdef unsigned entry = size
    while entry:
        entry -= 1
        word = word << 16 | lane_for(threat[entry])
        words[entry // LANES] = word


cdef inline const Move* move_at(const Program* program, int32_t place) noexcept nogil:
    return <const Move*>(program.code + place)


cdef inline const Move* after(const Program* program, const Move* move) noexcept nogil:
    return <const Move*>(<const Source*>(move + 1) + program.kinds[move.kind].size)


cdef inline bint make(
    const Move* move, int size, bint strict, const Interval* threat, const Choice* choice,
    Interval* moved,
) noexcept nogil:
    """Cut, renumber and tighten the intervals. Return whether the threat is still possible."""
    cdef const Source* sources = <const Source*>(move + 1)
    cdef Interval old
    cdef int v = choice.v, bound = 0, low, high, j
    cdef bint impossible = False
    for j in range(size):
        old = threat[sources[j].entry]
        low = max(old.low + (old.low > v), v + 1 & sources[j].above)
        high = min(old.high + (old.high > v), v + 1 | sources[j].not_below)
        moved[j] = Interval(max(<int>choice.renumbered[low], bound), choice.renumbered[high])
        impossible |= (low > high) | (moved[j].low + sources[j].needed > moved[j].high)
        bound = moved[j].low + (sources[j].needed & strict)
    if impossible:
        return False
    bound = TOP
    for j in reversed(range(size)):
        moved[j].high = min(moved[j].high, bound)
        bound = moved[j].high - (sources[j].needed & strict)
    return True


cdef inline bint is_certain(
    const Program* program, const Kind* kind, const Interval* threat, int choices
) noexcept nogil:
    """Return whether any entry in the shading would itself complete the occurrence."""
    cdef Interval last = threat[kind.next] if kind.needed else Interval(0, 0)
    cdef int band, low, high
    for band in range(kind.bands, kind.covers, 2):
        low = 0 if program.code[band] < 0 else threat[program.code[band]].low
        high = choices if program.code[band + 1] < 0 else threat[program.code[band + 1]].high
        if low < high and (low < last.low or high > last.high):
            return False
    return True
