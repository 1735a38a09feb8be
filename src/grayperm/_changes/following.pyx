"""Logs a walker's steps without writing its rows, in a time that does not grow with their length.

Within a block the steps come from a table, and within a run of moves from a formula. Only the step
from one block or run to the next compares whole rows.
"""
from libc.stdint cimport int16_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.stdlib cimport abs
from libc.string cimport memcpy, memmove

from .._runtime.bits cimport MAX_N
from .._runtime.interrupts cimport tick
from .._writer.blocks cimport BlockWalker, Slide
from .._writer.encoder cimport Block
from .differences cimport find_changes
from .log cimport ChangeLog, Item, add_even_steps, add_step, change, sort, store
from .step_tables cimport final_position, final_value, log_block

cdef enum:
    LANES = 8  # a run's positions follow from those this many steps earlier


def follow(ChangeLog log, BlockWalker walker):
    """Fill the log, or go on to the walker's end. The walker stays at the last row reached."""
    cdef uint8_t[::1] first_row = log.row.view("B")
    cdef Py_ssize_t before = log.steps
    cdef uint16_t[2][MAX_N] rows
    walker.may_slide = True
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
        walker.may_slide = False
    walker.rank += log.steps - before + (not walker.block.rows)


cdef int take_steps(
    ChangeLog log, BlockWalker walker, uint16_t* row, uint16_t* next_row
) except -1 nogil:
    """Log steps from `row`, which is the walker's current row before any symmetry."""
    cdef Block* block = &walker.block
    cdef uint32_t changes[MAX_N + 1]
    cdef Slide slide
    cdef int steps
    while log.steps < log.wanted:
        steps = <int>min(log.wanted - log.steps, block.rows - 1)
        if steps:
            log_block(log, walker, steps)
            place_movers(walker, row)
        elif walker.slide(&slide, <int>min(log.wanted - log.steps, MAX_N)):
            steps = slide.steps
            log_slide(log, walker, slide, row)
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


cdef void log_slide(ChangeLog log, BlockWalker walker, Slide slide, uint16_t* row) noexcept nogil:
    """Log a run of moves, and apply it to the row."""
    cdef int end = slide.place + slide.steps * slide.stride, moving = row[slide.place]
    if walker.inverse:
        log_slide_of_values(log, walker, slide, row)
    elif log.item_bytes == 1:
        log_slide_of_positions(log, log.values, walker, slide, row)
    elif log.item_bytes == 2:
        log_slide_of_positions(log, <uint16_t*>log.values, walker, slide, row)
    elif log.item_bytes == 4:
        log_slide_of_positions(log, <uint32_t*>log.values, walker, slide, row)
    else:
        log_slide_of_positions(log, <uint64_t*>log.values, walker, slide, row)
    if slide.stride > 0:
        memmove(row + slide.place, row + slide.place + 1, (end - slide.place) * sizeof(uint16_t))
    else:
        memmove(row + end + 1, row + end, (slide.place - end) * sizeof(uint16_t))
    row[end] = <uint16_t>moving


cdef void log_slide_of_values(
    ChangeLog log, BlockWalker walker, Slide slide, const uint16_t* row
) noexcept nogil:
    """Log a run of moves for inverse rows.

    There a step's positions are scattered, and need sorting.
    """
    cdef uint32_t changes[MAX_N]
    cdef int place = slide.place, way = 1 if slide.stride > 0 else -1, passed = abs(slide.stride), j
    for _ in range(slide.steps):
        for j in range(passed):
            changes[j] = change(place, row[place + way])
            place += way
        changes[passed] = change(place, row[slide.place])
        log_step(log, walker, changes, passed + 1)


cdef inline void log_slide_of_positions(
    ChangeLog log, Item* values, BlockWalker walker, Slide slide, const uint16_t* row
) noexcept nogil:
    cdef Item met[MAX_N]  # the moving entry, and then those that it passes
    cdef Py_ssize_t passed = abs(slide.stride), j, count = slide.steps * passed + 1
    cdef int width = <int>passed + 1 if log.offsets else log.longest
    cdef int lowest = final_value(walker, 0), sign = -1 if walker.complement else 1
    cdef int place = final_position(walker, slide.place)
    cdef bint rightward = (slide.stride > 0) != walker.reverse
    cdef int16_t* positions = log.positions + log.entries
    values += log.entries
    row += slide.place
    if slide.stride > 0:
        for j in range(count):
            met[j] = <Item>(lowest + sign * row[j])
    else:
        for j in range(count):
            met[j] = <Item>(lowest + sign * row[-j])
    # With constants, the compiler unrolls the usual cases.
    if passed == 1 and width == 2:
        write_slide(positions, values, met, place, rightward, slide.steps, 1, 2)
    elif passed == 2 and width == 3:
        write_slide(positions, values, met, place, rightward, slide.steps, 2, 3)
    elif passed == 2 and width == 5:
        write_slide(positions, values, met, place, rightward, slide.steps, 2, 5)
    else:
        write_slide(positions, values, met, place, rightward, slide.steps, passed, width)
    add_even_steps(log, slide.steps, width)


cdef inline void write_slide(
    int16_t* positions, Item* values, const Item* met, int place, bint rightward, Py_ssize_t steps,
    Py_ssize_t passed, Py_ssize_t width,
) noexcept nogil:
    """Write the steps of a run.

    Each has `width` entries: passed + 1 real ones, and then padding.
    """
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
