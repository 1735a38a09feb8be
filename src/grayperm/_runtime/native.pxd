from libc.stdint cimport uint64_t


cdef struct Buffer:
    void* data
    size_t capacity

cdef int grow(Buffer* buffer, size_t size) except -1 nogil


cdef inline int reserve(Buffer* buffer, size_t size) except -1 nogil:
    """Make the buffer hold at least `size` bytes, keeping its contents."""
    return grow(buffer, size) if size > buffer.capacity else 0


cdef struct Watch:
    Py_ssize_t work  # rough nanoseconds since the clock was last read
    uint64_t last_check

cdef int check_in(Watch* watch) except -1 nogil


cdef inline int tick(Watch* watch, Py_ssize_t work) except -1 nogil:
    """Count some work, and now and then raise if the job has been interrupted."""
    watch.work += work
    return check_in(watch) if watch.work > 100_000 else 0


cdef bint vectorised() noexcept nogil
cdef bint deposits_at_once() noexcept nogil
