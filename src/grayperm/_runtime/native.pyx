"""What kernels need at run time: buffers that grow, checks for Ctrl-C, and the choice of vectors.

All of it works without the GIL. A buffer grows under the memory guard.
"""

from libc.stdint cimport uint64_t
from libc.stdlib cimport realloc

from .bits cimport milliseconds

import os

from .memory import UNCHECKED_BYTES, require
from .threads import raise_if_cancelled


cdef size_t unchecked = UNCHECKED_BYTES


cdef int grow(Buffer* buffer, size_t size) except -1 nogil:
    cdef size_t capacity = max(size, buffer.capacity + buffer.capacity // 2, <size_t>1024)
    if capacity > unchecked:
        with gil:
            require(capacity)
    cdef void* data = realloc(buffer.data, capacity)
    if data == NULL:
        raise MemoryError("no memory for a growing table")
    buffer.data, buffer.capacity = data, capacity
    return 0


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


cdef extern from "cpu.h" nogil:
    const char* vector_name "gp_vector_name"()
    bint deposit_pays "gp_deposit_pays"()

cdef bint vectors_on = vector_name() != NULL and os.environ.get("GRAYPERM_PORTABLE") != "1"
cdef bint deposit_on = deposit_pays()


cdef bint vectorised() noexcept nogil:
    return vectors_on


cdef bint deposits_at_once() noexcept nogil:
    return vectors_on and deposit_on


def use_vectors(bint wanted, bint deposit=True):
    """Choose between the vector path, if the CPU has one, and the portable path."""
    global vectors_on, deposit_on
    deposit_on = deposit and deposit_pays()
    vectors_on = wanted and vector_name() != NULL


def instruction_set():
    return vector_name().decode() if vectors_on else "portable"
