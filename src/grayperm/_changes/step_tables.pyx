"""The steps within a block, from a second table of its shape.

For each step, that table lists the movers that change and the values that they get. A block's
steps are then two look-ups of it: one among the movers' positions, and one among their values.
A step lists its positions in rising order, so a shape has a table for each order of its movers.
"""
from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t
from libc.string cimport memcmp, memcpy, memset

from .._runtime.vectors cimport vectorised
from .._writer.blocks cimport Annex, BlockWalker, ShapeTable
from .._writer.encoder cimport GROUP, MAX_WIDTH, Block
from .log cimport ChangeLog, change, sort, store

cdef extern from "gather.h" nogil:
    bint gather_vectors "gp_gather"(uint8_t*, int, const uint16_t*, int, const uint8_t*, size_t)

cdef struct StepTable:
    Annex annex
    int longest  # as in the log
    bint is_padded
    uint8_t order[MAX_WIDTH]  # the movers, from left to right
    uint32_t* offsets  # where each step starts in the next two arrays
    uint8_t* movers
    uint8_t* choices


cdef int log_block(ChangeLog log, BlockWalker walker, int steps) except -1 nogil:
    """Log `steps` steps from the walker's current row, all within its block."""
    cdef Block* block = &walker.block
    cdef ShapeTable* shape = walker.find_table(block.shape)
    cdef const uint16_t* places = &block.values[0] if walker.inverse else &block.positions[0]
    cdef const uint16_t* choices = &block.positions[0] if walker.inverse else &block.values[0]
    cdef uint16_t positions[MAX_WIDTH + GROUP]  # `gather` reads whole groups
    cdef uint16_t values[MAX_WIDTH + GROUP]
    cdef int mover, step, passed = <int>((block.table - shape.lines) // block.width)
    memset(positions + block.width, 0, GROUP * sizeof(uint16_t))
    memset(values + block.width, 0, GROUP * sizeof(uint16_t))
    for mover in range(block.width):
        positions[mover] = final_position(walker, places[mover])
        values[mover] = final_value(walker, choices[mover])

    cdef const StepTable* table = table_for(log, walker, shape, positions, passed + block.rows)
    cdef const uint32_t* offsets = table.offsets + passed
    cdef size_t first = offsets[0], entries = offsets[steps] - first
    cdef int64_t shift = log.entries - <int64_t>first
    cdef int64_t* ends = log.offsets
    gather(
        <uint8_t*>(log.positions + log.entries), 2, positions, block.width, table.movers + first,
        entries,
    )
    gather(
        log.values + log.entries * log.item_bytes, log.item_bytes, values, block.width,
        table.choices + first, entries,
    )
    if ends:
        ends += log.steps
        for step in range(1, steps + 1):
            ends[step] = offsets[step] + shift
    log.steps += steps
    log.entries += entries
    block.table += steps * block.width
    block.rows -= steps
    return 0


cdef inline void gather(
    uint8_t* items, int item_bytes, const uint16_t* table, int size, const uint8_t* index,
    size_t count,
) noexcept nogil:
    cdef size_t at
    if not (vectorised() and gather_vectors(items, item_bytes, table, size, index, count)):
        for at in range(count):
            store(items, at, item_bytes, table[index[at]])


cdef const StepTable* table_for(
    ChangeLog log, BlockWalker walker, ShapeTable* shape, const uint16_t* positions, int rows
) except NULL nogil:
    cdef int width = walker.block.width, mover
    cdef uint32_t placed[MAX_WIDTH]
    cdef StepTable wanted
    cdef StepTable* table = <StepTable*>shape.annexes
    wanted.longest, wanted.is_padded = log.longest, log.offsets == NULL
    for mover in range(width):
        placed[mover] = change(positions[mover], mover)
    sort(placed, width)
    for mover in range(width):
        wanted.order[mover] = <uint8_t>placed[mover]
    while table:
        if table.longest == wanted.longest and table.is_padded == wanted.is_padded:
            if not memcmp(table.order, wanted.order, width):
                return table
        table = <StepTable*>table.annex.next

    cdef size_t entries = log.longest if wanted.is_padded else min(log.longest, width)
    entries *= rows - 1
    table = <StepTable*>walker.add_annex(shape, sizeof(StepTable) + 4 * rows + 2 * entries + GROUP)
    wanted.annex = table.annex
    wanted.offsets = <uint32_t*>(table + 1)
    wanted.movers = <uint8_t*>(wanted.offsets + rows)
    wanted.choices = wanted.movers + entries
    memcpy(table, &wanted, sizeof(StepTable))
    compare_lines(table, shape.lines, width, rows)
    return table


cdef void compare_lines(StepTable* table, const uint8_t* line, int width, int rows) noexcept nogil:
    cdef uint8_t changed[MAX_WIDTH + 1]
    cdef uint32_t entry = 0
    cdef int step, count, j, mover
    table.offsets[0] = 0
    for step in range(rows - 1):
        count = 0
        for j in range(width):
            changed[count] = mover = table.order[j]
            count += line[mover] != line[width + mover]
        line += width
        for j in range(table.longest if table.is_padded else min(count, table.longest)):
            table.movers[entry] = mover = changed[min(j, count - 1)]
            table.choices[entry] = line[mover]
            entry += 1
        table.offsets[step + 1] = entry
