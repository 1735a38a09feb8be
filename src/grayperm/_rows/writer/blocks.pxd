from libc.stdint cimport uint16_t, uint64_t, uint8_t

from ..._runtime.bits cimport MAX_LENGTH, MAX_N
from .encoder cimport Block
from .writer cimport Walker

cdef enum:
    BLOCK_ROWS = 4096  # larger blocks spread their fixed cost; smaller ones stay in the cache
    MAX_TABLE_DEPTH = 32  # building a table takes a frame of the stack for each level

# The header of data that is derived from a shape's table, and freed with it.
cdef struct Attachment:
    Attachment* next

cdef struct ShapeTable:
    uint64_t shape
    uint8_t* lines
    Attachment* attachments
    int visits  # how often the shapes that hash to this entry were met

# A run of steps that each move one entry on by `stride`. The other entries keep their order.
cdef struct MoveRun:
    int place
    int stride
    int steps


cdef class BlockWalker(Walker):
    cdef int depth
    cdef bint may_move_in_runs
    cdef uint16_t taken[MAX_N + 1]
    cdef ShapeTable* tables
    cdef int hash_bits
    cdef size_t table_count
    cdef uint8_t mover_of_position[MAX_LENGTH]
    cdef uint8_t mover_of_value[MAX_LENGTH]

    # A construction defines these. All concern the current node.
    cdef int children(self) noexcept nogil
    cdef void descend(self, int child) noexcept nogil
    cdef void ascend(self) noexcept nogil
    cdef int block_rows(self) noexcept nogil
    cdef uint64_t shape(self) noexcept nogil
    cdef void describe(self, Block* block) noexcept nogil
    cdef void pass_over(self) noexcept nogil
    cdef bint take_move_run(self, MoveRun* run, int most) noexcept nogil

    cdef void start_at_leaf(self) noexcept nogil
    cdef bint makes_a_block(self) noexcept nogil
    cdef int take_block(self, Block* block) except -1 nogil
    cdef int build_table(self, const Block* block, uint8_t* lines) except -1 nogil
    cdef ShapeTable* find_table(self, uint64_t shape) noexcept nogil
    cdef uint8_t* add_table(self, uint64_t shape, size_t size) except NULL nogil
    cdef Attachment* add_attachment(self, ShapeTable* table, size_t size) except NULL nogil
    cdef int rehash(self, int bits) except -1 nogil
    cdef void drop_tables(self) noexcept nogil


cdef inline void reverse(uint16_t* entries, int size) noexcept nogil:
    cdef int j
    for j in range(size // 2):
        entries[j], entries[size - 1 - j] = entries[size - 1 - j], entries[j]
