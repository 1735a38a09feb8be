"""The base class of the kernels that give a number for one row, and the three ways to call them.

A kernel runs over a matrix, on one row from Python, or on one row from Numba. It never changes, so
threads may share it: each call brings its own scratch space.
"""
cimport cython
from cpython.buffer cimport PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer
from cpython.exc cimport PyErr_Clear, PyErr_Occurred
from cpython.long cimport PyLong_AsLongAndOverflow
from cpython.object cimport PyObject
from libc.stdint cimport int64_t, uint16_t, uint32_t, uint64_t, uint8_t
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memset

from ..._runtime.bits cimport store
from ..._runtime.native cimport tick

import numpy as np

cdef enum:
    STACK_WORDS = 512  # scratch space up to this size needs no allocation
    UNSEEN = 0xFFFF
    MAX_LENGTH = 65_000  # as in permutations.py

# What a compiled caller gets in place of a value.
cpdef enum Failure:
    NO_PERMUTATION = -1
    STOPPED = -2

cdef object ndarray = np.ndarray, empty = np.empty, DEFAULT_DTYPE = np.dtype(int)


cdef class RowKernel:
    cdef size_t scratch_bytes(self, int n) noexcept nogil:
        return 0

    cdef int64_t of(
        self, const uint16_t* row, int n, uint8_t* scratch, Effort* effort
    ) except -1 nogil:
        """Return the value, at least 0, for a permutation from 0. The scratch is aligned."""
        return 0

    def of_rows(self, const uint16_t[:, ::1] rows, int64_t[::1] out):
        """Write the value of each row, and return the work that this took."""
        cdef int n = <int>rows.shape[1]
        cdef uint64_t[::1] scratch = np.empty(self.scratch_bytes(n) // 8 + 1, np.uint64)
        cdef Effort effort = Effort([0, 0], 0)
        cdef Py_ssize_t index
        with nogil:
            for index in range(rows.shape[0]):
                out[index] = self.of(
                    &rows[index, 0] if n else NULL, n, <uint8_t*>&scratch[0], &effort
                )
                tick(&effort.watch, 10 * n)
        return effort.work

    def of_one(self, perm, int shortest=0, int longest=SHORT_ROW):
        """Return the value of a short permutation in a plain form, and None for anything else."""
        cdef uint16_t row[SHORT_ROW]
        cdef uint64_t scratch[STACK_WORDS]
        cdef Effort effort = Effort([0, 0], 0)
        cdef int lowest, n = read_row(perm, row, &lowest)
        if not shortest <= n <= longest or self.scratch_bytes(n) > sizeof(scratch):
            return None
        return self.of(row, n, <uint8_t*>scratch, &effort)

    def addresses(self):
        """Return where `apply` and this kernel lie, for a compiled caller."""
        return <size_t>&apply, <size_t><void*>self


@cython.final
cdef class Either(RowKernel):
    """Gives 1 if either kernel does. With `long_row`, the second takes over from that length."""

    cdef RowKernel first, second
    cdef int long_row

    def __init__(self, RowKernel first, RowKernel second, int long_row=0):
        self.first, self.second, self.long_row = first, second, long_row

    cdef size_t scratch_bytes(self, int n) noexcept nogil:
        return max(self.first.scratch_bytes(n), self.second.scratch_bytes(n))

    cdef int64_t of(
        self, const uint16_t* row, int n, uint8_t* scratch, Effort* effort
    ) except -1 nogil:
        if n < self.long_row:
            return self.first.of(row, n, scratch, effort)
        if not self.long_row and self.first.of(row, n, scratch, effort):
            return 1
        return self.second.of(row, n, scratch, effort)


cdef int to_base_0(uint16_t* row, uint16_t* inverse, int n) noexcept nogil:
    """Move a row to base 0 and write its inverse. Return its base, or -1 for no permutation."""
    cdef uint16_t base = 1
    cdef int j
    for j in range(n):
        base = min(base, row[j])
    memset(inverse, 0xFF, n * sizeof(uint16_t))
    for j in range(n):
        row[j] -= base
        if row[j] >= n or inverse[row[j]] != UNSEEN:
            return -1
        inverse[row[j]] = <uint16_t>j
    return base


def invert(uint16_t[:, ::1] rows, uint16_t[:, ::1] inverses):
    """Move the rows to base 0, and write their inverses. Return how many rows are valid."""
    cdef Py_ssize_t index = 0
    cdef int n = <int>rows.shape[1]
    with nogil:
        while index < rows.shape[0] and to_base_0(&rows[index, 0], &inverses[index, 0], n) >= 0:
            index += 1
    return index


cdef int read_row(object perm, uint16_t* row, int* lowest) except -2:
    """Read a short permutation from a tuple, list or array of ints, and return its length.

    Return -1 for anything else. The caller then takes the general path, which has all the messages.
    """
    cdef uint16_t inverse[SHORT_ROW]
    cdef int n = 0, overflow
    cdef long value
    if type(perm) is ndarray and perm.ndim == 1 and len(perm) <= SHORT_ROW:
        perm = perm.tolist() if perm.dtype.kind in "iu" else None
    if not isinstance(perm, (tuple, list)):
        return -1
    for entry in perm:
        if type(entry) is not int or n == SHORT_ROW:
            return -1
        value = PyLong_AsLongAndOverflow(entry, &overflow)
        row[n] = <uint16_t>value if 0 <= value <= SHORT_ROW else UNSEEN
        n += 1
    lowest[0] = to_base_0(row, inverse, n)
    return n if n and lowest[0] >= 0 else -1


cdef object new_row(const uint16_t* row, int n, int lowest, object dtype):
    """Return a row from 0 as a new array of a native integer dtype."""
    cdef Py_buffer view
    cdef int j
    out = empty(n, dtype)
    PyObject_GetBuffer(out, &view, PyBUF_WRITABLE)
    for j in range(n):
        store(<uint8_t*>view.buf, j, <int>view.itemsize, row[j] + lowest)
    PyBuffer_Release(&view)
    return out


def inverse_of_one(perm):
    """Return the inverse of what `read_row` reads, in its base and dtype; otherwise None."""
    cdef uint16_t row[SHORT_ROW]
    cdef uint16_t inverse[SHORT_ROW]
    cdef int lowest, n = read_row(perm, row, &lowest)
    if n < 0 or (type(perm) is ndarray and not perm.dtype.isnative):
        return None
    to_base_0(row, inverse, n)
    return new_row(inverse, n, lowest, perm.dtype if type(perm) is ndarray else DEFAULT_DTYPE)


cdef extern from "Python.h":
    PyObject* PyExc_KeyboardInterrupt
    void PyErr_SetInterrupt()


cdef int64_t value_of(
    void* kernel, const uint16_t* row, int n, uint8_t* scratch
) except -1 nogil:
    cdef Effort effort = Effort([0, 0], 0)
    return (<RowKernel>kernel).of(row, n, scratch, &effort)


# Through this type, Cython leaves an error for `take_error`, since Numba's code cannot pass it on.
ctypedef int64_t (*Unchecked)(void*, const uint16_t*, int, uint8_t*) noexcept nogil


cdef int64_t take_error() noexcept with gil:
    if PyErr_Occurred() == PyExc_KeyboardInterrupt:
        PyErr_SetInterrupt()  # Numba cannot raise it, so Python must get it again
    PyErr_Clear()
    return STOPPED


cdef inline uint16_t entry_at(const uint8_t* at, int64_t item_bytes, bint is_signed) noexcept nogil:
    cdef uint64_t value = 0
    cdef uint32_t half
    cdef uint16_t quarter
    if item_bytes == 8:
        memcpy(&value, at, 8)
    elif item_bytes == 4:
        memcpy(&half, at, 4)
        value = half
    elif item_bytes == 2:
        memcpy(&quarter, at, 2)
        value = quarter
    else:
        value = at[0]
    return UNSEEN if value > UNSEEN or is_signed & value >> 8 * item_bytes - 1 else <uint16_t>value


cdef int64_t apply(
    void* kernel, const uint8_t* entries, int64_t n, int64_t stride, int64_t item_bytes,
    int64_t is_signed,
) noexcept nogil:
    """Return a kernel's value for an array of integers, or a Failure. Numba's code calls this."""
    if n > MAX_LENGTH:
        return NO_PERMUTATION
    cdef uint64_t stack[STACK_WORDS]
    cdef size_t row_words = n // 4 + 1, j
    cdef size_t words = 2 * row_words + (<RowKernel>kernel).scratch_bytes(<int>n) // 8 + 1
    cdef uint64_t* space = &stack[0] if words <= STACK_WORDS else <uint64_t*>malloc(8 * words)
    cdef uint16_t* row = <uint16_t*>space
    cdef Unchecked unchecked = <Unchecked><void*>value_of
    cdef int64_t value = NO_PERMUTATION
    if space == NULL:
        return STOPPED
    for j in range(<size_t>n):
        row[j] = entry_at(entries + <int64_t>j * stride, item_bytes, is_signed != 0)
    if to_base_0(row, <uint16_t*>(space + row_words), <int>n) >= 0:
        value = unchecked(kernel, row, <int>n, <uint8_t*>(space + 2 * row_words))
        if value < 0:
            value = take_error()
    if space != stack:
        free(space)
    return value
