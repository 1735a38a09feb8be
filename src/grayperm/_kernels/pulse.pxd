from libc.stdint cimport uint64_t

cdef struct Pulse:
    Py_ssize_t work  # since the clock was read, in rough nanoseconds
    uint64_t last_check

cdef int check_in(Pulse* pulse) except -1 nogil


cdef inline int tick(Pulse* pulse, Py_ssize_t work) except -1 nogil:
    """Account for some work, and raise if the job has been interrupted."""
    pulse.work += work
    return check_in(pulse) if pulse.work > 100_000 else 0
