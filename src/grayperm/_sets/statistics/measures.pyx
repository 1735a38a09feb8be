# cython: infer_types=True
"""The compiled statistics: a function for each, and a line in the table at the end.

A function takes the n columns of some permutations from 0, and reports a result for each. Short
rows come as a batch of bytes. A long row comes alone, so its columns are single entries. No two
entries are equal, so we write `>=` for `>`, which is one vector instruction fewer.
"""
cimport cython
from libc.stdint cimport int64_t, uint16_t, uint32_t, uint8_t
from libc.string cimport memcpy

from ..._patterns.matching.columns cimport LANES, MOST_COLUMNS, Lanes, any_lane
from ..._patterns.matching.row_kernel cimport Effort, RowKernel
from ..._patterns.matching.search cimport copy_image, longest_increasing

cdef struct Single:
    uint32_t of[1]

ctypedef fused Column:
    Lanes
    Single


cdef inline int lanes(Column* p) noexcept nogil:
    return LANES if Column is Lanes else 1


cdef inline Column zeros(Column* p) noexcept nogil:
    cdef Column column
    cdef int r
    for r in range(lanes(p)):
        column.of[r] = 0
    return column


cdef inline void report(Column* total, int64_t* out) noexcept nogil:
    cdef Column found = total[0]  # a copy cannot alias `out`, so the loop is vectorised
    cdef int r
    for r in range(lanes(total)):
        out[r] = found.of[r]


cdef inline void report_part(Column* total, int64_t* out, bint is_first) noexcept nogil:
    """Add a partial sum to the results, for a total that would overflow a byte."""
    cdef Column found = total[0]
    cdef int r
    if is_first:
        report(total, out)
    else:
        for r in range(lanes(total)):
            out[r] += found.of[r]


cdef inline int end_of_part(Column* p, int first, int n) noexcept nogil:
    """Return how far from `first` a sum fits in a byte, if column j can add up to j."""
    cdef int end = first, most = 0
    while end < n and (Column is Single or most + end < 256):
        most, end = most + end, end + 1
    return end


cdef void descents(Column* p, int n, int64_t* out) noexcept nogil:
    total = zeros(p)
    for j in range(1, n):
        for r in range(lanes(p)):
            total.of[r] += p[j - 1].of[r] >= p[j].of[r]
    report(&total, out)


cdef void major_index(Column* p, int n, int64_t* out) noexcept nogil:
    cdef int first = 0, end = -1
    while end < n:
        total, end = zeros(p), end_of_part(p, first, n)
        for j in range(max(first, 1), end):
            for r in range(lanes(p)):
                total.of[r] += j & -(p[j - 1].of[r] >= p[j].of[r])
        report_part(&total, out, first == 0)
        first = end


cdef void peaks(Column* p, int n, int64_t* out) noexcept nogil:
    total = zeros(p)
    for j in range(1, n - 1):
        for r in range(lanes(p)):
            total.of[r] += max(p[j - 1].of[r], p[j + 1].of[r]) <= p[j].of[r]
    report(&total, out)


cdef void fixed_points(Column* p, int n, int64_t* out) noexcept nogil:
    total, place = zeros(p), zeros(p)
    for j in range(n):
        for r in range(lanes(p)):
            total.of[r] += p[j].of[r] == place.of[r]
            place.of[r] += 1
    report(&total, out)


cdef void excedances(Column* p, int n, int64_t* out) noexcept nogil:
    total, place = zeros(p), zeros(p)
    for j in range(n):
        for r in range(lanes(p)):
            total.of[r] += p[j].of[r] > place.of[r]
            place.of[r] += 1
    report(&total, out)


cdef void max_displacement(Column* p, int n, int64_t* out) noexcept nogil:
    most, place, apart = zeros(p), zeros(p), zeros(p)
    for j in range(n):
        for r in range(lanes(p)):
            apart.of[r] = max(p[j].of[r], place.of[r]) - min(p[j].of[r], place.of[r])
            most.of[r] = max(most.of[r], apart.of[r])
            place.of[r] += 1
    report(&most, out)


cdef void records(Column* p, int n, int64_t* out) noexcept nogil:
    total, most = zeros(p), zeros(p)
    for j in range(n):
        for r in range(lanes(p)):
            most.of[r] = max(most.of[r], p[j].of[r])
            total.of[r] += p[j].of[r] == most.of[r]
    report(&total, out)


cdef void sum_splits(Column* p, int n, int64_t* out) noexcept nogil:
    total, most, place = zeros(p), zeros(p), zeros(p)
    for j in range(n - 1):
        for r in range(lanes(p)):
            most.of[r] = max(most.of[r], p[j].of[r])
            total.of[r] += most.of[r] == place.of[r]
            place.of[r] += 1
    report(&total, out)


cdef void wrong_turn(Column* p, int n, int64_t* out) noexcept nogil:
    """Report whether a row fails to rise and fall in turn, beginning with a rise."""
    total = zeros(p)
    for j in range(1, n):
        lower, higher = &p[j - j % 2], &p[j - 1 + j % 2]
        for r in range(lanes(p)):
            total.of[r] |= lower.of[r] > higher.of[r]
    report(&total, out)


# For the remaining statistics the best batch algorithm takes n² steps, so long rows have their own.
cdef void inversions(Lanes* p, int n, int64_t* out) noexcept nogil:
    cdef int first = 0, end
    while first < n:
        total, end = zeros(p), end_of_part(p, first, n)
        for j in range(first, end):
            for i in range(j):
                for r in range(lanes(p)):
                    total.of[r] += p[i].of[r] >= p[j].of[r]
        report_part(&total, out, first == 0)
        first = end


cdef void long_inversions(Single* p, int n, int64_t* out) noexcept nogil:
    """Count bit by bit: an inversion is a 1 before a 0, under the same higher bits."""
    cdef uint32_t* ones = <uint32_t*>(p + n)
    cdef uint32_t value
    cdef int bit
    total = zeros(p)
    for bit in range(16):
        for j in range((n >> bit + 1) + 1):
            ones[j] = 0
        for j in range(n if n > 1 << bit else 0):
            value = p[j].of[0] >> bit
            total.of[0] += ones[value >> 1] * (~value & 1)
            ones[value >> 1] += value & 1
    report(&total, out)


cdef void cycles(Lanes* p, int n, int64_t* out) noexcept nogil:
    """Count cycles by repeatedly taking the largest value out of its cycle."""
    cdef uint8_t largest
    total = zeros(p)
    for j in reversed(range(n)):
        largest, last = <uint8_t>j, p[j]
        for r in range(lanes(p)):
            total.of[r] += last.of[r] == largest
        for i in range(j):
            for r in range(lanes(p)):
                p[i].of[r] ^= (largest ^ last.of[r]) & -(p[i].of[r] == largest)
    report(&total, out)


cdef void long_cycles(Single* p, int n, int64_t* out) noexcept nogil:
    cdef uint32_t at, visited = n
    total = zeros(p)
    for j in range(n):
        at = j
        total.of[0] += p[at].of[0] != visited
        while p[at].of[0] != visited:
            p[at].of[0], at = visited, p[at].of[0]
    report(&total, out)


cdef void parity(Lanes* p, int n, int64_t* out) noexcept nogil:
    inversions(p, n, out)
    for r in range(lanes(p)):
        out[r] &= 1


cdef void long_parity(Single* p, int n, int64_t* out) noexcept nogil:
    long_cycles(p, n, out)
    out[0] = (n - out[0]) & 1


cdef void unpaired(Lanes* p, int n, int64_t* out) noexcept nogil:
    """Report whether a row is not an involution."""
    cdef uint8_t earlier, later
    total = zeros(p)
    for j in range(n):
        for i in range(j):
            earlier, later = <uint8_t>i, <uint8_t>j
            for r in range(lanes(p)):
                total.of[r] |= -(p[i].of[r] == later) ^ -(p[j].of[r] == earlier)
    for r in range(lanes(p)):
        out[r] = total.of[r] & 1


cdef void long_unpaired(Single* p, int n, int64_t* out) noexcept nogil:
    out[0] = 0
    for j in range(n):
        out[0] |= p[p[j].of[0]].of[0] != <uint32_t>j


cdef void increasing(Lanes* p, int n, int64_t* out) noexcept nogil:
    """Patience sorting. The tops of the piles take the places of the entries already dealt."""
    cdef uint8_t no_pile = 0xFF, card, top
    cdef int piles = 0  # the most piles in any lane
    total, is_new = zeros(p), zeros(p)
    for j in range(n):
        dealt = p[j]
        for i in range(piles):
            for r in range(lanes(p)):
                card, top = dealt.of[r], p[i].of[r]
                p[i].of[r] = min(card, top)
                dealt.of[r] = card | -(card <= top)
        for r in range(lanes(p)):
            is_new.of[r] = ~dealt.of[r]
        p[piles] = dealt
        piles += any_lane(&is_new)
    for j in range(piles):
        for r in range(lanes(p)):
            total.of[r] += p[j].of[r] != no_pile
    report(&total, out)


cdef void long_increasing(Single* p, int n, int64_t* out) noexcept nogil:
    out[0] = longest_increasing(<uint32_t*>p, n)


cdef void interval(Lanes* p, int n, int64_t* out) noexcept nogil:
    """Report whether some neighbours, two or more but not all, have consecutive values."""
    cdef uint8_t extent
    cdef int i, j
    total = zeros(p)
    for i in range(n):
        low = high = p[i]
        for j in range(i + 1, n if i else n - 1):
            extent = <uint8_t>(j - i)
            for r in range(lanes(p)):
                low.of[r], high.of[r] = min(low.of[r], p[j].of[r]), max(high.of[r], p[j].of[r])
                total.of[r] |= <uint8_t>(high.of[r] - low.of[r]) == extent
    report(&total, out)


cdef void long_interval(Single* p, int n, int64_t* out) noexcept nogil:
    """Try the short intervals first, since most rows have one of two entries."""
    cdef uint16_t* lows = <uint16_t*>(p + n)
    cdef uint16_t* highs = lows + n
    cdef uint16_t found = 0, extent = 1
    for j in range(n):
        lows[j] = highs[j] = <uint16_t>p[j].of[0]
    while extent < n - 1 and not found:
        for j in range(n - extent):
            lows[j], highs[j] = min(lows[j], lows[j + 1]), max(highs[j], highs[j + 1])
            found |= <uint16_t>(highs[j] - lows[j]) == extent
        extent += 1
    out[0] = found


cdef void copy_batch(Lanes* image, Lanes* p, int n, bint reverse, bint flip) noexcept nogil:
    cdef uint8_t mask = 0xFF * flip, shift = <uint8_t>(n * flip)  # ~v + n is n - 1 - v
    for j in range(n):
        column = &p[n - 1 - j if reverse else j]
        for r in range(lanes(p)):
            image[j].of[r] = (column.of[r] ^ mask) + shift


ctypedef void (*OfBatch)(Lanes*, int, int64_t*) noexcept nogil
# The row is followed by n entries of scratch space.
ctypedef void (*OfRow)(Single*, int, int64_t*) noexcept nogil


@cython.final
cdef class Measure(RowKernel):
    """A compiled statistic of rows, or of their images under a symmetry."""

    cdef OfBatch of_batch
    cdef OfRow of_row
    cdef bint spoils_its_batch, inverse, reverse, flip

    def of_images(self, symmetry):
        cdef Measure image = measure(self.of_batch, self.of_row, self.spoils_its_batch)
        image.inverse, image.reverse, image.flip = symmetry
        return image

    def of_batches(self, uint8_t[:, :, ::1] batches, int64_t[::1] out):
        """Measure batches. They cannot be inverted."""
        cdef int n = <int>batches.shape[1]
        cdef Lanes image[MOST_COLUMNS]
        cdef int64_t last[LANES]
        cdef Lanes* p
        cdef Py_ssize_t index, left
        with nogil:
            for index in range(batches.shape[0]):
                p, left = <Lanes*>&batches[index, 0, 0], out.shape[0] - index * LANES
                if self.reverse or self.flip or self.spoils_its_batch:
                    copy_batch(image, p, n, self.reverse, self.flip)
                    p = image
                self.of_batch(p, n, &out[index * LANES] if left >= LANES else &last[0])
                if left < LANES:
                    memcpy(&out[index * LANES], last, left * sizeof(int64_t))

    cdef size_t scratch_bytes(self, int n) noexcept nogil:
        return (2 * n + 1) * sizeof(Single)

    cdef int64_t of(
        self, const uint16_t* row, int n, uint8_t* scratch, Effort* effort
    ) except -1 nogil:
        cdef uint16_t* inverse = <uint16_t*>(scratch + n * sizeof(Single))
        cdef int64_t value
        if self.inverse:
            for j in range(n):
                inverse[row[j]] = <uint16_t>j
            row = inverse
        copy_image(<uint32_t*>scratch, row, n, self.reverse, self.flip)
        self.of_row(<Single*>scratch, n, &value)
        return value


cdef Measure measure(OfBatch of_batch, OfRow of_row, bint spoils_its_batch=False):
    cdef Measure made = Measure()
    made.of_batch, made.of_row, made.spoils_its_batch = of_batch, of_row, spoils_its_batch
    return made


MEASURES = {
    "inversions": measure(inversions, long_inversions),
    "descents": measure(descents[Lanes], descents[Single]),
    "major_index": measure(major_index[Lanes], major_index[Single]),
    "peaks": measure(peaks[Lanes], peaks[Single]),
    "fixed_points": measure(fixed_points[Lanes], fixed_points[Single]),
    "excedances": measure(excedances[Lanes], excedances[Single]),
    "max_displacement": measure(max_displacement[Lanes], max_displacement[Single]),
    "cycles": measure(cycles, long_cycles, spoils_its_batch=True),
    "records": measure(records[Lanes], records[Single]),
    "increasing": measure(increasing, long_increasing, spoils_its_batch=True),
    "sum_splits": measure(sum_splits[Lanes], sum_splits[Single]),
    "wrong_turn": measure(wrong_turn[Lanes], wrong_turn[Single]),
    "parity": measure(parity, long_parity),
    "interval": measure(interval, long_interval),
    "unpaired": measure(unpaired, long_unpaired),
}
