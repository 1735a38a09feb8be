"""A cache of placed tables: the rows below a node of an insertion tree, were it the identity.

A table is made when it is first needed. Once the cache is full, a missing table is made for its
block alone. After too many such misses the cache is emptied. If it has paid for itself, it starts
again as before. Otherwise it tries lower nodes, or pauses.
"""
cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memset

from ..._runtime.native cimport reserve
from .inserter cimport BLOCK_BYTES, MARGIN, Inserter, Placed
from .writer cimport Walker

import numpy as np

TABLE_BYTES = 12_000  # larger tables spread a node's fixed cost, but recur less often

cdef enum:
    BYTES_PER_ENTRY = 512  # half of the entries stay empty
    PAID = 8  # the cache has paid once it has served this many times its size
    MISS_COST = 3  # so up to a third of the bytes may be misses


cdef Inserter maker_for(Walker walker):
    """Return the inserter for tables, with only the symmetry that decides where maxima go."""
    cdef Inserter maker = Inserter()
    cdef bint inverse = walker.inverse
    maker.set_up(
        walker.block.length, inverse, walker.reverse and not inverse, walker.complement and inverse,
        walker.lowest * inverse, walker.inserter.broods.sites, False,
    )
    return maker


@cython.final
cdef class PlacedTables:
    def __init__(self):
        self.wanted = TABLE_BYTES
        self.pause = 16 * TABLE_BYTES  # a first pause keeps small calls quick

    def __dealloc__(self):
        free(self.tables.data)

    cdef bint is_worth_trying(self, size_t size) noexcept nogil:
        """Return whether to use the cache for a block of `size` bytes."""
        if self.owed > self.room // 4 + BLOCK_BYTES:
            if self.served >= PAID * self.room:
                self.next_pause = 0
            elif self.height > 2:
                self.wanted //= 4
            else:
                self.pause = self.next_pause = max(4 * self.next_pause, 64 * self.room)
            self.used = self.served = self.owed = 0
        if self.pause:
            self.pause -= min(size, self.pause)
            return False
        self.served += size
        self.owed -= min(size // MISS_COST, self.owed)
        return True

    cdef Placed* open(self, Walker walker, int height, int nodes) except NULL nogil:
        """Begin a block, and return the array in which its tables are to be listed."""
        cdef size_t budget = walker.table_room
        if budget != self.room or self.entries == NULL:
            with gil:
                self.maker = maker_for(walker)
                self.entry_bits = (budget // BYTES_PER_ENTRY | 2).bit_length()
                size = (sizeof(TableKey) << self.entry_bits) + budget + BLOCK_BYTES + 2 * MARGIN
                walker.table_bytes += size - (self.memory.shape[0] if self.entries else 0)
                self.memory = np.empty(size, np.uint8)
            self.entries, self.room, self.used = <TableKey*>&self.memory[0], budget, 0
        if not self.used:
            self.entries_left = <size_t>1 << (self.entry_bits - 1)
            self.used = sizeof(TableKey) << self.entry_bits
            memset(self.entries, 0, self.used)
            self.used += MARGIN
        self.spare_used, self.height = 0, height
        reserve(&self.tables, nodes * sizeof(Placed))
        return <Placed*>self.tables.data

    cdef bint is_to_make(self, Placed* table, uint64_t mask) noexcept nogil:
        """Look up a table of known size. If it is missing, prepare the maker and return True."""
        cdef uint64_t shape = table.shape
        cdef size_t at = home_of(self, shape, mask), start = self.used + self.spare_used
        cdef TableKey* entry = self.entries + at
        while entry.start and (entry.shape != shape or entry.mask != mask):
            at = (at + 1) & ((<size_t>1 << self.entry_bits) - 1)
            entry = self.entries + at
        table.lines = &self.memory[entry.start or start]
        if entry.start:
            return False
        if self.entries_left and not self.spare_used and start + table.bytes <= self.room:
            entry[0] = TableKey(shape, mask, <uint32_t>start)
            self.used += table.bytes
            self.entries_left -= 1
        else:
            self.spare_used += table.bytes
            self.owed += table.bytes
        self.maker.open(&self.memory[start], BLOCK_BYTES, 1, False)
        self.maker.start_at(0)
        return True
