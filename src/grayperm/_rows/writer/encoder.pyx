"""Turns blocks into their final bytes.

A block is a run of rows that differ only in a few entries, its movers. A table says which value
each mover takes in each row:

    row[positions[s]] = values[line[s]]    for each line of the table

An encoder settles symmetry, base and dtype once for the block. Then a vector of the output costs a
few shuffles and a store (shuffle.h), and fewest if the movers come in the order of the output.
"""
from libc.stdint cimport uint16_t, uint8_t
from libc.stdlib cimport abs
from libc.string cimport memcpy, memset


cdef extern from "shuffle.h" nogil:
    void shuffle_rows "gp_shuffle_rows"(Shuffle*, const uint8_t*, int)
    void stream_fence "gp_stream_fence"()


cdef void open_encoder(
    Encoder* encoder, Layout layout, uint8_t* to, int row_bytes, uint8_t* space
) noexcept nogil:
    """Start to write rows at `to`. `space` must have 2 * (row_bytes + ROW_MARGIN) bytes."""
    memset(encoder, 0, sizeof(Encoder))
    encoder.layout = layout
    encoder.layout.vectorised &= not layout.high_byte
    encoder.shuffle.to = to
    encoder.shuffle.row_bytes = row_bytes
    encoder.shuffle.fixed = space
    encoder.shuffle.source = space + row_bytes + ROW_MARGIN
    memset(encoder.shuffle.fixed, 0, row_bytes + ROW_MARGIN)
    memset(encoder.shuffle.source, NOTHING, row_bytes + ROW_MARGIN)


cdef inline void prepare_block(Encoder* encoder, const Block* block) noexcept nogil:
    # Local copies, because a store through a byte pointer could change anything else.
    cdef Layout layout = encoder.layout
    cdef uint8_t* fixed = encoder.shuffle.fixed
    cdef uint8_t* source = encoder.shuffle.source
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

    for j in range(encoder.shuffle.width):
        source[encoder.offsets[j]] = NOTHING
    first = layout.first_value + layout.value_step * values[0] if block.width else 0
    for j in range(block.width):
        offset = layout.first_byte + layout.byte_step * positions[j]
        encoder.offsets[j] = <uint16_t>offset
        fixed[offset] = <uint8_t>first
        source[offset] = <uint8_t>j
        ascending &= offset > previous
        previous = offset
    for j in range(block.choices):
        value = layout.first_value + layout.value_step * values[j]
        encoder.shuffle.values[j] = <uint8_t>(value ^ first)
        if layout.high_byte:
            encoder.high_values[j] = <uint8_t>(value >> 8)
    encoder.shuffle.width, encoder.shuffle.choices = block.width, block.choices
    encoder.shuffle.spacing = abs(layout.byte_step) if ascending else 0


cdef void encode_rows(Encoder* encoder, const Block* block, int rows) noexcept nogil:
    """Append the block's first rows."""
    prepare_block(encoder, block)
    cdef const uint8_t* table = block.table
    cdef Shuffle* shuffle = &encoder.shuffle
    cdef uint8_t* to = shuffle.to
    cdef int high_byte = encoder.layout.high_byte, width = block.width, mover
    cdef uint8_t first = shuffle.fixed[encoder.offsets[0]]
    if encoder.layout.vectorised:
        shuffle_rows(shuffle, table, rows)
        return
    while rows:
        memcpy(to, shuffle.fixed, shuffle.row_bytes)
        for mover in range(width):
            to[encoder.offsets[mover]] = first ^ shuffle.values[table[mover]]
        if high_byte:
            for mover in range(width):
                to[encoder.offsets[mover] + high_byte] = encoder.high_values[table[mover]]
        to += shuffle.row_bytes
        table += width
        rows -= 1
    shuffle.to = to


cdef void close_encoder(Encoder* encoder) noexcept nogil:
    memcpy(encoder.shuffle.to, encoder.shuffle.carry, encoder.shuffle.held)
    if encoder.shuffle.streaming:
        stream_fence()
