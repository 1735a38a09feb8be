"""Counts increasing subsequences without listing them, by a Fenwick tree."""
from libc.stdint cimport uint16_t, uint64_t
from libc.string cimport memset

from ..._runtime.native cimport Watch, tick
from ..._runtime.words cimport add, assign

import numpy as np


def extend(const uint16_t[:, ::1] rows, uint64_t[:, :, ::1] weights):
    """Replace the weight of each entry by the sum of those of the smaller entries left of it."""
    cdef int n = <int>rows.shape[1], words = <int>weights.shape[2], j, node
    cdef uint64_t[:, ::1] tree = np.empty((n + 1, words), np.uint64)
    cdef Watch watch = Watch(0, 0)
    cdef uint64_t* weight
    cdef Py_ssize_t index
    with nogil:
        for index in range(rows.shape[0]):
            memset(&tree[0, 0], 0, sizeof(uint64_t) * (n + 1) * words)
            for j in range(n):
                weight, node = &weights[index, j, 0], rows[index, j] + 1
                while node <= n:
                    add(&tree[node, 0], words, weight, words)
                    node += node & -node
                assign(weight, words, NULL, 0)
                node = rows[index, j]
                while node:
                    add(weight, words, &tree[node, 0], words)
                    node &= node - 1
                tick(&watch, 30 * words)
