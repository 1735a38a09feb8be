"""An order of sons, joined with the facts of one tree, in the form that the kernels take."""
cimport cython
from libc.stdint cimport uint16_t

from functools import lru_cache

import numpy as np

from .son_order import ANY_TREE, PLAIN, right_to_left


@lru_cache(maxsize=16)
def _tables(sites, int most):
    """Tabulate the site of each son and the son at each site, in the layout of sites.h."""
    tables = np.empty((2, most * (most + 1)), np.uint16)
    cdef uint16_t[:, ::1] lines = tables
    cdef int k, son, site
    for k in range(1, most + 1):
        forward = sites(k)
        if sorted(forward) != list(range(k)):
            raise ValueError(f"an order of sons must take each of {k} sites once, not {forward}")
        for son, site in enumerate(forward):
            lines[0, k * (k - 1) + son] = lines[0, k * k + k - 1 - son] = site
            lines[1, k * (k - 1) + site], lines[1, k * k + site] = son, k - 1 - son
    return tables


@cython.final
cdef class Branching:
    """An order of sons, for rows of up to n entries."""

    def __init__(self, order, facts, n):
        cdef const uint16_t[:, ::1] tables
        self.sons.turning = <Turning><int>order.turning
        self.sons.sites.rightmost = facts.has_rightmost_sites
        self.sons.dead_ends = not facts.has_no_dead_ends
        if needs_parity(self.sons) and has_dead_ends(self.sons):
            # A rule never enters a dead end, so it could not count the nodes of a level.
            raise ValueError("no engine can turn by parity in a tree that may have dead ends")
        if order.sites is not right_to_left:  # the kernels follow that order without a table
            tables = self.tables = _tables(order.sites, n // 16 * 16 + 16)
            self.sons.sites.of_son, self.sons.at_site = &tables[0, 0], &tables[1, 0]

    @property
    def needs_parity(self):
        return needs_parity(self.sons)

    @property
    def has_dead_ends(self):
        return has_dead_ends(self.sons)

    def choices(self, int k, bint backward):
        return [site_of_son(self.sons, son, k, backward) for son in range(k)]

    def son_is_backward(self, int choice, bint backward, bint is_odd):
        return son_is_backward(self.sons, choice, backward, is_odd)


IN_PLAIN_ORDER = Branching(PLAIN, ANY_TREE, 0)  # for any tree, at any length
