"""The cursor that every construction offers to the writer."""
from .inserter cimport Inserter
from .sites cimport Sites


cdef class Walker:
    """A place in a list, from which it hands out blocks. One thread uses it at a time.

    `block` is what is left of the current block, and `rank` is that of its first row. With
    `inverse`, the tables are those of the inverse rows. The tables that it keeps take
    `table_bytes`, which stays near `table_budget`; placed tables stay within `table_room`. One with
    an `inserter` hands its blocks to that.
    """

    def __init__(self, int length, bint inverse):
        self.inverse = inverse
        self.block.row = self.row
        self.block.length = length

    def write_as(self, bint reverse, bint complement, int lowest):
        """The rest of the symmetry, and the base. They are set before the first block."""
        self.reverse, self.complement, self.lowest = reverse, complement, lowest

    cdef use_inserter(self, Sites sites, bint from_left):
        self.inserter = Inserter()
        self.inserter.set_up(
            self.block.length, self.inverse, self.reverse, self.complement, self.lowest, sites,
            from_left,
        )
        self.table_bytes = self.inserter.nbytes

    cdef int next_block(self) except -1 nogil:
        """Move to the next block that has rows. Return 0 at the end of the list."""
        return 0
