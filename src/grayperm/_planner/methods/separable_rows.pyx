"""A bijection f from the Schröder paths of semilength n - 1 to the separable permutations:

    f(empty) = 1,    f(S e) = f(S) ⊕ 1,    f(S u T d) = f(S) ⊕ f(T) or f(S) ⊖ f(T),

with ⊕ where f(T) is itself a skew sum, and ⊖ otherwise. So the last summand is indecomposable in
the sum's own sense, and that decomposition is unique.
"""
from libc.stdint cimport uint16_t

from ..._runtime.bits cimport MAX_N

cdef enum:
    DOWN, LEVEL, UP  # the codes in a path; an e takes two entries


def from_paths(const uint16_t[:, ::1] paths, uint16_t[:, ::1] rows):
    cdef Py_ssize_t index
    with nogil:
        for index in range(paths.shape[0]):
            from_path(&paths[index, 0], <int>paths.shape[1], &rows[index, 0])


cdef void from_path(const uint16_t* path, int steps, uint16_t* row) noexcept nogil:
    """Apply f to one path. The row holds f of each unfinished subpath, one after another."""
    cdef int starts[MAX_N]
    cdef int height = 0, length = 1, at = 0, j
    cdef bint is_skew_sum = False
    starts[0] = row[0] = 0
    while at < steps:
        if path[at] == DOWN:
            height -= 1
            if is_skew_sum:
                for j in range(starts[height + 1], length):
                    row[j] += starts[height + 1] - starts[height]
            else:
                for j in range(starts[height], starts[height + 1]):
                    row[j] += length - starts[height + 1]
            is_skew_sum = not is_skew_sum
        else:
            if path[at] == UP:
                height += 1
                starts[height] = length
            row[length], is_skew_sum = length - starts[height], False
            length += 1
        at += 1 + (path[at] == LEVEL)
