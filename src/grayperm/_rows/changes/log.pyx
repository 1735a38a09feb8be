"""The buffer to which kernels write steps, and steps found by comparing each row with the next.

Comparing serves the lists that have no block tables.
"""
cimport cython
from libc.stdint cimport int16_t, int64_t, uint32_t, uint8_t
from libc.string cimport memset

from ..._runtime.bits cimport MAX_N, Narrow
from ..._runtime.native cimport vectorised
from ..writer.encoder cimport GROUP, NOTHING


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


cdef extern from "compress.h" nogil:
    ctypedef uint8_t Selections "gp_selections"[2][256][2 * GROUP]

    ctypedef struct Steps "gp_steps":
        int16_t* positions
        uint8_t* values
        int64_t* ends
        int longest

    size_t compress "gp_compress"(Steps, Selections, const uint8_t*, int, size_t)

cdef Selections selections


cdef void fill_selections() noexcept:
    cdef int half, mask, bit, count
    memset(selections, NOTHING, sizeof(Selections))
    for half in range(2):
        for mask in range(256):
            count = 0
            for bit in range(8):
                if mask >> bit & 1:
                    selections[half][mask][8 + count] = <uint8_t>(8 * half + bit)
                    count += 1


fill_selections()


def compare(ChangeLog log, const Narrow[:, ::1] rows):
    """Log the steps between consecutive rows. A group of readable bytes must follow the rows."""
    cdef int length = <int>rows.shape[1]
    cdef Py_ssize_t steps = rows.shape[0] - 1, done = 0, step
    cdef uint32_t changes[MAX_N + 1]
    assert log.steps + steps <= log.wanted
    with nogil:
        if Narrow is uint8_t:
            if vectorised() and log.item_bytes == 1:
                done = by_vectors(log, &rows[0, 0], length, steps)
        for step in range(done, steps):
            add_step(
                log, changes, find_changes(&rows[step, 0], &rows[step + 1, 0], length, changes)
            )


cdef Py_ssize_t by_vectors(
    ChangeLog log, const uint8_t* row, int length, Py_ssize_t steps
) noexcept nogil:
    """Log steps with vectors, and return how many.

    It writes past each step, so it leaves the last few of the log to the caller.
    """
    cdef int64_t* ends = log.offsets + log.steps + 1 if log.offsets else NULL
    cdef Steps to = Steps(log.positions + log.entries, log.values + log.entries, ends, log.longest)
    steps = max(0, min(steps, log.wanted - log.steps - 2 * (length + GROUP) // log.longest))
    log.entries += compress(to, selections, row, length, steps)
    log.steps += steps
    return steps
