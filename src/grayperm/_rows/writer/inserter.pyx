"""Writes the rows of a generating tree, for the walk and for a derived rule alike.

A block is made a generation at a time, from each node's father and site. The last level needs only
each father's mask of active sites and its direction, which give its whole brood. Rows are held as
they will be written, with their symmetry and base, so the broods go straight into the matrix.
"""
cimport cython
from libc.stdint cimport uint16_t, uint64_t, uint8_t, uintptr_t
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memcpy, memset

from ..._runtime.bits cimport count_bits
from ..._runtime.native cimport deposits_at_once, vectorised
from .encoder cimport GROUP
from .sites cimport Sites, take_site

import sys

cdef extern from "inserter.h" nogil:
    enum:
        BROOD "GP_BROOD"
        VECTOR_BYTES "GP_VECTOR_BYTES"
    void insert_by_vectors "gp_insert"(
        uint8_t*, size_t, const uint8_t*, size_t, const Generation*, const Insertion*,
        const uint8_t*,
    )
    void tables_by_vectors "gp_write_tables"(
        uint8_t*, const uint8_t*, size_t, const Placed*, int, int, const uint8_t*, const uint8_t*,
        int, bint,
    )
    int broods_by_vectors "gp_write_broods"(
        uint8_t**, const uint8_t*, const Generation*, int, const Broods*, const Insertion*
    )
    int grandsons_by_vectors "gp_write_grandsons"(
        uint8_t**, const uint8_t*, const LastEdges*, int, const Broods*, const Insertion*,
        const uint8_t*, uint64_t*,
    )
    void widen_by_vectors "gp_widen"(uint8_t*, size_t, const uint8_t*, int, int, bint)

cdef enum:
    MAX_SHUFFLES = 1 << 20  # bytes; when the buffer is full, it is emptied

cdef bint little_endian = sys.byteorder == "little"


@cython.final
cdef class Inserter:
    """Builds rows by inserting maxima.

    A site's number is the count of entries right of it, or with `from_left` left of it. A block has
    at most `most_rows` rows. That is enough for one node's sons, and up to n = 64 for its
    grandsons.
    """

    cdef set_up(
        self, int n, bint inverse, bint reverse, bint complement, int lowest, Sites sites,
        bint from_left,
    ):
        self.n = self.broods.n = n
        self.broods.sites = sites
        self.stride = GROUP if n <= GROUP else (n + 2 * GROUP - 1) // (2 * GROUP) * (2 * GROUP)
        self.most_rows = max(BLOCK_BYTES // self.stride, n * n if n <= 64 else 0)
        if n < 8:  # small buffers keep small calls quick
            self.most_rows = 1 << 2 * n if n < 6 else 5040 + n * n
        cdef size_t block = self.most_rows * self.stride + MARGIN, path = (n + 1) * self.stride
        self.nbytes = 3 * MARGIN + path + 3 * block
        self.memory = <uint8_t*>malloc(self.nbytes)
        if self.memory == NULL:
            raise MemoryError("no memory for a block of rows")
        memset(self.memory, 0, 3 * MARGIN + path)
        self.ancestors = self.memory + MARGIN - <uintptr_t>self.memory % 64
        self.generations[0] = self.ancestors + path + MARGIN
        self.generations[1] = self.generations[0] + block
        self.lines = self.generations[1] + block
        # The complement of an inverse is the inverse of the reverse, and the other way round.
        if inverse:
            plan_insertions(self, True, complement != from_left, reverse, lowest)
        else:
            plan_insertions(self, False, reverse != from_left, complement, lowest)
        if n <= GROUP:
            open_broods(self)

    def __dealloc__(self):
        free(self.memory)
        free(self.broods.places)
        free(self.broods.shuffles)

    cdef void open(
        self, uint8_t* to, Py_ssize_t rows, int item_bytes, bint streaming
    ) noexcept nogil:
        """Begin a matrix. Its first rows are those that did not fit in the last one."""
        self.to, self.room, self.item_bytes, self.streaming = to, rows, item_bytes, streaming
        self.matrix = to
        self.flush()

    cdef const uint8_t* start_at(self, int m) noexcept nogil:
        """Make the ancestor of length m the latest generation."""
        cdef uint16_t first = 0
        cdef Generation son = Generation(&first, NULL, NULL, NULL, 1)
        cdef uint8_t* father
        while self.valid_ancestors < m:
            father = self.ancestors + self.valid_ancestors * self.stride
            son.sites = &self.path[self.valid_ancestors]
            insert(self, father + self.stride, self.stride, father, &son, self.valid_ancestors)
            self.valid_ancestors += 1
        self.rows = self.ancestors + m * self.stride
        return self.rows

    cdef void add_generation(self, int m, const Generation* sons) noexcept nogil:
        """Build the sons of the latest generation, of length m. Whole rows go to the matrix."""
        cdef uint8_t* to = self.generations[m & 1]
        if m + 1 == self.n:
            to = room_for(self, sons.count, False)
            insert(self, to, self.n, self.rows, sons, m)
            hand_over(self, to, sons.count, 0)
        else:
            insert(self, to, self.stride, self.rows, sons, m)
            self.rows = to

    cdef void write_tables(self, int m, const Placed* tables, int count, int rows) noexcept nogil:
        """Write the rows below the latest generation, of length m, on the vector path."""
        cdef uint8_t to_come[64]
        cdef uint8_t* to = room_for(self, rows, self.to - self.matrix < 64)
        cdef int inverse_base = self.insertions[0].column, later
        memset(to_come, 0, 64)
        for later in range(m, self.n):
            to_come[later if inverse_base < 0 else self.insertions[later].column] = 0xFF
        if inverse_base >= 0:
            inverse_base = self.ancestors[inverse_base]
        tables_by_vectors(
            to, self.rows, self.stride, tables, count, self.n, self.ancestors, to_come,
            inverse_base, self.streaming and to != self.lines,
        )
        hand_over(self, to, rows, 0)

    cdef void write_broods(self, const Generation* fathers, int rows, int skipped) noexcept nogil:
        """Write the sons of the latest generation, leaving out the first `skipped`."""
        cdef const Insertion* how = &self.insertions[self.n - 1]
        cdef uint8_t* start = room_for(self, rows, skipped > 0)
        cdef uint8_t* to = start
        cdef int father = 0, son, k
        cdef uint64_t untaken
        if vectorised():
            self.broods.usual_bytes = min(3 * self.n * rows // (2 * fathers.count), 256)
            while True:
                father = broods_by_vectors(&to, self.rows, fathers, father, &self.broods, how)
                if father == fathers.count:
                    break
                build_brood(self, fathers.masks[father], fathers.backward[father])
        for father in range(father, fathers.count):
            untaken = fathers.masks[father]
            k = count_bits(untaken)
            for son in range(k):
                insert_one(
                    to, self.rows + father * self.stride, self.n, how,
                    take_site(self.broods.sites, &untaken, son, k, fathers.backward[father]),
                )
                to += self.n
        hand_over(self, start, rows, skipped)

    cdef bint writes_grandsons(self) noexcept nogil:
        """Return whether the last two levels can be written in one loop."""
        cdef bint splits_masks = self.broods.sites.rightmost or deposits_at_once()
        return self.n <= GROUP and vectorised() and splits_masks

    cdef void write_grandsons(self, const LastEdges* edges, int rows, int* done) noexcept nogil:
        """Write the rows below some sons of the latest generation, and add them to `done`.

        The generation has `rows` in all, and they are handed over once that many are done.
        """
        cdef uint8_t* start = room_for(self, rows, False)
        cdef uint8_t* to = start + done[0] * self.n
        cdef uint64_t missing = 0
        cdef int edge = 0, m = self.n - 2
        while True:
            edge = grandsons_by_vectors(
                &to, self.rows, edges, edge, &self.broods, &self.insertions[m], self.moves[m][0],
                &missing,
            )
            if edge == edges.count:
                break
            build_brood(self, missing, edges.backward[edge])
        done[0] = <int>((to - start) // self.n)
        if done[0] == rows:
            hand_over(self, start, rows, 0)

    cdef void hold_row(self) noexcept nogil:
        """Queue the row at the end of the current path as the next to be written."""
        memcpy(self.lines, self.start_at(self.n), self.n)
        self.first_line, self.end_line = 0, 1

    cdef void flush(self) noexcept nogil:
        """Copy as many queued rows as fit into the matrix, widened to its dtype."""
        cdef Py_ssize_t rows = min(self.room, self.end_line - self.first_line)
        cdef const uint8_t* entries = self.lines + self.first_line * self.n
        cdef int item = self.item_bytes
        cdef Py_ssize_t size = rows * self.n * item, head = size, tail = size
        if vectorised() and item > 1 and size > MARGIN:
            head = (0 - <uintptr_t>self.to) % 64
            tail = size - (size - head) % 64
            widen_by_vectors(
                self.to + head, (tail - head) // VECTOR_BYTES, entries + head // item, item,
                <int>(head % item), self.streaming,
            )
        widen(self.to, 0, head, entries, item)
        widen(self.to, tail, size, entries, item)
        self.to += size
        self.room -= rows
        self.first_line += <int>rows


cdef inline uint8_t* room_for(Inserter self, int rows, bint apart) noexcept nogil:
    """Return the matrix if it holds bytes and has a margin after these rows, else the queue."""
    cdef bint fits = (self.room - rows) * self.n >= MARGIN
    return self.to if fits and self.item_bytes == 1 and not apart else self.lines


cdef inline void hand_over(
    Inserter self, const uint8_t* written, int rows, int skipped
) noexcept nogil:
    if written == self.lines:
        self.first_line, self.end_line = skipped, rows
        self.flush()
    else:
        self.to += rows * self.n
        self.room -= rows


cdef inline void insert(
    Inserter self, uint8_t* to, int stride, const uint8_t* rows, const Generation* sons, int m
) noexcept nogil:
    cdef const Insertion* how = &self.insertions[m]
    cdef int son
    if vectorised():
        insert_by_vectors(to, stride, rows, self.stride, sons, how, self.moves[m % GROUP][0])
        return
    for son in range(sons.count):
        insert_one(
            to + son * stride, rows + sons.fathers[son] * self.stride, self.n, how, sons.sites[son]
        )


cdef inline void insert_one(
    uint8_t* son, const uint8_t* father, int n, const Insertion* how, int site
) noexcept nogil:
    cdef uint8_t place = (site ^ how.flip) + how.base
    cdef int j
    if how.column >= 0:
        for j in range(n):
            son[j] = father[j] + (father[j] >= place)
        son[how.column] = place
    else:
        memcpy(son, father, n)
        memcpy(son + place + 1, father + place, how.bytes - 1 - place)
        son[place] = <uint8_t>how.value


cdef inline void widen(
    uint8_t* to, Py_ssize_t first, Py_ssize_t end, const uint8_t* entries, int item
) noexcept nogil:
    """Write the bytes from `first` to `end` of a matrix whose entries have `item` bytes."""
    cdef Py_ssize_t low = 0 if little_endian else item - 1, entry
    if item == 1:
        memcpy(to + first, entries + first, end - first)
        return
    memset(to + first, 0, end - first)
    for entry in range((first - low + item - 1) // item, (end - low + item - 1) // item):
        to[entry * item + low] = entries[entry]


cdef void plan_insertions(
    Inserter self, bint inverse, bint site_is_place, bint from_the_top, int lowest
) noexcept:
    cdef Insertion* how
    cdef int n = self.n, m, index, site, place, j
    for m in range(n):
        how, index = &self.insertions[m], n - 1 - m if from_the_top else m
        how.flip, how.base = (0, 0) if site_is_place else (-1, m + 1)
        if inverse:
            how.column, how.bytes = index, n
            how.base += lowest
            self.ancestors[index] = lowest + m
            continue
        how.column, how.bytes = -1, m + 1
        how.value = self.ancestors[m] = lowest + index
        for site in range(m + 1 if n <= GROUP else 0):
            place = (site ^ how.flip) + how.base
            for j in range(GROUP):
                self.moves[m][site][j] = m if j == place else j - (place < j <= m)


cdef open_broods(Inserter self):
    cdef int n = self.n, byte
    self.shuffles_room = min(MAX_SHUFFLES, (2 << n) * (n * n + BROOD)) // BROOD
    self.shuffles_end = 1
    self.broods.places = <uint16_t*>calloc(2 << n, sizeof(uint16_t))
    self.broods.shuffles = <uint8_t*>malloc(self.shuffles_room * BROOD + 2 * MARGIN)
    if self.broods.places == NULL or self.broods.shuffles == NULL:
        raise MemoryError("no memory for the shuffles of broods")
    self.nbytes += (4 << n) + self.shuffles_room * BROOD
    for byte in range(<int>sizeof(self.broods.columns)):
        self.broods.columns[byte] = byte % n


cdef void build_brood(Inserter self, uint64_t mask, bint backward) noexcept nogil:
    cdef const Insertion* how = &self.insertions[self.n - 1]
    cdef int n = self.n, k = count_bits(mask), son, site
    if self.shuffles_end > self.shuffles_room:
        memset(self.broods.places, 0, (2 << n) * sizeof(uint16_t))
        self.shuffles_end = 1
    self.broods.places[2 * mask + backward] = <uint16_t>self.shuffles_end
    cdef uint8_t* brood = self.broods.shuffles + self.shuffles_end * BROOD
    self.shuffles_end += (k * n + BROOD - 1) // BROOD
    for son in range(k):
        site = take_site(self.broods.sites, &mask, son, k, backward)
        if how.column >= 0:
            memset(brood + son * n, (site ^ how.flip) + how.base, n)
        else:
            memcpy(brood + son * n, self.moves[n - 1][site], n)
