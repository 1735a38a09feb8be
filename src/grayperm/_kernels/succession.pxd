from libc.stdint cimport uint16_t, uint64_t

from .blocks cimport BlockWalker
from .common cimport MAX_N
from .sons cimport Rule


cdef class SuccessionWalker(BlockWalker):
    cdef int n
    cdef Rule rule
    cdef const uint16_t[:, ::1] chi
    cdef const uint64_t[:, ::1] sizes
    cdef const uint64_t[:, ::1] odd_sizes
    cdef uint16_t active[MAX_N + 1]
    cdef uint16_t sites[MAX_N + 1]
    cdef bint backward[MAX_N + 1]
