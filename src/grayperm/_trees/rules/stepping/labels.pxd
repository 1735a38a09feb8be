# A label is a head word and then its threats (expander.pyx). The head has the number of choices in
# its lowest byte, and the label's length in words above that. The next bit is free for a stepper's
# use.
from libc.stdint cimport int64_t, uint32_t, uint64_t

from ...._runtime.native cimport Buffer

cdef enum:
    MAX_LABEL_WORDS = 0x7FFFFF
    BATCH = 32  # look-ups that are prefetched together


cdef inline uint64_t head_of(int choices, size_t words) noexcept nogil:
    return words << 8 | choices


cdef inline int choices_in(const uint64_t* label) noexcept nogil:
    return label[0] & 0xFF


cdef inline size_t words_in(const uint64_t* label) noexcept nogil:
    return label[0] >> 8 & MAX_LABEL_WORDS


cdef inline uint64_t hash_of(const uint64_t* label) noexcept nogil:
    """Hash a label. The top bits are the best mixed. The products are independent, for speed."""
    cdef uint64_t mixed = <uint32_t>label[0], word
    cdef size_t j
    for j in range(1, words_in(label)):
        word = (label[j] ^ label[j] >> 29) * <uint64_t>0xBF58476D1CE4E5B9ULL
        mixed = (mixed << 23 | mixed >> 41) + word
    return (mixed ^ mixed >> 32) * <uint64_t>0x9E3779B97F4A7C15ULL


cdef class Labels:
    cdef readonly size_t count
    cdef size_t used
    cdef Buffer words
    cdef Buffer starts
    cdef Buffer buckets
    cdef int bucket_bits
    cdef uint64_t warmed  # keeps the compiler from dropping the reads

    cdef int64_t number(self, const uint64_t* label, uint64_t hashed) except -1 nogil
    cdef void warm(self, const uint64_t* hashes, size_t count) noexcept nogil
    cdef int rehash(self) except -1 nogil
