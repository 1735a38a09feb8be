"""Finds steps by comparing each row with the next, for the lists that have no block tables."""
from libc.stdint cimport int16_t, int64_t, uint8_t, uint32_t
from libc.string cimport memset

from .._runtime.bits cimport MAX_N
from .._runtime.vectors cimport vectorised
from .._writer.encoder cimport GROUP, NOTHING
from .log cimport ChangeLog, add_step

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
