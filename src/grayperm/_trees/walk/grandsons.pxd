from libc.stdint cimport uint64_t

from ..._rows.writer.inserter cimport Generation
from .mask_walker cimport MaskWalker
from .masks cimport WIDE


cdef class GrandsonWalker(MaskWalker):
    cdef Generation generations[WIDE]  # indexed by the length of their fathers
    cdef uint64_t[::1] space
    cdef bint from_left

    cdef void start_block(self) noexcept nogil
    cdef bint has_room(self, int rows) noexcept nogil
    cdef void list_node(self) noexcept nogil
    cdef void write_block(self, int rows, int skipped) noexcept nogil


cdef inline int numbered(GrandsonWalker walker, int m, int site) noexcept nogil:
    """Convert a site of a node of length m to the inserter's numbering."""
    return site if walker.from_left else m - site
