"""Grows some members of a class one entry at a time, and keeps them near uniform.

A member of length m + 1 with one point marked is a member of length m with one free cell: a gap
among its positions and one among its values, at which a new point completes no pattern.
"""
cimport cython
from libc.stdint cimport int32_t, int64_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy, memmove, memset

from ..._runtime.native cimport tick
from .board cimport (
    ALONE, BELOW_LEFT, LEFT_LOWER, RIGHT_LOWER, Board, BoardSearch, BoardStep, Point, Searches,
    find, lay_out, place,
)

import numpy as np


@cython.final
cdef class Population:
    """One population, for one thread. `across` seeks the basis, and `upward` its inverse."""

    cdef readonly object rows
    cdef uint16_t[:, ::1] members
    cdef uint16_t[:, ::1] grown
    cdef int64_t[::1] weights
    cdef uint32_t[::1] cells
    cdef uint16_t[:, ::1] lines  # the board's values and places, and the shading of each column
    cdef uint64_t[::1] sets
    cdef object tables  # keeps alive what the searches point into
    cdef Searches searches[2]
    cdef Board board
    cdef uint64_t state
    cdef int length

    def __init__(self, Py_ssize_t size, int n, across, upward, uint64_t seed):
        self.rows = self.members = np.zeros((size, n), np.uint16)
        self.grown, self.weights = np.zeros((size, n), np.uint16), np.zeros(size, np.int64)
        self.cells, self.lines = np.zeros((n + 1) ** 2, np.uint32), np.zeros((3, n + 1), np.uint16)
        self.sets = np.zeros((n + 1) * (n // 64 + 1), np.uint64)
        self.board.values, self.board.places = &self.lines[0, 0], &self.lines[1, 0]
        self.board.before = &self.sets[0]
        self.tables, self.state = (across, upward), seed
        self.searches[0], self.searches[1] = searches_of(across), searches_of(upward)

    def grow(self, int sweeps):
        """Add an entry to each member. Return their mean number of free cells."""
        cdef Py_ssize_t size = self.members.shape[0], member, source = 0
        cdef int m = self.length
        cdef int64_t total = 0, passed
        cdef double step, mark
        with nogil:
            for member in range(size):
                self.load(&self.members[member, 0], m)
                self.weights[member] = self.add_a_point(&self.grown[member, 0])
                total += self.weights[member]
            # Systematic resampling: marks at even steps along the weights pick the new members.
            step, passed = <double>total / size, self.weights[0]
            mark = step * self.below(1 << 30) / (1 << 30)
            for member in range(size if total else 0):
                while passed <= mark + member * step and passed < total:
                    source += 1
                    passed += self.weights[source]
                self.load(&self.grown[source, 0], m + 1)
                for _ in range(sweeps):
                    self.slide_all(&self.searches[0])
                    self.slide_all(&self.searches[1])
                memcpy(&self.members[member, 0], self.board.values, (m + 1) * sizeof(uint16_t))
        self.length += 1
        return <double>total / size

    cdef inline uint32_t below(self, uint32_t end) noexcept nogil:
        """Draw a number below `end` by Steele, Lea and Flood's SplitMix64.

        Our ends are too small to show its bias.
        """
        self.state += <uint64_t>0x9E3779B97F4A7C15ULL
        cdef uint64_t mixed = (self.state ^ self.state >> 30) * <uint64_t>0xBF58476D1CE4E5B9ULL
        mixed = (mixed ^ mixed >> 27) * <uint64_t>0x94D049BB133111EBULL
        return <uint32_t>((mixed >> 32) * end >> 32)

    cdef void load(self, const uint16_t* values, int n) noexcept nogil:
        cdef Board* board = &self.board
        board.n, board.words, board.entries[0] = n, n // 64 + 1, Point(n, 0, n, 0)
        memcpy(board.values, values, n * sizeof(uint16_t))
        memset(board.before, 0, board.words * sizeof(uint64_t))
        lay_out(board, 0, n)

    cdef int64_t add_a_point(self, uint16_t* grown) except -1 nogil:
        """Add a point at a uniform free cell, if there is one. Return the number of free cells.

        An occurrence shades a whole rectangle of cells. `shaded_to` has, for each column, the row
        where the known shading ends. That is the column's next cell to test.
        """
        cdef Board* board = &self.board
        cdef uint16_t* shaded_to = &self.lines[2, 0]
        cdef uint32_t* cells = &self.cells[0]
        cdef const BoardStep* around
        cdef int n = board.n, count = 0, below = 0, row_start, x, y, relation, last, end, j
        cdef uint16_t top
        memset(shaded_to, 0, (n + 1) * sizeof(uint16_t))
        for y in range(n + 1):
            row_start, x = count, 0
            while True:
                while x <= n and shaded_to[x] > y:
                    x += 1
                if x > n:
                    break
                while below < row_start and cells[below] < <uint32_t>((y - 1) << 16 | x):
                    below += 1
                board.entries[1], relation = Point(x, x, y, y), ALONE
                if count > row_start and cells[count - 1] == <uint32_t>(y << 16 | x - 1):
                    place(board, 2, board.values[x - 1])
                    relation = LEFT_LOWER + (board.values[x - 1] >= y)
                elif below < row_start and cells[below] == <uint32_t>((y - 1) << 16 | x):
                    place(board, 2, y - 1)
                    relation = BELOW_LEFT + (board.places[y - 1] >= x)
                last = find(board, &self.searches[0], relation)
                if last < 0:
                    cells[count], count, x = y << 16 | x, count + 1, x + 1
                    continue
                around = self.searches[0].steps + last
                if around.name:
                    place(board, around.name, board.last_value)
                end = board.entries[around.right].x_end + 1
                top = <uint16_t>(board.entries[around.above].y_end + 1)
                for j in range(board.entries[around.left].x_start, end):
                    shaded_to[j] = max(shaded_to[j], top)
                x = end
            tick(&board.watch, 10 * n)
        if count:
            j = cells[self.below(count)]
            x, y = j & 0xFFFF, j >> 16
            for j in range(n):
                grown[j + (j >= x)] = board.values[j] + (board.values[j] >= y)
            grown[x] = <uint16_t>y
        return count

    cdef int slide_all(self, const Searches* searches) except -1 nogil:
        """Move each point in turn to a uniform position among those that it can slide to. Then
        invert the board.

        No search sees the point's old position, since none asks for its value.
        """
        cdef Board* board = &self.board
        cdef uint16_t* values = board.values
        cdef int n = board.n, value, at, first, last, to
        for value in range(n):
            first = last = at = board.places[value]
            while first and self.passes(searches, value, first - 1, RIGHT_LOWER):
                first -= 1
            while last + 1 < n and self.passes(searches, value, last + 1, LEFT_LOWER):
                last += 1
            to = first + self.below(last - first + 1)
            if to < at:
                memmove(values + to + 1, values + to, (at - to) * sizeof(uint16_t))
            else:
                memmove(values + at, values + at + 1, (to - at) * sizeof(uint16_t))
            values[to] = <uint16_t>value
            lay_out(board, min(to, at), max(to, at) + 1)
            tick(&board.watch, 50 * (last - first + 2))
        board.values, board.places = board.places, board.values
        lay_out(board, 0, n)
        return 0

    cdef inline int passes(self, const Searches* table, int value, int x, int side) except -1 nogil:
        """Return whether a point may move just past the point at position x."""
        cdef int gap = x + (side == LEFT_LOWER), other = self.board.values[x]
        self.board.entries[1] = Point(gap, gap, value, value + 1)
        place(&self.board, 2, other)
        return find(&self.board, table, side + (other > value)) < 0


cdef Searches searches_of(table):
    cdef const int32_t[::1] firsts = table.firsts
    cdef const int32_t[:, ::1] searches = table.searches, steps = table.steps
    return Searches(&firsts[0], <const BoardSearch*>&searches[0, 0], <const BoardStep*>&steps[0, 0])
