"""Finds steps by comparing each row with the next, for the lists that have no block tables."""
from libc.stdint cimport int16_t, int64_t, uint8_t, uint16_t, uint32_t

from .._runtime.bits cimport MAX_N
from .._runtime.vectors cimport vectorised
from .._writer.encoder cimport GROUP
from .log cimport ChangeLog, add_step

cdef extern from "compress.h" nogil:
    ctypedef struct Selection "gp_selection":
        uint8_t index[GROUP]
        uint16_t places[8]
        uint8_t count
        uint8_t last

    int64_t compress "gp_compress"(
        const Selection*, const uint8_t*, int, size_t, int, int16_t*, uint8_t*, int64_t*, int64_t
    )

cdef Selection selections[256]


cdef void fill_selections() noexcept:
    cdef Selection* selected
    cdef int mask, bit
    for mask in range(256):
        selected = &selections[mask]
        for bit in range(8):
            if mask >> bit & 1:
                selected.index[selected.count] = selected.last = <uint8_t>bit
                selected.places[selected.count] = <uint16_t>bit
                selected.count += 1


fill_selections()


def compare(ChangeLog log, const Narrow[:, ::1] rows):
    """Log the steps between the rows. Sixteen more bytes must follow them, and may be read."""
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
    """Return how many it took. It writes past each step, so it leaves the log's last few."""
    cdef int64_t* ends = log.offsets + log.steps + 1 if log.offsets else NULL
    steps = max(0, min(steps, log.wanted - log.steps - (2 * length + GROUP) // log.longest))
    log.entries = compress(
        selections, row, length, steps, log.longest, log.positions, log.values, ends, log.entries
    )
    log.steps += steps
    return steps
