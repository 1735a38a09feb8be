"""Prints rows and numbers as text."""
from libc.stdint cimport int64_t, uint16_t, uint64_t, uint8_t
from libc.string cimport memcpy

import numpy as np
from functools import lru_cache


@lru_cache(maxsize=4)
def _spellings(int bits, bytes separator):
    """Tabulate each value's text as an 8-byte word, whose last byte is the text's length."""
    texts = [b"%d%s" % (value, separator) for value in range(1 << bits)]
    return np.array([text.ljust(7) + bytes([len(text)]) for text in texts], "S8").view(np.uint8)


def format_rows(entries, const int64_t[::1] ends, bytes separator, const uint8_t[::1] kept=None):
    """Format a line for each row of a Batch, or for those that are `kept`."""
    cdef const uint16_t[::1] values = entries
    largest = int(entries.max(initial=0))
    cdef const uint8_t[::1] spellings = _spellings(largest.bit_length(), separator)
    cdef Py_ssize_t gap = len(separator), index, first = 0, j
    text = np.empty(len(entries) * (len(str(largest)) + gap) + len(ends) + 8, np.uint8)
    cdef uint8_t[::1] buffer = text
    cdef uint8_t* to = &buffer[0]
    cdef const uint8_t* spelling
    cdef bint keeps_all = kept is None
    with nogil:
        for index in range(ends.shape[0]):
            if keeps_all or kept[index]:
                for j in range(first, ends[index]):
                    spelling = &spellings[8 * values[j]]
                    memcpy(to, spelling, 8)
                    to += spelling[7]
                to -= gap * (first < ends[index])
                to[0] = c"\n"
                to += 1
            first = ends[index]
    return text[:to - &buffer[0]]


def format_numbers(const int64_t[:, ::1] numbers):
    """Format a line for each row of a matrix of non-negative numbers."""
    text = np.empty(20 * numbers.shape[0] * numbers.shape[1] + 1, np.uint8)
    cdef uint8_t[::1] buffer = text
    cdef Py_ssize_t at = buffer.shape[0], index, column
    cdef uint64_t number
    with nogil:
        for index in reversed(range(numbers.shape[0])):
            for column in reversed(range(numbers.shape[1])):
                number = numbers[index, column]
                at -= 2
                buffer[at] = c"0" + number % 10
                buffer[at + 1] = c"\n" if column + 1 == numbers.shape[1] else c" "
                while number > 9:
                    number, at = number // 10, at - 1
                    buffer[at] = c"0" + number % 10
    return text[at:]
