from libc.stdint cimport uint64_t

cdef struct Watch:
    Py_ssize_t work  # rough nanoseconds since the clock was last read
    uint64_t last_check

cdef int check_in(Watch* watch) except -1 nogil


cdef inline int tick(Watch* watch, Py_ssize_t work) except -1 nogil:
    """Count some work, and now and then raise if the job has been interrupted."""
    watch.work += work
    return check_in(watch) if watch.work > 100_000 else 0
