"""Fisher and Yates's shuffle, from random words that NumPy has drawn."""
from libc.stdint cimport uint16_t, uint32_t, uint64_t


def shuffle(const uint64_t[::1] words, int lowest, uint16_t[:, ::1] out):
    """Write uniform permutations until the words run out, and return how many are whole.

    Half a word times a bound has a choice in its upper half. As in Lemire's method, the few
    products that would make some choices likelier are passed over.
    """
    cdef Py_ssize_t done = 0, used = 0, halves = 2 * words.shape[0]
    cdef uint32_t n = out.shape[1], bound
    cdef uint64_t product
    cdef uint16_t* row
    with nogil:
        while done < out.shape[0]:
            row, bound = &out[done, 0], 1
            while bound <= n and used < halves:
                product = <uint64_t><uint32_t>(words[used >> 1] >> 32 * (used & 1)) * bound
                used += 1
                if <uint32_t>product >= bound or <uint32_t>product >= <uint32_t>(0 - bound) % bound:
                    row[bound - 1] = row[product >> 32]
                    row[product >> 32] = lowest + bound - 1
                    bound += 1
            if bound <= n:
                break
            done += 1
    return done
