cdef struct Buffer:
    void* data
    size_t capacity

cdef int grow(Buffer* buffer, size_t size) except -1 nogil


cdef inline int reserve(Buffer* buffer, size_t size) except -1 nogil:
    """Make the buffer hold at least `size` bytes, keeping its contents."""
    return grow(buffer, size) if size > buffer.capacity else 0
