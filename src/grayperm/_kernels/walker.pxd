from libc.stdint cimport uint16_t

from .common cimport MAX_LENGTH
from .pulse cimport Pulse
from .stamp cimport Block


cdef bint vectorised() noexcept nogil


cdef class Walker:
    cdef public object rank
    cdef public size_t table_budget
    cdef readonly size_t table_bytes
    cdef public bint reverse
    cdef bint inverse
    cdef Block block
    cdef uint16_t row[MAX_LENGTH]
    cdef Pulse pulse

    cdef int next_block(self) except -1 nogil
