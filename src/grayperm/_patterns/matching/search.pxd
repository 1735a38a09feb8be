from libc.stdint cimport uint32_t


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
