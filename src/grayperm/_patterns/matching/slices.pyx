"""Tests batches of rows for patterns in bit slices, a group of up to 256 rows at a time.

slices_path.h has the search. This decides when the rows that are still open in a group had better
be searched one by one.
"""
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memcpy, memset

from ..._runtime.bits cimport count_bits
from ..._runtime.native cimport Watch, tick, vectorised
from .columns cimport LANES

import numpy as np

cdef extern from "slices.h" nogil:
    enum:
        WORD_BYTES "GP_WORD_BYTES"
        VECTOR_ROWS "GP_GROUP_ROWS"

    ctypedef struct Slicing "gp_slicing":
        int n, reach, looks_back, planes, has_given_up
        uint8_t* table
        double work, next_review
        int (*gives_up)(Slicing*) noexcept nogil
        uint8_t open[WORD_BYTES]

    void by_vectors "gp_search_group"(
        Slicing*, const uint8_t*, Py_ssize_t, const int32_t*, Py_ssize_t, void*
    )
    void by_words "gp_plain_search_group"(
        Slicing*, const uint8_t*, Py_ssize_t, const int32_t*, Py_ssize_t, void*
    )

cdef enum:
    OPEN = 2  # the verdict on a row that is left to be searched alone
    HARDER = 6  # the last open rows take some times as long as the average one
    REVIEW_WORK = 2000
    PAIR_WORK = 10  # one word of the table

UNDECIDED = OPEN

cdef struct SlicedRows:
    Slicing slicing  # first, so that `review` can find the rest
    double row_work  # what a row would take alone
    Watch watch


cdef int open_rows(const Slicing* slicing) noexcept nogil:
    cdef int64_t word = 0
    cdef int rows = 0, j
    for j in range(WORD_BYTES // 8):
        memcpy(&word, &slicing.open[8 * j], 8)
        rows += count_bits(word)
    return rows


cdef int review(Slicing* slicing) except -1 nogil:
    """Give a group up once it has cost as much as its open rows, the hardest, would alone."""
    cdef SlicedRows* group = <SlicedRows*>slicing
    slicing.next_review = slicing.work + REVIEW_WORK
    tick(&group.watch, REVIEW_WORK)
    cdef int rows = open_rows(slicing)
    return slicing.work > group.row_work * (rows + min(rows * HARDER, 8 * WORD_BYTES - rows) // 2)


# C cannot pass an error on, so it only stops on the -1, and this raises the error afterwards.
ctypedef int (*Unchecked)(Slicing*) noexcept nogil


cdef inline int checked(int has_given_up) except -1 nogil:
    return has_given_up


def search(const uint8_t[:, :, ::1] batches, placings, out, int planes, double row_work):
    """Write each row's occurrences as int64, which must be below 2**planes.

    With no planes, write a byte instead: 1 if the row avoids the patterns, 0 if not, or UNDECIDED.
    """
    cdef const int32_t[::1] code = placings.code
    cdef uint8_t[::1] results = out.view(np.uint8)
    cdef int n = <int>batches.shape[1], item = out.itemsize, losses = 0, r
    cdef int rows = VECTOR_ROWS if vectorised() else LANES
    cdef uint8_t[::1] space = np.empty(sizeof(SlicedRows) + 64 + (n + 2) * n * WORD_BYTES, np.uint8)
    cdef uint8_t* table = &space[0] + -<size_t>&space[0] % 64
    cdef SlicedRows* group = <SlicedRows*>(table + (n + 2) * n * WORD_BYTES)
    cdef Slicing* slicing = &group.slicing
    cdef int64_t found[8 * WORD_BYTES]
    cdef uint8_t* verdicts = <uint8_t*>found
    cdef Py_ssize_t first = 0, total = len(out)
    slicing.n, slicing.table, slicing.planes = n, table, planes
    slicing.reach, slicing.looks_back = min(n, placings.reach), placings.looks_back
    slicing.gives_up = <Unchecked><void*>review
    group.row_work, group.watch = row_work, Watch(0, 0)
    with nogil:
        # One hard row can make a group lose to single rows, so it takes several to end this.
        while first < total and losses < 2:
            slicing.work, slicing.next_review = PAIR_WORK * n * slicing.reach // 2, 0
            (by_vectors if vectorised() else by_words)(
                slicing, &batches[first // LANES, 0, 0], batches.shape[0] - first // LANES,
                &code[0], code.shape[0], found,
            )
            if checked(slicing.has_given_up):
                for r in range(rows):
                    verdicts[r] *= OPEN
            slicing.work += row_work * open_rows(slicing) if slicing.has_given_up else 0
            losses = losses + 1 if slicing.work > row_work * rows else max(-2, losses - 1)
            memcpy(&results[first * item], found, min(rows, total - first) * item)
            first += rows
        if first < total:
            memset(&results[first], OPEN, total - first)
