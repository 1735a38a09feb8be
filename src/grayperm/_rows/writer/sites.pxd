from libc.stdint cimport uint16_t, uint64_t

cdef extern from "sites.h" nogil:
    ctypedef struct Sites "gp_sites":
        const uint16_t* of_son
        bint rightmost

    int in_turn "gp_in_turn"(const uint16_t* table, int son, int k, bint backward)
    int take_site "gp_take_site"(Sites sites, uint64_t* untaken, int son, int k, bint backward)
