"""Logs a walker's steps without writing its rows, in a time that does not grow with their length.

Within a run of moves the steps come from a formula, and within a block from a second table of its
shape. Only the step from one block or run to the next compares whole rows.

For each step, that table lists the movers that change and the values that they get. A step lists
its positions in rising order, so a shape has one such table for each order of its movers.
"""
from libc.stdint cimport int16_t, int64_t, uint16_t, uint32_t, uint64_t, uint8_t
from libc.stdlib cimport abs
from libc.string cimport memcmp, memcpy, memmove, memset

from ..._runtime.bits cimport MAX_N, Item, store
from ..._runtime.native cimport tick, vectorised
from ..writer.blocks cimport Attachment, BlockWalker, MoveRun, ShapeTable
from ..writer.encoder cimport GROUP, MAX_WIDTH, Block
from .log cimport ChangeLog, add_even_steps, add_step, change, find_changes, sort

cdef enum:
    LANES = 8  # a run's positions follow from those this many steps earlier


cdef inline int final_position(BlockWalker walker, int position) noexcept nogil:
    return walker.block.length - 1 - position if walker.reverse else position


cdef inline int final_value(BlockWalker walker, int value) noexcept nogil:
    return walker.lowest + (walker.block.length - 1 - value if walker.complement else value)


def follow(ChangeLog log, BlockWalker walker):
    """Fill the log, or go on to the walker's end. The walker stays at the last row reached."""
    cdef uint8_t[::1] first_row = log.row.view("B")
    cdef Py_ssize_t before = log.steps
    cdef uint16_t[2][MAX_N] rows
    walker.may_move_in_runs = True
    try:
        with nogil:
            if not (walker.block.rows or walker.next_block()):
                with gil:
                    return
            memcpy(rows[0], walker.row, walker.block.length * sizeof(uint16_t))
            place_movers(walker, rows[0])
            if not log.steps:
                write_row(walker, rows[0], &first_row[0], log.item_bytes)
            take_steps(log, walker, rows[0], rows[1])
    finally:
        walker.may_move_in_runs = False
    walker.rank += log.steps - before + (not walker.block.rows)


cdef int take_steps(
    ChangeLog log, BlockWalker walker, uint16_t* row, uint16_t* next_row
) except -1 nogil:
    """Log steps from `row`, which is the walker's current row before any symmetry."""
    cdef Block* block = &walker.block
    cdef uint32_t changes[MAX_N + 1]
    cdef MoveRun run
    cdef int steps
    while log.steps < log.wanted:
        steps = <int>min(log.wanted - log.steps, block.rows - 1)
        if steps:
            log_block(log, walker, steps)
            place_movers(walker, row)
        elif walker.take_move_run(&run, <int>min(log.wanted - log.steps, MAX_N)):
            steps = run.steps
            log_run(log, walker, run, row)
        else:
            block.rows = 0
            if not walker.next_block():
                break
            memcpy(next_row, walker.row, block.length * sizeof(uint16_t))
            place_movers(walker, next_row)
            log_step(log, walker, changes, find_changes(row, next_row, block.length, changes))
            row, next_row = next_row, row
        tick(&walker.watch, 100 + steps)
    return 0


cdef inline void place_movers(BlockWalker walker, uint16_t* row) noexcept nogil:
    cdef const Block* block = &walker.block
    cdef int mover
    for mover in range(block.width):
        if walker.inverse:
            row[block.positions[block.table[mover]]] = block.values[mover]
        else:
            row[block.positions[mover]] = block.values[block.table[mover]]


cdef inline uint32_t final_change(BlockWalker walker, int position, int value) noexcept nogil:
    if walker.inverse:
        position, value = value, position
    return change(final_position(walker, position), final_value(walker, value))


cdef void write_row(
    BlockWalker walker, const uint16_t* row, uint8_t* items, int item_bytes
) noexcept nogil:
    cdef uint32_t entry
    cdef int position
    for position in range(walker.block.length):
        entry = final_change(walker, position, row[position])
        store(items, entry >> 16, item_bytes, entry & 0xFFFF)


cdef inline void log_step(
    ChangeLog log, BlockWalker walker, uint32_t* changes, int count
) noexcept nogil:
    """Log one step, given as changes to the row before the symmetry."""
    cdef int j
    for j in range(count):
        changes[j] = final_change(walker, changes[j] >> 16, changes[j] & 0xFFFF)
    sort(changes, count)
    add_step(log, changes, count)


cdef void log_run(ChangeLog log, BlockWalker walker, MoveRun run, uint16_t* row) noexcept nogil:
    """Log a run of moves, and apply it to the row."""
    cdef int end = run.place + run.steps * run.stride, moving = row[run.place]
    if walker.inverse:
        log_run_of_values(log, walker, run, row)
    elif log.item_bytes == 1:
        log_run_of_positions(log, log.values, walker, run, row)
    elif log.item_bytes == 2:
        log_run_of_positions(log, <uint16_t*>log.values, walker, run, row)
    elif log.item_bytes == 4:
        log_run_of_positions(log, <uint32_t*>log.values, walker, run, row)
    else:
        log_run_of_positions(log, <uint64_t*>log.values, walker, run, row)
    if run.stride > 0:
        memmove(row + run.place, row + run.place + 1, (end - run.place) * sizeof(uint16_t))
    else:
        memmove(row + end + 1, row + end, (run.place - end) * sizeof(uint16_t))
    row[end] = <uint16_t>moving


cdef void log_run_of_values(
    ChangeLog log, BlockWalker walker, MoveRun run, const uint16_t* row
) noexcept nogil:
    """Log a run of moves for inverse rows, whose scattered positions need sorting."""
    cdef uint32_t changes[MAX_N]
    cdef int place = run.place, way = 1 if run.stride > 0 else -1, passed = abs(run.stride), j
    for _ in range(run.steps):
        for j in range(passed):
            changes[j] = change(place, row[place + way])
            place += way
        changes[passed] = change(place, row[run.place])
        log_step(log, walker, changes, passed + 1)


cdef inline void log_run_of_positions(
    ChangeLog log, Item* values, BlockWalker walker, MoveRun run, const uint16_t* row
) noexcept nogil:
    cdef Item met[MAX_N]  # the moving entry, and then those that it passes
    cdef Py_ssize_t passed = abs(run.stride), j, count = run.steps * passed + 1
    cdef int width = <int>passed + 1 if log.offsets else log.longest
    cdef int lowest = final_value(walker, 0), sign = -1 if walker.complement else 1
    cdef int place = final_position(walker, run.place)
    cdef bint rightward = (run.stride > 0) != walker.reverse
    cdef int16_t* positions = log.positions + log.entries
    values += log.entries
    row += run.place
    if run.stride > 0:
        for j in range(count):
            met[j] = <Item>(lowest + sign * row[j])
    else:
        for j in range(count):
            met[j] = <Item>(lowest + sign * row[-j])
    # With constants, the compiler unrolls the usual cases.
    if passed == 1 and width == 2:
        write_run(positions, values, met, place, rightward, run.steps, 1, 2)
    elif passed == 2 and width == 3:
        write_run(positions, values, met, place, rightward, run.steps, 2, 3)
    elif passed == 2 and width == 5:
        write_run(positions, values, met, place, rightward, run.steps, 2, 5)
    else:
        write_run(positions, values, met, place, rightward, run.steps, passed, width)
    add_even_steps(log, run.steps, width)


cdef inline void write_run(
    int16_t* positions, Item* values, const Item* met, int place, bint rightward, Py_ssize_t steps,
    Py_ssize_t passed, Py_ssize_t width,
) noexcept nogil:
    """Write the steps of a run. Each has passed + 1 entries, padded to `width`."""
    cdef int16_t left = <int16_t>(place if rightward else place - passed)
    cdef int16_t stride = <int16_t>(passed if rightward else -passed)
    cdef Item moving = met[0]
    cdef Py_ssize_t step, j
    for step in range(min(steps, LANES)):
        for j in range(width):
            positions[step * width + j] = <int16_t>(left + step * stride + min(j, passed))
    for j in range(LANES * width, steps * width):
        positions[j] = <int16_t>(positions[j - LANES * width] + LANES * stride)
    if rightward:
        for step in range(steps):
            for j in range(width):
                values[step * width + j] = met[step * passed + 1 + j] if j < passed else moving
    else:
        for step in range(steps):
            values[step * width] = moving
            for j in range(1, width):
                values[step * width + j] = met[(step + 1) * passed + 1 - min(j, passed)]


cdef extern from "gather.h" nogil:
    bint gather_vectors "gp_gather"(uint8_t*, int, const uint16_t*, int, const uint8_t*, size_t)

cdef struct StepTable:
    Attachment attachment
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
    cdef StepTable* table = <StepTable*>shape.attachments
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
        table = <StepTable*>table.attachment.next

    cdef size_t entries = log.longest if wanted.is_padded else min(log.longest, width)
    entries *= rows - 1
    cdef size_t size = sizeof(StepTable) + 4 * rows + 2 * entries + GROUP
    table = <StepTable*>walker.add_attachment(shape, size)
    wanted.attachment = table.attachment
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
