from libc.stdint cimport uint16_t, uint32_t


cdef inline void copy_image(
    uint32_t* image, const uint16_t* row, int n, bint reverse, bint complement
) noexcept nogil:
    cdef int j, value
    for j in range(n):
        value = row[n - 1 - j if reverse else j]
        image[j] = n - 1 - value if complement else value


cdef inline int longest_increasing(uint32_t* entries, int n) noexcept nogil:
    """Patience sorting. The tops of the piles take the places of the entries already dealt."""
    cdef int piles = 0, j, low, high
    for j in range(n):
        low, high = 0, piles
        while low < high:
            if entries[(low + high) // 2] < entries[j]:
                low = (low + high) // 2 + 1
            else:
                high = (low + high) // 2
        entries[low], piles = entries[j], max(piles, low + 1)
    return piles
