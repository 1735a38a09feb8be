# What the kernels may ask of a Branching: the order of a node's sons, and facts about the tree.
# Sons and sites count from 0, and sites from the right.
cimport cython
from libc.stdint cimport uint16_t, uint64_t

from .._rows.writer.sites cimport Sites, in_turn
from .._runtime.bits cimport count_bits, highest_bit, lowest_bit

cdef enum Turning:  # as in son_order.py
    NEVER
    BY_PATH
    BY_PARITY

cdef struct Sons:
    Sites sites
    const uint16_t* at_site  # the inverse of sites.of_son
    Turning turning
    bint dead_ends


cdef inline Sites sites_of(Sons order) noexcept nogil:
    """Return the order of sites in the form that the inserter takes."""
    return order.sites


cdef inline bint takes_sites_in_order(Sons order) noexcept nogil:
    return order.sites.of_son == NULL


cdef inline bint has_rightmost_sites(Sons order) noexcept nogil:
    return order.sites.rightmost


cdef inline bint has_dead_ends(Sons order) noexcept nogil:
    return order.dead_ends


cdef inline bint needs_parity(Sons order) noexcept nogil:
    """Return whether a node's direction depends on how many nodes precede it in its level."""
    return order.turning == BY_PARITY


cdef inline bint needs_path(Sons order) noexcept nogil:
    """Return whether a node's direction depends on its site and its father's direction."""
    return order.turning == BY_PATH


cdef inline bint son_is_backward(Sons order, int site, bint backward, bint is_odd) noexcept nogil:
    """Return a son's direction, from its active site, its father's direction and its parity."""
    return backward ^ (site != 0) if needs_path(order) else is_odd & needs_parity(order)


cdef inline int site_of_son(Sons order, int son, int k, bint backward) noexcept nogil:
    """Return which of the k active sites a son takes."""
    return in_turn(order.sites.of_son, son, k, backward)


cdef inline int son_at_site(Sons order, int site, int k, bint backward) noexcept nogil:
    return in_turn(order.at_site, site, k, backward)


cdef inline int take_site_from_left(
    Sons order, uint64_t* untaken, uint64_t active, int length, int son, bint backward
) noexcept nogil:
    """Return a son's site, with sites counted from the left, and remove it from `untaken`."""
    cdef int site
    if takes_sites_in_order(order):
        site = lowest_bit(untaken[0]) if backward else highest_bit(untaken[0])
    elif has_rightmost_sites(order):
        site = length - site_of_son(order, son, length + 1 - lowest_bit(active), backward)
    else:
        for _ in range(site_of_son(order, son, count_bits(active), backward)):
            active ^= <uint64_t>1 << highest_bit(active)
        site = highest_bit(active)
    untaken[0] ^= <uint64_t>1 << site
    return site


cdef inline void read_sites(const uint16_t* row, int n, uint16_t* sites) noexcept nogil:
    """Write the site that each value took, which is the number of smaller values to its right."""
    cdef uint64_t seen = 0
    cdef uint16_t smaller
    cdef int j, later
    for j in reversed(range(n)):
        if n <= 64:
            smaller = <uint16_t>count_bits(seen << (63 - row[j]))
            seen |= <uint64_t>1 << row[j]
        else:
            smaller = 0
            for later in range(j + 1, n):
                smaller += row[later] < row[j]
        sites[row[j]] = smaller


@cython.final
cdef class Branching:
    cdef Sons sons
    cdef object tables
