from libc.stdint cimport uint16_t

from .._writer.blocks cimport BlockWalker
from .log cimport ChangeLog


cdef inline int final_position(BlockWalker walker, int position) noexcept nogil:
    return walker.block.length - 1 - position if walker.reverse else position


cdef inline int final_value(BlockWalker walker, int value) noexcept nogil:
    return walker.lowest + (walker.block.length - 1 - value if walker.complement else value)


cdef int log_block(ChangeLog log, BlockWalker walker, int steps) except -1 nogil
