"""Rows as tuples of Python ints."""
cimport cython
from cpython.ref cimport PyObject
from libc.stdint cimport uint16_t

from .._runtime.bits cimport MAX_N

import numpy as np

cdef extern from "Python.h":
    void Py_IncRef(PyObject*)
    int PyList_SetItem(PyObject* items, Py_ssize_t index, PyObject* taken_over) except -1
    object PyList_AsTuple(PyObject* items)

cdef tuple NUMBERS = tuple(range(MAX_N + 1))
cdef PyObject* numbers[MAX_N + 1]
for number in NUMBERS:
    numbers[number] = <PyObject*>number


@cython.final
cdef class Tuples:
    """An iterator over the rows of a generator's matrices.

    Under the stable ABI, setting an item takes two calls. Neighbours share most entries, so one
    list is kept up to date, and copied in a single call.
    """

    cdef object chunks
    cdef const uint16_t[::1] entries
    cdef Py_ssize_t n, at, rows_left
    cdef list latest
    cdef uint16_t shown[MAX_N + 1]  # the entries of `latest`, as C numbers

    def __init__(self, chunks, Py_ssize_t n):
        self.chunks, self.n, self.latest = chunks, n, [0] * n

    def __iter__(self):
        return self

    @cython.critical_section
    def __next__(self):
        cdef Py_ssize_t j
        cdef uint16_t entry
        if not self.rows_left:
            self.take(next(self.chunks))
        for j in range(self.n):
            entry = self.entries[self.at + j]
            if entry != self.shown[j]:
                self.shown[j] = entry
                Py_IncRef(numbers[entry])
                PyList_SetItem(<PyObject*>self.latest, j, numbers[entry])
        self.at += self.n
        self.rows_left -= 1
        return PyList_AsTuple(<PyObject*>self.latest)

    cdef take(self, chunk):
        cdef const uint16_t[::1] entries = chunk.astype(np.uint16).ravel()
        cdef Py_ssize_t rows = len(chunk)
        with cython.critical_section(self):
            self.entries = entries
            self.at, self.rows_left = 0, rows

    def close(self):
        self.rows_left = 0
        self.chunks.close()
