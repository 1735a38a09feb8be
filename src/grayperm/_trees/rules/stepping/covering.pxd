# Puts the threats of one kind in normal form: sorted, with none that another covers or can widen.
from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memmove

from ...._runtime.bits cimport lowest_bit
from .kinds cimport LANES, MAX_THREAT_WORDS, Interval, interval_of, lane_for, lane_of
from .pairs cimport Pairs, forbids_all

cdef struct ThreatSet:
    uint64_t* words
    size_t settled  # the words at the start that are in normal form, but unsorted
    size_t end
    int size  # the entries in a threat
    bint may_widen
    bint strict


cdef inline uint64_t lanes_beyond(uint64_t ours, uint64_t other) noexcept nogil:
    """Return a bit for each entry whose interval is not within the other's."""
    cdef uint64_t tops = 0x8080808080808080ULL
    cdef uint64_t smaller = ~ours & other | ~(ours ^ other) & ~((ours | tops) - (other & ~tops))
    return (smaller | smaller >> 8) & 0x0080008000800080ULL


cdef inline bint has_looser(
    const uint64_t* threat, const uint64_t* other, const uint64_t* end, int width
) noexcept nogil:
    """Return whether another threat covers this one: subtracting it borrows in no byte."""
    cdef uint64_t borrows
    cdef int j
    while other < end:
        borrows = 0
        for j in range(width):
            borrows |= (threat[j] - other[j] ^ threat[j] ^ other[j]) & 0x0101010101010100ULL
            borrows |= threat[j] < other[j]
        if not borrows:
            return True
        other += width
    return False


cdef inline uint64_t widened(
    const ThreatSet* threats, uint64_t ours, uint64_t other, uint64_t beyond
) noexcept nogil:
    """Widen our threat if the other holds all our intervals but one, and touches that one."""
    cdef int entry = lowest_bit(beyond) // 16
    cdef Interval own = interval_of(&ours, entry), beside = interval_of(&other, entry)
    if beyond & (beyond - 1) or own.low > beside.high or beside.low > own.high:
        return ours
    own = Interval(min(own.low, beside.low), max(own.high, beside.high))
    if entry:
        own.low = max(own.low, interval_of(&ours, entry - 1).low + threats.strict)
    if entry + 1 < threats.size:
        own.high = min(own.high, interval_of(&ours, entry + 1).high - threats.strict)
    return ours & ~(<uint64_t>0xFFFF << 16 * entry) | lane_for(own) << 16 * entry


cdef inline void copy(uint64_t* to, const uint64_t* threat, int width) noexcept nogil:
    cdef int j
    for j in range(width):
        to[j] = threat[j]


cdef inline void drop(ThreatSet* threats, size_t at, int width) noexcept nogil:
    threats.settled -= width * (at < threats.settled)
    threats.end -= width
    memmove(threats.words + at, threats.words + at + width, (threats.end - at) * sizeof(uint64_t))


cdef inline void drop_by_pairs(
    ThreatSet* threats, size_t first, const int32_t* entries, const Pairs* pairs, int side,
    int words, int width,
) noexcept nogil:
    """Drop the threats from `first` on in which two entries always form a forbidden pair."""
    cdef const uint64_t* threat = threats.words + threats.end
    cdef unsigned lower = entries[0], upper = entries[1]
    if width == 1:  # tells the compiler that there is one word
        lower, upper = lower % LANES, upper % LANES
    while threat > threats.words + first:
        threat -= width
        if forbids_all(pairs, side, interval_of(threat, lower), interval_of(threat, upper), words):
            drop(threats, threat - threats.words, width)


cdef inline uint64_t part_of(
    uint64_t* part, const uint64_t* threat, const int32_t* entries, int size
) noexcept nogil:
    """Pack some entries of a threat, and return the first word."""
    cdef uint64_t word = 0
    cdef unsigned entry
    for entry in reversed(range(<unsigned>size)):
        word = word << 16 | lane_of(threat, entries[entry])
        part[entry // LANES] = word
    return word


cdef inline void drop_by_others(
    ThreatSet* threats, size_t first, const int32_t* entries, int size, const uint64_t* others,
    const uint64_t* end, int width,
) noexcept nogil:
    """Drop the threats from `first` on that have entries within a threat of another kind."""
    cdef uint64_t part[MAX_THREAT_WORDS]
    cdef const uint64_t* threat = threats.words + threats.end
    cdef uint64_t word
    while threat > threats.words + first:
        threat -= width
        word = part_of(part, threat, entries, size)
        if (
            has_looser(&word, others, end, 1) if size <= LANES
            else has_looser(part, others, end, (size + LANES - 1) // LANES)
        ):
            drop(threats, threat - threats.words, width)


cdef inline bint settle_next(ThreatSet* threats, int width) noexcept nogil:
    """Compare the first unsettled threat with the settled ones. Return whether it stays."""
    cdef uint64_t ours[MAX_THREAT_WORDS]
    cdef uint64_t* words = threats.words
    cdef uint64_t beyond, short_of, wider
    cdef size_t at = 0, hole = threats.settled, end = threats.end
    cdef int j
    copy(ours, words + hole, width)
    while at < hole:
        beyond = short_of = 0
        for j in range(width):
            beyond |= lanes_beyond(ours[j], words[at + j])
            short_of |= lanes_beyond(words[at + j], ours[j])
        if not beyond:
            threats.settled, threats.end = hole, end - width
            copy(words + hole, words + end - width, width)
            return False
        if not short_of:
            hole, end = hole - width, end - width
            copy(words + at, words + hole, width)
            copy(words + hole + width, words + end, width)
            continue
        # Some entry's two intervals overlap partly.
        if width == 1 and threats.may_widen and beyond & short_of:
            wider = widened(threats, ours[0], words[at], beyond)
            if wider != ours[0]:
                ours[0], at = wider, 0
                continue
            wider = widened(threats, words[at], ours[0], short_of)
            if wider != words[at]:  # the widened threat must be settled again
                hole -= 1
                words[at], words[hole + 1] = words[hole], wider
                continue
        at += width
    copy(words + hole, ours, width)
    threats.settled, threats.end = hole + width, end
    return True


cdef inline bint sorts_before(const uint64_t* a, const uint64_t* b, int width) noexcept nogil:
    cdef int j = 0
    while j < width - 1 and a[j] == b[j]:
        j += 1
    return a[j] < b[j]


cdef inline void sort(uint64_t* words, size_t end, int width) noexcept nogil:
    """Sort by Shell's method. For the few threats of most labels it is a plain insertion sort."""
    cdef uint64_t threat[MAX_THREAT_WORDS]
    cdef size_t gap = width, next_at, at
    while 16 * gap < end:
        gap = 3 * gap + width
    while gap:
        next_at = gap
        while next_at < end:
            copy(threat, words + next_at, width)
            at, next_at = next_at, next_at + width
            while at >= gap and sorts_before(threat, words + at - gap, width):
                copy(words + at, words + at - gap, width)
                at -= gap
            copy(words + at, threat, width)
        gap = (gap - width) // 3
