"""Numbers labels, giving equal ones the same number."""
cimport cython
from libc.stdint cimport UINT32_MAX, int64_t, uint32_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

from ...._runtime.native cimport Buffer, reserve

import numpy as np

from ...._runtime.memory import PastALimit, require

# A bucket holds the top bits of a label's hash, which also give its home bucket, and below them the
# label's offset. A stored head has the label's number in its upper half. So a look-up touches only
# two cache lines.
cdef uint64_t START = (<uint64_t>1 << 36) - 1


cdef inline size_t home_of(uint64_t hashed, int bucket_bits) noexcept nogil:
    return (hashed & ~START) >> (64 - bucket_bits)


@cython.final
cdef class Labels:
    """A hash table of labels. Number 0 is the dead label. One thread uses it at a time."""

    def __init__(self):
        reserve(&self.words, sizeof(uint64_t))
        reserve(&self.starts, 2 * sizeof(int64_t))
        (<uint64_t*>self.words.data)[0] = head_of(0, 1)
        (<int64_t*>self.starts.data)[0], (<int64_t*>self.starts.data)[1] = 0, 1
        self.count = self.used = 1
        self.rehash()

    def __dealloc__(self):
        free(self.words.data)
        free(self.starts.data)
        free(self.buckets.data)

    @property
    def nbytes(self):
        return (self.used + 4 * self.count) * sizeof(uint64_t)

    def add(self, const uint64_t[::1] label):
        return self.number(&label[0], hash_of(&label[0]))

    def add_lines(self, uint64_t[:, ::1] lines, uint32_t[::1] numbers):
        """Number labels of one length, whose heads are filled in here."""
        cdef uint64_t hashes[BATCH]
        cdef Py_ssize_t batch, first, size, j
        with nogil:
            for batch in range((lines.shape[0] + BATCH - 1) // BATCH):
                first = batch * BATCH
                size = min(BATCH, lines.shape[0] - first)
                for j in range(size):
                    lines[first + j, 0] = head_of(0, lines.shape[1])
                    hashes[j] = hash_of(&lines[first + j, 0])
                self.warm(hashes, size)
                for j in range(size):
                    numbers[first + j] = <uint32_t>self.number(&lines[first + j, 0], hashes[j])

    def choices(self):
        """Return each label's number of choices."""
        cdef int64_t* starts = <int64_t*>self.starts.data
        words = np.asarray(<uint64_t[:self.used]>self.words.data)
        return words[np.asarray(<int64_t[:self.count]>starts)].astype(np.uint8)

    def since(self, size_t first):
        """Return a copy of the labels from number `first` on: their words, and their boundaries."""
        cdef int64_t* starts = <int64_t*>self.starts.data
        require(self.nbytes)
        words = np.asarray(<uint64_t[:self.used]>self.words.data)[starts[first]:]
        ends = np.asarray(<int64_t[:self.count + 1]>starts)[first:]
        return words.copy(), ends - starts[first]

    cdef int64_t number(self, const uint64_t* label, uint64_t hashed) except -1 nogil:
        cdef uint64_t* buckets = <uint64_t*>self.buckets.data
        cdef uint64_t* stored
        cdef size_t bucket = home_of(hashed, self.bucket_bits), words = words_in(label), j
        cdef size_t last_bucket = (<size_t>1 << self.bucket_bits) - 1
        while buckets[bucket]:
            stored = <uint64_t*>self.words.data + (buckets[bucket] & START)
            if not ((buckets[bucket] ^ hashed) & ~START or <uint32_t>(stored[0] ^ label[0])):
                for j in range(1, words):
                    if stored[j] != label[j]:
                        break
                else:
                    return stored[0] >> 32
            bucket = (bucket + 1) & last_bucket

        if self.count == UINT32_MAX or self.used > START:
            raise PastALimit("a level may have 2^32 labels")
        reserve(&self.words, (self.used + words) * sizeof(uint64_t))
        reserve(&self.starts, (self.count + 2) * sizeof(int64_t))
        stored = <uint64_t*>self.words.data + self.used
        memcpy(stored, label, words * sizeof(uint64_t))
        stored[0] = <uint64_t>self.count << 32 | <uint32_t>label[0]
        buckets[bucket] = hashed & ~START | self.used
        self.used += words
        self.count += 1
        (<int64_t*>self.starts.data)[self.count] = self.used
        if 2 * self.count > last_bucket:
            self.rehash()
        return self.count - 1

    cdef void warm(self, const uint64_t* hashes, size_t count) noexcept nogil:
        """Read what some look-ups will need, so that their cache misses overlap."""
        cdef const uint64_t* buckets = <const uint64_t*>self.buckets.data
        cdef const uint64_t* words = <const uint64_t*>self.words.data
        cdef uint64_t seen = 0
        cdef size_t start
        cdef size_t j
        for j in range(count):
            start = buckets[home_of(hashes[j], self.bucket_bits)] & START
            seen += words[start] + words[min(start + 8, self.used - 1)]
        self.warmed += seen

    cdef int rehash(self) except -1 nogil:
        cdef int bits = max(6, self.bucket_bits + 1)
        cdef size_t size = <size_t>1 << bits, old, bucket
        cdef const uint64_t* old_buckets = <const uint64_t*>self.buckets.data
        cdef Buffer larger = Buffer(NULL, 0)
        reserve(&larger, size * sizeof(uint64_t))
        cdef uint64_t* buckets = <uint64_t*>memset(larger.data, 0, size * sizeof(uint64_t))
        for old in range(size // 2 if old_buckets else 0):
            bucket = home_of(old_buckets[old], bits)
            while old_buckets[old] and buckets[bucket]:
                bucket = (bucket + 1) & (size - 1)
            buckets[bucket] |= old_buckets[old]
        free(self.buckets.data)
        self.buckets, self.bucket_bits = larger, bits
        return 0
