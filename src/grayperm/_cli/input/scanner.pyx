"""Finds the permutations in text. rows.py deals with whatever it stops at.

A row is a line of numbers, or the numbers in a pair of brackets. One number by itself is a row of
digits, and so is each of several that are no permutation together.
"""
cimport cython
from libc.stdint cimport int64_t, uint16_t, uint32_t, uint64_t, uint8_t

import numpy as np
from enum import IntEnum

cdef enum:
    MAX_LENGTH = 65_000  # as in permutations.py
    MAX_DIGITS = 10
    MAX_DEPTH = 8
    TOO_LARGE = 0xFFFF
    NO_ROW = 0x1F  # as in rewrites.py

cdef enum Stop:
    GO_ON, END, UNEXPECTED, NOT_WHOLE, EMPTY_FIELD, OUTSIDE_BRACKETS, TOO_LONG, NO_PERMUTATION
    RAGGED

Fault = IntEnum(
    "Fault", "END UNEXPECTED NOT_WHOLE EMPTY_FIELD OUTSIDE TOO_LONG NO_PERMUTATION RAGGED"
)

cdef struct ScanState:
    int64_t line  # from 1
    uint64_t awaited  # the closing brackets still due, a byte for each
    bint after_row  # a bracketed row has ended on this line, or in the open bracket
    bint after_semicolon  # a semicolon has just ended a row of a matrix
    bint by_digits  # each number is a row, to the end of the line or of the brackets
    # These describe the last row that was a whole line.
    int64_t row_line
    int filled_fields
    int indent, width


cdef inline bint is_digit(uint8_t character) noexcept nogil:
    return <uint8_t>(character - c"0") < 10


cdef bint is_error_cell(const uint8_t* at) noexcept nogil:
    """Recognise a spreadsheet's #N/A or #DIV/0!, which must not be taken for a comment."""
    cdef int end = 1
    while c"A" <= at[end] <= c"Z" or at[end] in b"/0":
        end += 1
    return end > 3 and (at[end] in b"!?" or at[2] == c"/")


@cython.final
cdef class Scanner:
    cdef ScanState kept  # the state after the last whole row
    cdef ScanState now
    cdef const uint8_t* at
    cdef uint16_t* row
    cdef int length  # the entries of the row so far
    cdef int commas  # the separators since its last number
    cdef int tabs
    cdef int indent  # the tabs before its first number
    cdef bint has_semicolon
    cdef bint is_line
    cdef const uint8_t* first_number
    cdef uint32_t stamp
    cdef uint32_t[::1] seen

    def __init__(self):
        self.kept.line = 1
        self.seen = np.zeros(TOO_LARGE + 1, np.uint32)

    @property
    def line(self):
        return self.kept.line

    @property
    def in_brackets(self):
        return self.kept.awaited != 0

    def scan(self, bytes text):
        """Return the entries of the rows, where each row ends, its line, the bytes that are done
        with, and then the fault, its place, its line and the numbers of its row."""
        entries = np.empty(len(text) + MAX_DIGITS, np.uint16)
        ends_and_lines = np.empty((2, len(text) // 2 + 1), np.int64)
        cdef uint16_t[::1] out = entries
        cdef int64_t[:, ::1] rows = ends_and_lines
        cdef const uint8_t* start = text  # a bytes object ends in a 0
        cdef const uint8_t* done = start
        cdef Py_ssize_t count = 0
        cdef int64_t line
        cdef bint has_row
        cdef Stop stop = GO_ON
        self.at, self.row = start, &out[0]
        self.now = self.kept
        with nogil:
            while stop == GO_ON:
                self.length = self.commas = self.tabs = self.indent = 0
                self.has_semicolon = self.is_line = False
                stop = self.read_row(&has_row, &line)
                if stop == GO_ON and has_row:
                    stop = self.check_row()
                if stop in (NO_PERMUTATION, TOO_LONG) and self.are_rows_of_digits():
                    self.now, self.at, stop = self.kept, done, GO_ON
                    self.now.by_digits = True
                    continue
                if stop == GO_ON and has_row and self.is_line and self.is_ragged(&line):
                    stop = RAGGED
                    if line == self.kept.row_line and count and rows[1, count - 1] == line:
                        count -= 1
                        self.row -= self.kept.filled_fields
                if stop == GO_ON and has_row:
                    self.row += self.length
                    rows[0, count], rows[1, count] = self.row - &out[0], line
                    count += 1
                if stop == GO_ON:
                    self.kept, done = self.now, self.at
        found = entries[:self.row - &out[0]], *ends_and_lines[:, :count], done - start
        if stop == UNEXPECTED and self.at - start == len(text):
            stop = END
        numbers = entries[len(found[0]):][:self.length]
        return *found, Fault(stop), self.at - start, line, numbers

    cdef Stop read_row(self, bint* has_row, int64_t* line) noexcept nogil:
        """Read up to the end of a row, or of a line without one."""
        cdef uint8_t character
        cdef Stop stop
        while True:
            character, line[0] = self.at[0], self.now.line
            if is_digit(character):
                stop = self.read_numbers()
                if stop != GO_ON or self.now.by_digits:
                    has_row[0] = self.now.after_row = True
                    return stop if self.at[0] else UNEXPECTED
                continue
            if character == c"#" and not is_error_cell(self.at):
                while self.at[0] and self.at[0] != c"\n":
                    self.at += 1
                continue
            if character == c"\n":
                self.at += 1
                self.now.line += 1
                self.now.after_row &= self.now.awaited != 0
                self.now.by_digits &= self.now.awaited != 0
                if not (self.now.awaited and self.length):
                    has_row[0], self.is_line = self.length > 0, True
                    return GO_ON
                continue
            if character in b"([{":
                if self.length or self.now.awaited >> 8 * (MAX_DEPTH - 1):
                    return UNEXPECTED
                self.now.awaited = self.now.awaited << 8 | character + 1 + (character != c"(")
                self.now.after_row = self.now.after_semicolon = self.commas = 0
            elif character and character == <uint8_t>self.now.awaited:
                if character == c")" and self.length and self.is_glued():
                    return UNEXPECTED
                self.at += 1
                self.now.awaited >>= 8
                has_row[0] = self.length or not (self.now.after_row or self.now.after_semicolon)
                self.now.after_row, self.now.by_digits = True, False
                return GO_ON
            elif character == c";" and self.ends_a_row_of_a_matrix():
                self.at += 1
                has_row[0] = self.now.after_semicolon = True
                return GO_ON
            elif character in b",;":
                self.commas += 1
                self.has_semicolon |= character == c";"
            elif character == c"\t":
                self.tabs += 1
            elif character == NO_ROW and self.now.awaited and not self.length:
                self.now.after_row = True
            elif character not in b" \"'":
                return UNEXPECTED
            self.at += 1

    cdef inline bint is_glued(self) noexcept nogil:
        """Return whether a bracket or a digit follows the closing bracket, or still may."""
        if not self.at[1]:
            self.at += 1
            return True
        return self.at[1] == c"(" or is_digit(self.at[1])

    cdef inline bint ends_a_row_of_a_matrix(self) noexcept nogil:
        """Return whether a semicolon is as in MATLAB's [3 1 2; 1 2 3], unlike [3; 1; 2]."""
        return <uint8_t>self.now.awaited == c"]" and self.length > 1 and not self.has_semicolon

    cdef inline bint is_ragged(self, int64_t* line) noexcept nogil:
        """Return whether this line and the last are equally wide, but begin in other columns."""
        self.now.row_line, self.now.filled_fields = line[0], self.length
        self.now.indent = self.indent
        self.now.width = self.indent + self.length + (self.commas or self.tabs)
        if self.indent == self.kept.indent or self.now.width != self.kept.width:
            return False
        if self.indent < self.kept.indent:
            line[0] = self.kept.row_line
        return True

    cdef bint are_rows_of_digits(self) noexcept nogil:
        """Return whether each number just read is a permutation. Short ones could be a row with a
        slip, so they need commas or brackets to say that they are a list."""
        cdef const uint8_t* at = self.first_number
        cdef int numbers = 0, shortest = MAX_DIGITS, longest = 0, digits
        cdef bint has_comma = False, quoted = False
        cdef uint32_t seen
        while numbers < self.length and at < self.at and not self.now.by_digits:
            digits = seen = 0
            while is_digit(at[0]):
                seen, digits, at = seen | 1u << (at[0] - c"0"), digits + 1, at + 1
            if digits > MAX_DIGITS or seen >> (not seen & 1) != (1u << digits) - 1 or at[0] == c".":
                return False
            numbers, shortest, longest = numbers + 1, min(shortest, digits), max(longest, digits)
            while at < self.at and not is_digit(at[0]):
                has_comma |= at[0] == c","
                quoted |= not self.is_line and at[0] in b"\"'"
                at += 1
        return numbers > 1 and longest > 1 and shortest >= (1 if quoted else 3 - has_comma)

    cdef inline Stop read_numbers(self) noexcept nogil:
        """Read a run of numbers that single spaces or commas separate. This is the fast path."""
        cdef const uint8_t* at = self.at
        cdef const uint8_t* number
        cdef uint16_t* row = self.row
        cdef int length = self.length
        cdef uint32_t value
        cdef bint alone = self.now.by_digits
        if self.now.after_row and not alone:
            return OUTSIDE_BRACKETS
        if self.commas > (length > 0 or alone):
            return EMPTY_FIELD
        if self.tabs > 1 and length and not (self.commas or self.now.awaited):
            return EMPTY_FIELD
        if not length:
            self.first_number, self.indent = at, self.tabs
        while length < MAX_LENGTH:
            number, value = at, at[0] - c"0"
            at += 1
            while is_digit(at[0]):
                value = min(<uint32_t>(10 * value + at[0] - c"0"), <uint32_t>TOO_LARGE)
                at += 1
            row[length] = <uint16_t>value
            length += 1
            if not ((at[0] == c" " or at[0] == c",") and is_digit(at[1])) or alone:
                self.at, self.length, self.commas, self.tabs = at, length, 0, 0
                return self.read_float(number) if at[0] in b".eE" else GO_ON
            at += 1
        self.at = at
        return TOO_LONG

    cdef Stop read_float(self, const uint8_t* number) noexcept nogil:
        """Read the last number again, exactly, as digits with a point and a power of ten."""
        cdef const uint8_t* at = self.at + (self.at[0] == c".")
        cdef const uint8_t* end
        cdef int64_t whole_digits = self.at - number, power = 0, value = 0, sign = 1
        while is_digit(at[0]):
            at += 1
        end = at
        if at[0] in b"eE":
            sign = -1 if at[1] == c"-" else 1
            at += 1 + (at[1] in b"+-")
            if not is_digit(at[0]):
                self.at = end if at[0] else at
                return UNEXPECTED
            while is_digit(at[0]):
                power = min(10 * power + at[0] - c"0", 1 << 30)
                at += 1
        if not at[0] or at[0] == c".":
            self.at = at
            return UNEXPECTED
        whole_digits += sign * power
        self.at = number
        while number < end or (whole_digits > 0 and 0 < value < TOO_LARGE):
            if number < end and number[0] == c".":
                pass
            elif whole_digits > 0:
                value = min(10 * value + (number[0] - c"0" if number < end else 0), TOO_LARGE)
                whole_digits -= 1
            elif number[0] != c"0":
                return NOT_WHOLE
            number += number < end
        self.at, self.row[self.length - 1] = at, <uint16_t>value
        return GO_ON

    cdef Stop check_row(self) noexcept nogil:
        cdef uint16_t* row = self.row
        cdef uint32_t* seen = &self.seen[0]
        cdef uint32_t stamp, repeated = 0, most = 0
        cdef int j = 0
        if self.length == 1:
            while j <= MAX_DIGITS and is_digit(self.first_number[j]):
                j += 1
            if j > 1 and self.first_number[j] not in b".eE":
                self.length = j
                for j in range(self.length):
                    row[j] = self.first_number[j] - c"0"
        self.stamp = stamp = self.stamp + 1
        if not stamp:
            self.stamp = stamp = 1
            self.seen[:] = 0
        for j in range(self.length):
            repeated |= seen[row[j]] == stamp
            seen[row[j]], most = stamp, max(most, row[j])
        if repeated or <int>most + (seen[0] == stamp) != self.length:
            return NO_PERMUTATION
        return GO_ON
