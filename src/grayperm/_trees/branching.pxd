cimport cython

from .sons cimport Sons


@cython.final
cdef class Branching:
    cdef Sons sons
    cdef object tables
