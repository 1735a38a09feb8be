from libc.stdint cimport int64_t, uint16_t, uint8_t

from ..._runtime.native cimport Watch

cdef enum:
    SHORT_ROW = 64  # the longest row that a call on one row takes

cdef struct Effort:
    Watch watch
    double work  # in rough nanoseconds


cdef class RowKernel:
    cdef size_t scratch_bytes(self, int n) noexcept nogil
    cdef int64_t of(
        self, const uint16_t* row, int n, uint8_t* scratch, Effort* effort
    ) except -1 nogil


cdef int read_row(object perm, uint16_t* row, int* lowest) except -2
cdef object new_row(const uint16_t* row, int n, int lowest, object dtype)
