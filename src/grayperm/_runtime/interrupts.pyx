"""Lets Ctrl-C reach loops that run without the GIL."""
from libc.stdint cimport uint64_t

from .bits cimport milliseconds

from .threads import raise_if_cancelled

cdef enum:
    # Taking the GIL from a busy Python thread costs 5 ms, so we take it only this often.
    INTERVAL_MS = 50


cdef int check_in(Watch* watch) except -1 nogil:
    cdef uint64_t now = milliseconds()
    watch.work = 0
    if now - watch.last_check >= INTERVAL_MS:
        watch.last_check = now
        with gil:
            raise_if_cancelled()  # entering Python runs the signal handlers too
    return 0
