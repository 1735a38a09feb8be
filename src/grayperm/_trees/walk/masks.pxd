# Active sites as bit masks. Site p is before entry p, so a node of length m has sites 0..m.
#
# For each node the engine keeps sons[i], the mask of its son at site i, which is 0 if there is no
# such son. Up to n = 32 the lanes have 16 or 32 bits, and the loops below become vector code.
from libc.stdint cimport uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy

from ..._runtime.bits cimport count_bits

cdef extern from *:
    """
    #define GP_BITS(bit) bit, 2 * bit, 4 * bit, 8 * bit, 16 * bit, 32 * bit, 64 * bit, 128 * bit
    static const uint16_t gp_narrow_bits[] = {GP_BITS(1), GP_BITS(0x100)};
    static const uint32_t gp_middle_bits[] = {
        GP_BITS(1), GP_BITS(0x100), GP_BITS(0x10000), GP_BITS(0x1000000u)};
    """
    const uint16_t NARROW_BITS "gp_narrow_bits"[16]
    const uint32_t MIDDLE_BITS "gp_middle_bits"[32]

cdef enum:
    NARROW = 16
    MIDDLE = 32
    WIDE = 64

ctypedef fused mask_t:
    uint16_t
    uint32_t
    uint64_t


cdef inline uint64_t bit(int position) noexcept nogil:
    return <uint64_t>1 << position


cdef inline mask_t lane_bit(const mask_t* kind, int i) noexcept nogil:
    if mask_t is uint16_t:
        return NARROW_BITS[i]
    elif mask_t is uint32_t:
        return MIDDLE_BITS[i]
    else:
        return bit(i)


cdef inline int whole_vectors(const mask_t* kind, int lanes) noexcept nogil:
    if mask_t is uint16_t:
        return NARROW
    elif mask_t is uint32_t:
        return (lanes + 3) & ~3
    else:
        return lanes


cdef inline mask_t spread(mask_t mask, mask_t at) noexcept nogil:
    """Return the mask with a 0 inserted at a bit."""
    return mask + (mask & <mask_t>(0 - at))


cdef inline mask_t doubled(mask_t mask, mask_t at) noexcept nogil:
    """Return the mask after a new entry has split one site in two."""
    return spread(mask, at) + (mask & at)


cdef inline void inherit(
    mask_t* sons, const mask_t* uncles, mask_t active, mask_t site, int lanes
) noexcept nogil:
    """Compute the masks of a node's sons, ignoring occurrences that use all three newest entries.

    A grandson must be allowed without the son's maximum, which `active` tells. It must also be
    allowed without the node's own maximum at `site`, which the node's brothers tell. uncles[-1]
    must be readable.
    """
    cdef mask_t found[WIDE]
    cdef mask_t lane, left, uncle, split
    cdef int i
    lanes = whole_vectors(sons, lanes)
    for i in range(lanes):
        lane = lane_bit(sons, i)
        left = <mask_t>(0 - (lane <= site))
        uncle = uncles[i] & left | uncles[i - 1] & ~left
        split = site + (site & left)
        found[i] = doubled(uncle, split) & doubled(active, lane)
        found[i] &= <mask_t>(0 - ((active & lane) != 0))
    memcpy(sons, found, lanes * sizeof(mask_t))


cdef inline void forbid(
    mask_t* sons, mask_t second_sites, mask_t top_sites, bint top_first, int lanes
) noexcept nogil:
    """In the sons at second_sites, close the top_sites on one side of the son's maximum."""
    cdef mask_t closed = top_sites if top_first else top_sites << 1
    cdef mask_t other_side = <mask_t>(top_first - 1)
    cdef mask_t lane, side
    cdef int i
    lanes = whole_vectors(sons, lanes)
    for i in range(lanes):
        lane = lane_bit(sons, i)
        side = <mask_t>(2 * lane - 1) ^ other_side
        sons[i] &= ~(closed & side & <mask_t>(0 - ((second_sites & lane) != 0)))


cdef inline void forbid_across(
    mask_t* sons, mask_t entries, mask_t sites, bint top_first, int lanes
) noexcept nogil:
    """In the sons at `sites`, close those of the same sites that lie beyond one of the entries."""
    cdef mask_t closed[WIDE]
    cdef mask_t lane, beyond
    cdef int i
    lanes = whole_vectors(sons, lanes)
    if top_first:
        for i in range(lanes):
            lane = lane_bit(sons, i)
            closed[i] = sites & up_to_highest(<mask_t>(entries & <mask_t>(lane - 1)))
    else:
        for i in range(lanes):
            lane = lane_bit(sons, i)
            beyond = entries & <mask_t>(0 - lane)
            closed[i] = <mask_t>((sites & (beyond ^ <mask_t>(0 - beyond))) << 1)
    for i in range(lanes):
        lane = lane_bit(sons, i)
        sons[i] &= ~(closed[i] & <mask_t>(0 - ((sites & lane) != 0)))


cdef inline mask_t up_to_highest(mask_t mask) noexcept nogil:
    mask |= mask >> 1
    mask |= mask >> 2
    mask |= mask >> 4
    mask |= mask >> 8
    if mask_t is not uint16_t:
        mask |= mask >> 16
    if mask_t is uint64_t:
        mask |= mask >> 32
    return mask


cdef inline int count_grandsons(const mask_t* sons, int lanes) noexcept nogil:
    cdef uint64_t word
    cdef int i, total = 0
    for i in range(whole_vectors(sons, lanes) * <int>sizeof(mask_t) // 8):
        memcpy(&word, <const char*>sons + i * sizeof(word), sizeof(word))
        total += count_bits(word)
    return total
