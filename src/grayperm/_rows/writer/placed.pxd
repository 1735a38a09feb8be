cimport cython
from libc.stdint cimport uint32_t, uint64_t, uint8_t

from ..._runtime.native cimport Buffer
from .inserter cimport Inserter, Placed
from .writer cimport Walker

cdef struct TableKey:
    uint64_t shape
    uint64_t mask
    uint32_t start  # where the table starts; 0 for an empty entry


@cython.final
cdef class PlacedTables:
    cdef Inserter maker
    cdef Buffer tables  # the tables of the current block
    cdef uint8_t[::1] memory
    cdef TableKey* entries
    cdef int entry_bits
    cdef size_t entries_left
    cdef size_t wanted  # the largest average size of a table, in bytes
    cdef int height  # the levels below the latest nodes
    cdef size_t room
    cdef size_t used
    cdef size_t spare_used
    cdef size_t served  # the bytes asked for since the cache was last emptied
    cdef size_t owed  # the bytes of the tables that were made and not kept
    cdef size_t pause  # the bytes to write before the cache is tried again
    cdef size_t next_pause

    cdef bint is_worth_trying(self, size_t size) noexcept nogil
    cdef Placed* open(self, Walker walker, int height, int nodes) except NULL nogil
    cdef bint is_to_make(self, Placed* table, uint64_t mask) noexcept nogil


cdef inline size_t home_of(PlacedTables self, uint64_t shape, uint64_t mask) noexcept nogil:
    cdef uint64_t mixed = (shape ^ mask * 0xBF58476D1CE4E5B9ULL) * 0x9E3779B97F4A7C15ULL
    return mixed >> (64 - self.entry_bits)
