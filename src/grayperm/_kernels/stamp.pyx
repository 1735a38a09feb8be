"""Turns blocks into their final bytes.

A block is a run of rows that differ only in a few entries, its slots. A table says which value
each slot takes in each row:

    row[positions[s]] = values[line[s]]    for each line of the table

A stamp settles symmetry, base and dtype once for the block. Then a vector of the output costs a
few shuffles and a store (shuffle.h), and fewest if the slots come in the order of the output.
"""
from libc.stdint cimport uint8_t, uint16_t
from libc.stdlib cimport abs
from libc.string cimport memcpy, memset


cdef void open_stamp(
    Stamp* stamp, Layout layout, uint8_t* to, int row_bytes, uint8_t* space
) noexcept nogil:
    """Start to write rows at an address. `space` has 2 * (row_bytes + ROW_MARGIN) bytes."""
    memset(stamp, 0, sizeof(Stamp))
    stamp.layout = layout
    stamp.layout.vectorised &= not layout.high_byte
    stamp.shuffle.to = to
    stamp.shuffle.row_bytes = row_bytes
    stamp.shuffle.fixed = space
    stamp.shuffle.source = space + row_bytes + ROW_MARGIN
    memset(stamp.shuffle.fixed, 0, row_bytes + ROW_MARGIN)
    memset(stamp.shuffle.source, NOTHING, row_bytes + ROW_MARGIN)


cdef inline void cut_stamp(Stamp* stamp, const Block* block) noexcept nogil:
    # Local copies, because a store through a byte pointer could change anything else.
    cdef Layout layout = stamp.layout
    cdef uint8_t* fixed = stamp.shuffle.fixed
    cdef uint8_t* source = stamp.shuffle.source
    cdef const uint16_t* row = block.row
    cdef const uint16_t* positions = &block.positions[0]
    cdef const uint16_t* values = &block.values[0]
    cdef int j, offset, value, first, previous = -1
    cdef bint ascending = True
    if layout.inverse:
        positions, values = values, positions

    for j in range(block.length):
        offset = layout.first_byte + layout.byte_step * (row[j] if layout.inverse else j)
        value = layout.first_value + layout.value_step * (j if layout.inverse else row[j])
        if layout.high_byte:
            fixed[offset + layout.high_byte] = <uint8_t>(value >> 8)
        fixed[offset] = <uint8_t>value

    for j in range(stamp.shuffle.width):
        source[stamp.offsets[j]] = NOTHING
    first = layout.first_value + layout.value_step * values[0] if block.width else 0
    for j in range(block.width):
        offset = layout.first_byte + layout.byte_step * positions[j]
        stamp.offsets[j] = <uint16_t>offset
        fixed[offset] = <uint8_t>first
        source[offset] = <uint8_t>j
        ascending &= offset > previous
        previous = offset
    for j in range(block.choices):
        value = layout.first_value + layout.value_step * values[j]
        stamp.shuffle.values[j] = <uint8_t>(value ^ first)
        if layout.high_byte:
            stamp.high_values[j] = <uint8_t>(value >> 8)
    stamp.shuffle.width, stamp.shuffle.choices = block.width, block.choices
    stamp.shuffle.spacing = abs(layout.byte_step) if ascending else 0


cdef void stamp_rows(Stamp* stamp, const Block* block, int rows) noexcept nogil:
    """Append the block's first rows."""
    cut_stamp(stamp, block)
    cdef const uint8_t* table = block.table
    cdef Shuffle* shuffle = &stamp.shuffle
    cdef uint8_t* to = shuffle.to
    cdef int high_byte = stamp.layout.high_byte, width = block.width, slot
    cdef uint8_t first = shuffle.fixed[stamp.offsets[0]]
    if stamp.layout.vectorised:
        shuffle_rows(shuffle, table, rows)
        return
    while rows:
        memcpy(to, shuffle.fixed, shuffle.row_bytes)
        for slot in range(width):
            to[stamp.offsets[slot]] = first ^ shuffle.values[table[slot]]
        if high_byte:
            for slot in range(width):
                to[stamp.offsets[slot] + high_byte] = stamp.high_values[table[slot]]
        to += shuffle.row_bytes
        table += width
        rows -= 1
    shuffle.to = to


cdef void close_stamp(Stamp* stamp) noexcept nogil:
    memcpy(stamp.shuffle.to, stamp.shuffle.carry, stamp.shuffle.held)
    if stamp.shuffle.streaming:
        stream_fence()
