cdef bint vectorised() noexcept nogil
cdef bint deposits_at_once() noexcept nogil
