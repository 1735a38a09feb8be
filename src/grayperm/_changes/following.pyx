"""Logs a walker's steps without writing its rows, in a time that does not grow with their length.

Within a block the steps come from a table, and within a slide from a formula. Only the step from
one of those to the next compares whole rows.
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


def follow(ChangeLog log, BlockWalker walker):
    """Fill the log, or go as far as the walker does. It is left at the last row that was reached,
    where the next steps begin."""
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
    """`row` is the one at which the walker stands, as the walker holds it."""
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
    """From the changes to the row as the walker holds it."""
    cdef int j
    for j in range(count):
        changes[j] = final_change(walker, changes[j] >> 16, changes[j] & 0xFFFF)
    sort(changes, count)
    add_step(log, changes, count)


cdef void log_slide(ChangeLog log, BlockWalker walker, Slide slide, uint16_t* row) noexcept nogil:
    """Also carries it out on the row."""
    cdef uint32_t changes[MAX_N]
    cdef int place = slide.place, way = 1 if slide.stride > 0 else -1, j
    cdef int passed = abs(slide.stride), moving = row[place]
    cdef bint is_as_held = not (walker.inverse or walker.reverse or walker.complement)
    if passed == 1 and is_as_held and (log.offsets or log.longest == 2):
        if log.item_bytes == 1:
            log_swaps(log, log.values, slide, row, walker.lowest)
        elif log.item_bytes == 2:
            log_swaps(log, <uint16_t*>log.values, slide, row, walker.lowest)
        elif log.item_bytes == 4:
            log_swaps(log, <uint32_t*>log.values, slide, row, walker.lowest)
        else:
            log_swaps(log, <uint64_t*>log.values, slide, row, walker.lowest)
        place += slide.steps * way
        j = min(place, slide.place)
        memmove(row + j + (way < 0), row + j + (way > 0), slide.steps * sizeof(uint16_t))
        row[place] = moving
        return
    for _ in range(slide.steps):
        for j in range(passed):
            row[place] = row[place + way]
            changes[j] = change(place, row[place])
            place += way
        row[place] = moving
        changes[passed] = change(place, moving)
        log_step(log, walker, changes, passed + 1)


cdef inline void log_swaps(
    ChangeLog log, Item* values, Slide slide, const uint16_t* row, int lowest
) noexcept nogil:
    """A slide of plain changes, in loops that the compiler vectorises."""
    cdef int16_t* positions = log.positions + log.entries
    cdef Py_ssize_t place = slide.place, step
    cdef Item moving = <Item>(row[place] + lowest)
    values += log.entries
    if slide.stride > 0:
        for step in range(slide.steps):
            positions[2 * step] = <int16_t>(place + step)
            positions[2 * step + 1] = <int16_t>(place + step + 1)
        for step in range(slide.steps):
            values[2 * step], values[2 * step + 1] = <Item>(row[place + step + 1] + lowest), moving
    else:
        for step in range(slide.steps):
            positions[2 * step] = <int16_t>(place - step - 1)
            positions[2 * step + 1] = <int16_t>(place - step)
        for step in range(slide.steps):
            values[2 * step], values[2 * step + 1] = moving, <Item>(row[place - step - 1] + lowest)
    add_even_steps(log, slide.steps, 2)
