from libc.stdint cimport uint16_t

from ..._runtime.bits cimport MAX_LENGTH
from ..._runtime.native cimport Watch
from .encoder cimport Block
from .inserter cimport Inserter
from .sites cimport Sites


cdef class Walker:
    cdef public object rank
    cdef public size_t table_budget
    cdef public size_t table_room
    cdef readonly size_t table_bytes
    cdef bint reverse
    cdef bint complement
    cdef int lowest
    cdef Inserter inserter
    cdef bint inverse
    cdef Block block
    cdef uint16_t row[MAX_LENGTH]
    cdef Watch watch

    cdef use_inserter(self, Sites sites, bint from_left)
    cdef int next_block(self) except -1 nogil
