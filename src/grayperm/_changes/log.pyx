"""The buffer to which kernels write steps, in either of the two forms that users get."""
cimport cython
from libc.stdint cimport int16_t, int64_t, uint8_t


@cython.final
cdef class ChangeLog:
    """Room for `wanted` steps of up to `longest` entries. `row` gets the row before the first.

    With `offsets`, each step follows the last without a gap. With None, a short step is padded to
    `longest` by repeating its last entry. The arrays are flat, and have room for the longest steps.
    """

    def __init__(self, Py_ssize_t wanted, int longest, row, offsets, positions, values):
        cdef int16_t[::1] places = positions
        cdef uint8_t[::1] items = values.view("B")
        cdef int64_t[::1] ends
        assert 0 < wanted * longest <= min(len(positions), len(values))
        self.wanted, self.longest, self.row = wanted, longest, row
        self.arrays = offsets, positions, values
        self.positions, self.values, self.item_bytes = &places[0], &items[0], values.itemsize
        if offsets is not None:
            assert len(offsets) > wanted
            ends = offsets
            ends[0] = 0
            self.offsets = &ends[0]
