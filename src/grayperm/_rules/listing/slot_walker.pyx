"""Builds rows of the slot tree. That tree serves only samples, so it has no order and no blocks."""
cimport cython
from libc.stdint cimport uint16_t
from libc.string cimport memmove

from ..._runtime.bits cimport MAX_N
from ..._trees.tree cimport TreeWalker


@cython.final
cdef class SlotWalker(TreeWalker):
    cdef void spell(self) noexcept nogil:
        """Build the row as a linked list with the head n.

        A slot is known by the entry on its left.
        """
        cdef uint16_t following[MAX_N + 1]
        cdef uint16_t slots[MAX_N + 2]
        cdef int count = 1, m, v, keeps_left, keeps_right, entry = self.n
        slots[0] = following[entry] = entry
        for m in range(self.n):
            v = self.choices[m] >> 2
            keeps_left, keeps_right = self.choices[m] & 1, self.choices[m] >> 1 & 1
            following[m] = following[slots[v]]
            following[slots[v]] = m
            memmove(
                slots + v + keeps_left + keeps_right, slots + v + 1,
                (count - v - 1) * sizeof(uint16_t),
            )
            if keeps_right:
                slots[v + keeps_left] = m
            count += keeps_left + keeps_right - 1
        for m in range(self.n):
            self.row[m] = entry = following[entry]
