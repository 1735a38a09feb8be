"""Walks a recursion only down to subtrees of a few thousand rows, and takes those from tables.

Subtrees of one shape rearrange their movers in the same way wherever they stand, so each shape's
table is built once, from the tables of its children.
"""
from libc.stdint cimport uint16_t, uint64_t, uint8_t
from libc.stdlib cimport calloc, free, malloc

from ..._runtime.native cimport vectorised
from .encoder cimport (
    MAX_WIDTH, ROW_MARGIN, TABLE_MARGIN, Block, Encoder, Layout, close_encoder, encode_rows,
    open_encoder,
)
from .writer cimport Walker

cdef enum:
    FIRST_HASH_BITS = 11
    SMALL_ROWS = 256  # a table this small is built at once, whatever the budget
    ROWS_PER_VISIT = 128  # a larger table is built after one visit for this many rows

MOST_ROWS = BLOCK_ROWS
cdef uint64_t GOLDEN_RATIO = 0x9E3779B97F4A7C15ULL
cdef uint8_t BLANK_TABLE[TABLE_MARGIN]


cdef inline void single_row(Block* block) noexcept nogil:
    block.width = block.choices = 0
    block.table = BLANK_TABLE
    block.rows = 1


cdef inline void mirror_movers(Block* block) noexcept nogil:
    reverse(block.positions, block.width)
    reverse(block.values, block.choices)


cdef class BlockWalker(Walker):
    """A depth-first walk. `taken[d]` is the child taken at depth d, counted in listing order."""

    def __dealloc__(self):
        self.drop_tables()

    @property
    def has_tables(self):
        return self.inserter is None

    cdef int children(self) noexcept nogil:
        """Return the number of children, which is 0 at a row."""
        return 0

    cdef void descend(self, int child) noexcept nogil:
        """Move to a child, and note it in `taken`."""

    cdef void ascend(self) noexcept nogil:
        """Move to the father from a node whose rows have all been listed."""

    cdef int block_rows(self) noexcept nogil:
        """Return the number of rows below, or 0 past BLOCK_ROWS rows or MAX_WIDTH movers."""
        return 0

    cdef uint64_t shape(self) noexcept nogil:
        """Return a nonzero key that determines the block's table."""
        return 0

    cdef void describe(self, Block* block) noexcept nogil:
        """Set the block's movers, from left to right where that is possible."""

    cdef void pass_over(self) noexcept nogil:
        """Skip the subtree, and flip the directions below as a walk of it would have."""

    cdef bint take_move_run(self, MoveRun* run, int most) noexcept nogil:
        """Take up to `most` steps at once, if they all move one entry by the same stride.

        The walk leaves rows for this only if `may_move_in_runs` is set.
        """
        return False

    cdef void start_at_leaf(self) noexcept nogil:
        """Make the row just reached a block of its own. Whole subtrees follow it."""
        single_row(&self.block)

    cdef int next_block(self) except -1 nogil:
        cdef int child
        while True:
            if self.depth == 0:
                return 0
            self.ascend()
            child = self.taken[self.depth] + 1
            if child < self.children():
                break

        if self.table_count and self.table_bytes > 2 * self.table_budget:
            self.drop_tables()
        if self.tables == NULL:
            self.rehash(FIRST_HASH_BITS)
        self.descend(child)
        while not self.makes_a_block() and self.children():
            self.descend(0)
        self.take_block(&self.block)
        return 1

    cdef bint makes_a_block(self) noexcept nogil:
        """Decide whether this node is a block. A large one must have a shape that recurs."""
        cdef int rows = self.block_rows()
        cdef ShapeTable* table
        if rows <= SMALL_ROWS:
            return rows > 0
        table = self.find_table(self.shape())
        if table.shape:
            return True
        if self.table_bytes > self.table_budget:
            return False
        table.visits += 1
        return table.visits * ROWS_PER_VISIT > rows

    cdef int take_block(self, Block* block) except -1 nogil:
        """Make a block of the current subtree, and leave the walk at its end."""
        cdef ShapeTable* table
        cdef uint64_t shape
        cdef uint8_t* lines
        if not self.children():
            single_row(block)
            return 0
        block.rows = self.block_rows()
        self.describe(block)
        if self.reverse:
            mirror_movers(block)
        block.shape = shape = self.shape()
        table = self.find_table(shape)
        if table.shape:
            block.table = table.lines
            self.pass_over()
        else:
            block.table = lines = self.add_table(shape, block.rows * block.width + TABLE_MARGIN)
            self.build_table(block, lines)
        return 0

    cdef int build_table(self, const Block* block, uint8_t* lines) except -1 nogil:
        """Build a shape's table by encoding its rows, with mover numbers as their entries."""
        cdef uint16_t row[MAX_WIDTH]
        cdef uint8_t space[2 * (MAX_WIDTH + ROW_MARGIN)]
        cdef Layout layout = Layout(
            inverse=self.inverse, first_value=0, value_step=1, first_byte=0, byte_step=1,
            high_byte=0, vectorised=vectorised(),
        )
        cdef Encoder encoder
        cdef Block part
        cdef int child, mover
        open_encoder(&encoder, layout, lines, block.width, space)
        part.row = row
        part.length = block.width
        for child in range(self.children()):
            self.descend(child)
            self.take_block(&part)
            for mover in range(block.width):
                self.mover_of_position[block.positions[mover]] = <uint8_t>mover
            for mover in range(block.choices):
                self.mover_of_value[block.values[mover]] = <uint8_t>mover
            for mover in range(block.width):
                row[mover] = self.mover_of_value[self.row[block.positions[mover]]]
            for mover in range(part.width):
                part.positions[mover] = self.mover_of_position[part.positions[mover]]
            for mover in range(part.choices):
                part.values[mover] = self.mover_of_value[part.values[mover]]
            encode_rows(&encoder, &part, part.rows)
            self.ascend()
        close_encoder(&encoder)
        return 0

    cdef ShapeTable* find_table(self, uint64_t shape) noexcept nogil:
        """Return the hash table's entry for a shape, or the empty entry where it belongs."""
        cdef size_t entry = (shape * GOLDEN_RATIO) >> (64 - self.hash_bits)
        while self.tables[entry].shape and self.tables[entry].shape != shape:
            entry = (entry + 1) & ((<size_t>1 << self.hash_bits) - 1)
        return &self.tables[entry]

    cdef uint8_t* add_table(self, uint64_t shape, size_t size) except NULL nogil:
        """Allocate a new shape's table. This may move the entries of the hash table."""
        cdef ShapeTable* table
        if 4 * self.table_count >= <size_t>1 << self.hash_bits:
            self.rehash(self.hash_bits + 1)
        table = self.find_table(shape)
        table.lines = <uint8_t*>malloc(size)
        if table.lines == NULL:
            with gil:
                raise MemoryError("no memory for the block tables")
        table.shape = shape
        self.table_count += 1
        self.table_bytes += size + 4 * sizeof(ShapeTable)
        return table.lines

    cdef Attachment* add_attachment(self, ShapeTable* table, size_t size) except NULL nogil:
        cdef Attachment* attachment = <Attachment*>calloc(1, size)
        if attachment == NULL:
            with gil:
                raise MemoryError("no memory for the block tables")
        attachment.next, table.attachments = table.attachments, attachment
        self.table_bytes += size
        return attachment

    cdef int rehash(self, int bits) except -1 nogil:
        cdef ShapeTable* old = self.tables
        cdef size_t entries = <size_t>1 << self.hash_bits if old else 0, entry
        cdef ShapeTable* tables = <ShapeTable*>calloc(<size_t>1 << bits, sizeof(ShapeTable))
        if tables == NULL:
            raise MemoryError("no memory for the block tables")
        self.tables, self.hash_bits = tables, bits
        for entry in range(entries):
            if old[entry].shape:
                self.find_table(old[entry].shape)[0] = old[entry]
        free(old)
        return 0

    cdef void drop_tables(self) noexcept nogil:
        cdef size_t entry
        cdef Attachment* attachment
        for entry in range(<size_t>1 << self.hash_bits if self.tables else 0):
            while self.tables[entry].attachments:
                attachment = self.tables[entry].attachments
                self.tables[entry].attachments = attachment.next
                free(attachment)
            free(self.tables[entry].lines)
        free(self.tables)
        self.tables = NULL
        self.table_count = self.table_bytes = 0
