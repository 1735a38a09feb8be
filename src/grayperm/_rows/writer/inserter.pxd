cimport cython
from libc.stdint cimport int64_t, uint16_t, uint32_t, uint64_t, uint8_t

from .sites cimport Sites

cdef extern from "inserter_types.h" nogil:
    ctypedef struct Generation "gp_generation":
        uint16_t* fathers
        uint8_t* sites
        uint64_t* masks
        uint8_t* backward
        int count

    ctypedef struct Insertion "gp_insertion":
        int flip
        int base
        int column
        int value
        int bytes

    ctypedef struct Broods "gp_broods":
        int n
        Sites sites
        int usual_bytes
        uint16_t* places
        uint8_t* shuffles
        uint8_t columns[288]

    ctypedef struct LastEdges "gp_last_edges":
        const uint16_t* grandfathers
        const uint8_t* choices
        const uint8_t* backward
        int count
        const uint64_t* masks
        const uint32_t* labels
        const int64_t* starts
        const uint64_t* survivors

    ctypedef struct Placed "gp_placed":
        const uint8_t* lines
        size_t bytes
        uint64_t shape

cdef enum:
    MAX_SITES = 256
    BLOCK_BYTES = 512 << 10
    MARGIN = 320  # spare bytes around the buffers, for vectors to read and write


@cython.final
cdef class Inserter:
    cdef int n
    cdef int stride
    cdef int most_rows
    cdef size_t nbytes
    cdef Insertion insertions[MAX_SITES]
    cdef uint8_t moves[16][16][16]  # for short rows: a shuffle for each length and site
    cdef Broods broods
    cdef int shuffles_end
    cdef int shuffles_room

    cdef uint8_t* memory
    cdef uint8_t* ancestors
    cdef uint8_t* generations[2]
    cdef const uint8_t* rows  # the rows of the latest generation
    cdef uint8_t* lines
    cdef int first_line  # the lines from here on are still to be written
    cdef int end_line

    cdef uint8_t path[MAX_SITES]  # the site that each ancestor's son takes
    cdef int valid_ancestors  # how many ancestors are up to date

    cdef uint8_t* matrix
    cdef uint8_t* to
    cdef Py_ssize_t room  # the rows that still fit in the matrix
    cdef int item_bytes
    cdef bint streaming

    cdef set_up(
        self, int n, bint inverse, bint reverse, bint complement, int lowest, Sites sites,
        bint from_left,
    )
    cdef void open(
        self, uint8_t* to, Py_ssize_t rows, int item_bytes, bint streaming
    ) noexcept nogil
    cdef const uint8_t* start_at(self, int m) noexcept nogil
    cdef void add_generation(self, int m, const Generation* sons) noexcept nogil
    cdef void write_tables(self, int m, const Placed* tables, int count, int rows) noexcept nogil
    cdef void write_broods(self, const Generation* fathers, int rows, int skipped) noexcept nogil
    cdef bint writes_grandsons(self) noexcept nogil
    cdef void write_grandsons(self, const LastEdges* edges, int rows, int* done) noexcept nogil
    cdef void hold_row(self) noexcept nogil
    cdef void flush(self) noexcept nogil


cdef inline void take_step(Inserter inserter, int m, int site) noexcept nogil:
    inserter.path[m] = <uint8_t>site
    inserter.valid_ancestors = min(inserter.valid_ancestors, m)
