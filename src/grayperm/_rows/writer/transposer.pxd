from libc.stdint cimport uint8_t

cdef struct Matrix:
    uint8_t* first
    Py_ssize_t stride  # the bytes from one row, or one column, to the next
    int item_bytes


cdef void transpose(
    Matrix columns, Matrix rows, Py_ssize_t count, size_t readable
) noexcept nogil
