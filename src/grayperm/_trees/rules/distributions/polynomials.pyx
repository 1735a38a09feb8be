"""Carries a polynomial for each label and mark across a level, as sums.pyx carries a size."""
from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint16_t, uint32_t, uint64_t

from ...._runtime.native cimport Watch, tick
from ...._runtime.words cimport add


def find_degrees(
    const uint32_t[::1] fathers, const uint16_t[::1] choices, const uint32_t[::1] sons,
    const int32_t[:, ::1] next_marks, const int32_t[:, ::1] gains,
    const int32_t[:, :, ::1] degrees, int32_t[:, :, ::1] next_degrees,
):
    """Write each next state's range of degrees. Return the number of terms to be added."""
    cdef Watch watch = Watch(0, 0)
    cdef Py_ssize_t edge, label, mark
    cdef const int32_t* span
    cdef int32_t* next_span
    cdef int64_t terms = 0
    with nogil:
        for label in range(next_degrees.shape[0]):
            for mark in range(next_degrees.shape[1]):
                next_degrees[label, mark, 0], next_degrees[label, mark, 1] = INT32_MAX, 0
        for edge in range(fathers.shape[0]):
            for mark in range(degrees.shape[1]):
                span = &degrees[fathers[edge], mark, 0]
                if span[1]:
                    next_span = &next_degrees[sons[edge], next_marks[choices[edge], mark], 0]
                    next_span[0] = min(next_span[0], span[0] + gains[choices[edge], mark])
                    next_span[1] = max(next_span[1], span[1] + gains[choices[edge], mark])
                    terms += span[1] - span[0]
            tick(&watch, 3 * degrees.shape[1])
    return terms


def add_terms(
    const uint32_t[::1] fathers, const uint16_t[::1] choices, const uint32_t[::1] sons,
    const int32_t[:, ::1] next_marks, const int32_t[:, ::1] gains,
    const int32_t[:, :, ::1] degrees, const int64_t[:, ::1] origins, const uint64_t[:, ::1] terms,
    const int64_t[:, ::1] next_origins, uint64_t[:, ::1] next_terms,
):
    """Add each polynomial to its sons'. A state's coefficient of degree d is terms[origin + d]."""
    cdef int words = <int>terms.shape[1]
    cdef Watch watch = Watch(0, 0)
    cdef Py_ssize_t edge, mark, low, count, j
    cdef const uint64_t* source
    cdef uint64_t* to
    with nogil:
        for edge in range(fathers.shape[0]):
            for mark in range(degrees.shape[1]):
                low = degrees[fathers[edge], mark, 0]
                count = degrees[fathers[edge], mark, 1] - low
                if count <= 0:
                    continue
                source = &terms[origins[fathers[edge], mark] + low, 0]
                low += gains[choices[edge], mark]
                to = &next_terms[next_origins[sons[edge], next_marks[choices[edge], mark]] + low, 0]
                if words == 1:
                    for j in range(count):
                        to[j] += source[j]
                else:
                    for j in range(count):
                        add(to + j * words, words, source + j * words, words)
                tick(&watch, 5 + count * words)
