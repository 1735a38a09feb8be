# Unsigned integers of a fixed width, as arrays of 64-bit words with the lowest first. wide.py
# turns Python's into these. The second operand may be the shorter, and results must fit.
from libc.stdint cimport uint32_t, uint64_t

cdef enum:
    MAX_WORDS = 136  # 1,001! has 8,540 bits


cdef inline void assign(uint64_t* a, int words, const uint64_t* b, int b_words) noexcept nogil:
    cdef int j
    for j in range(words):
        a[j] = b[j] if j < b_words else 0


cdef inline int words_used(const uint64_t* a, int words) noexcept nogil:
    while words > 1 and not a[words - 1]:
        words -= 1
    return words


cdef inline bint less(const uint64_t* a, int words, const uint64_t* b, int b_words) noexcept nogil:
    cdef int j
    if words_used(a, words) > b_words:
        return False
    for j in reversed(range(b_words)):
        if a[j] != b[j]:
            return a[j] < b[j]
    return False


cdef inline void add(uint64_t* a, int words, const uint64_t* b, int b_words) noexcept nogil:
    cdef uint64_t carry = 0, term
    cdef int j
    for j in range(b_words):
        term = b[j] + carry
        a[j] += term
        carry = (term < carry) | (a[j] < term)
    while carry and b_words < words:
        a[b_words] += 1
        carry = a[b_words] == 0
        b_words += 1


cdef inline void subtract(uint64_t* a, int words, const uint64_t* b, int b_words) noexcept nogil:
    cdef uint64_t borrow = 0, term
    cdef int j
    for j in range(b_words):
        term = b[j] + borrow
        borrow = (term < borrow) | (a[j] < term)
        a[j] -= term
    while borrow and b_words < words:
        borrow = a[b_words] == 0
        a[b_words] -= 1
        b_words += 1


cdef inline void count_from_end(uint64_t* a, const uint64_t* count, int words) noexcept nogil:
    """Set a to count - 1 - a."""
    cdef int j
    for j in range(words):
        a[j] = ~a[j]
    add(a, words, count, words)


cdef inline uint64_t high_product(uint64_t a, uint64_t b) noexcept nogil:
    """Return the upper 64 bits of a * b. It works on halves, since MSVC has no 128-bit integer."""
    cdef uint64_t a_low = <uint32_t>a, b_low = <uint32_t>b
    cdef uint64_t first = (a >> 32) * b_low + (a_low * b_low >> 32)
    cdef uint64_t second = a_low * (b >> 32) + <uint32_t>first
    return (a >> 32) * (b >> 32) + (first >> 32) + (second >> 32)


cdef inline void add_multiple(
    uint64_t* a, int words, const uint64_t* b, int b_words, uint64_t factor
) noexcept nogil:
    cdef uint64_t carry = 0, low
    cdef int j
    for j in range(min(words, b_words)):
        low = b[j] * factor + carry
        a[j] += low
        carry = high_product(b[j], factor) + (low < carry) + (a[j] < low)
    if b_words < words:
        add(a + b_words, words - b_words, &carry, 1)


cdef inline void add_product(
    uint64_t* a, int words, const uint64_t* b, int b_words, const uint64_t* c, int c_words
) noexcept nogil:
    cdef int j
    for j in range(min(words, c_words)):
        add_multiple(a + j, words - j, b, b_words, c[j])


cdef inline double leading(const uint64_t* a, int words, int lowest) noexcept nogil:
    cdef double value = 0
    cdef int j
    for j in reversed(range(lowest, words)):
        value = value * 2.0**64 + <double>a[j]
    return value


cdef inline void long_divide(
    uint64_t* a, int words, const uint64_t* b, int b_words, uint64_t* quotient
) noexcept nogil:
    """Divide a by b, and leave the remainder in a.

    The top word of b must not be 0, and the quotient has `words` words. Each of them is approached
    from below in floating point, about 48 bits at a time.
    """
    cdef uint64_t multiple[MAX_WORDS + 1]
    cdef int lowest = max(0, b_words - 2), at, top
    cdef double reciprocal = (1 - 2.0**-48) / leading(b, b_words, lowest)
    cdef uint64_t digit
    assign(quotient, words, NULL, 0)
    for at in reversed(range(words - b_words + 1)):
        top = min(words - at, b_words + 1)
        while not less(a + at, top, b, b_words):
            digit = <uint64_t>max(1.0, leading(a + at, top, lowest) * reciprocal)
            assign(multiple, top, NULL, 0)
            add_multiple(multiple, top, b, b_words, digit)
            subtract(a + at, top, multiple, top)
            quotient[at] += digit
