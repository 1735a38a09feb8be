"""The base class of the kernels that run through a list and hand blocks to the writer."""
from .inserter cimport Inserter
from .sites cimport Sites


cdef class Walker:
    """A position in a list, from which it hands out blocks. One thread uses it at a time.

    `block` is the rest of the current block, and `rank` is the rank of its first row. With
    `inverse`, the tables describe the inverse rows. The block tables take `table_bytes`, which
    stays near `table_budget`. Placed tables stay within `table_room`. A walker that has an
    `inserter` hands its blocks to that instead.
    """

    def __init__(self, int length, bint inverse):
        self.inverse = inverse
        self.block.row = self.row
        self.block.length = length

    def write_as(self, bint reverse, bint complement, int lowest):
        """Set the rest of the symmetry, and the base. Call this before the first block."""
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
