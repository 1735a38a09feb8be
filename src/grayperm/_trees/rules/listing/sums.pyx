"""Sums over the edges of a level, which carry sizes up to the root, and polynomials down."""
from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint16_t, uint32_t, uint64_t, uint8_t

from ...._runtime.native cimport Watch, tick
from ...._runtime.words cimport MAX_WORDS, add

import numpy as np

cdef enum:
    MOST_EDGES = 1024  # the most edges of one label


cdef inline void add_wide(
    uint64_t* total, int words, const uint64_t* sizes, int son_words, const uint32_t* sons,
    int64_t first, int64_t end,
) noexcept nogil:
    """Add up sizes of several words. Carries are counted apart, so that no word waits."""
    cdef uint64_t carries[MAX_WORDS + 1]
    cdef const uint64_t* living[MOST_EDGES]
    cdef uint64_t term, low, carry
    cdef int count = 0, word, j
    cdef int64_t edge
    for edge in range(first, end):
        living[count] = sizes + <size_t>sons[edge] * son_words
        count += sons[edge] != 0
    carries[0] = 0
    for word in range(son_words):
        low = carry = 0
        for j in range(count):
            term = living[j][word]
            low += term
            carry += low < term
        total[word], carries[word + 1] = low, carry
    add(total, words, carries, min(words, son_words + 1))


def add_sons(
    const int64_t[::1] starts, const uint32_t[::1] sons, const uint64_t[:, ::1] below,
    int most_edges, uint64_t[:, ::1] sums,
):
    """Add up the sizes of each label's sons, and return the number of edges followed.

    A label with more than `most_edges` edges has no rows.
    """
    cdef int words = <int>sums.shape[1], son_words = <int>below.shape[1]
    cdef Watch watch = Watch(0, 0)
    cdef Py_ssize_t label, edge, followed = 0
    cdef uint64_t total
    with nogil:
        for label in range(sums.shape[0]):
            if starts[label + 1] - starts[label] > most_edges:
                continue
            followed += starts[label + 1] - starts[label]
            if words == 1:
                total = 0
                for edge in range(starts[label], starts[label + 1]):
                    total += below[sons[edge], 0]
                sums[label, 0] = total
            else:
                add_wide(&sums[label, 0], words, &below[0, 0], son_words, &sons[0],
                         starts[label], starts[label + 1])
            tick(&watch, 30 * words)
    return followed


def living_edges(
    const int64_t[::1] starts, const uint32_t[::1] sons, const uint8_t[::1] living,
    const uint8_t[::1] living_below,
):
    """Return the fathers, choices and sons of the edges that lead to rows."""
    cdef Py_ssize_t label, edge, count = 1
    for label in range(living.shape[0]):
        count += living[label] * (starts[label + 1] - starts[label])
    arrays = np.empty(count, np.uint32), np.empty(count, np.uint16), np.empty(count, np.uint32)
    cdef uint32_t[::1] fathers = arrays[0], found = arrays[2]
    cdef uint16_t[::1] choices = arrays[1]
    count = 0
    with nogil:
        for label in range(living.shape[0]):
            for edge in range(starts[label], starts[label + living[label]]):
                fathers[count], choices[count] = <uint32_t>label, <uint16_t>(edge - starts[label])
                found[count] = sons[edge]
                count += living_below[sons[edge]]
    return [array[:count].copy() for array in arrays]


def find_odd_sizes(
    const int64_t[::1] starts, const uint32_t[::1] sons, const uint64_t[:, ::1] below,
    uint64_t[:, ::1] odd,
):
    """Write the parities of each label's nodes by depth: 1 for itself, then those of its sons."""
    cdef Py_ssize_t label, edge, word
    cdef uint64_t bits, carry
    with nogil:
        for label in range(odd.shape[0]):
            carry = label > 0
            for word in range(odd.shape[1]):
                bits = 0
                for edge in range(starts[label], starts[label + 1]):
                    bits ^= below[sons[edge], word]
                odd[label, word], carry = bits << 1 | carry, bits >> 63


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
