# A block is a run of rows that differ only in a few entries, its slots. A table says which value
# each slot takes in each row:
#
#     row[positions[s]] = values[line[s]]    for each line of the table
#
# A stamp is a block in its final bytes. Symmetry, base and dtype are settled once for the block,
# and then a vector of the output costs a few shuffles and a store (shuffle.h).
from libc.stdint cimport uint8_t, uint16_t
from libc.string cimport memcpy, memset

cdef extern from "shuffle.h" nogil:
    enum:
        GROUP "GP_GROUP"
        NOTHING "GP_NOTHING"
        MAX_WIDTH "GP_MAX_WIDTH"
        MIN_ROW_BYTES "GP_MIN_ROW_BYTES"
        ROW_MARGIN "GP_ROW_MARGIN"
        TABLE_MARGIN "GP_TABLE_MARGIN"

    ctypedef struct Shuffle "gp_shuffle":
        int row_bytes
        int groups
        uint8_t* fixed
        uint8_t* source
        uint8_t values[MAX_WIDTH]
        bint streaming
        uint8_t* to
        size_t held
        uint8_t* carry

    const char* vector_name "gp_vector_name"()
    void shuffle_rows "gp_shuffle_rows"(Shuffle*, const uint8_t*, int)
    void stream_fence "gp_stream_fence"()

cdef struct Block:
    const uint16_t* row  # counted from 0, with the values in the slots in any order
    int length
    int width  # the number of slots
    int choices  # the number of values, which is the width in a permutation
    uint16_t positions[MAX_WIDTH]
    uint16_t values[MAX_WIDTH]
    const uint8_t* table  # with TABLE_MARGIN on both sides
    int rows

# Entry v at position p is written as first_value + v * value_step, with its low byte at
# first_byte + p * byte_step. For the inverse, p and v change places.
cdef struct Layout:
    bint inverse
    int first_value
    int value_step
    int first_byte
    int byte_step
    int high_byte  # from the low byte to the next, or 0 where one byte holds every value
    bint vectorised

cdef struct Stamp:
    Layout layout
    Shuffle shuffle
    int width
    uint16_t offsets[MAX_WIDTH]
    uint8_t high_values[MAX_WIDTH]


cdef inline int line_bytes(int width) noexcept nogil:
    """The distance between the lines of a table."""
    return (width + GROUP - 1) // GROUP * GROUP if width else GROUP


cdef inline void open_stamp(
    Stamp* stamp, Layout layout, uint8_t* to, int row_bytes, uint8_t* space
) noexcept nogil:
    """Start to write rows at an address. `space` has 2 * (row_bytes + ROW_MARGIN) bytes."""
    memset(stamp, 0, sizeof(Stamp))
    stamp.layout = layout
    stamp.layout.vectorised &= not layout.high_byte and row_bytes >= MIN_ROW_BYTES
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
    cdef int j, offset, value, first
    if layout.inverse:
        positions, values = values, positions

    for j in range(block.length):
        offset = layout.first_byte + layout.byte_step * (row[j] if layout.inverse else j)
        value = layout.first_value + layout.value_step * (j if layout.inverse else row[j])
        if layout.high_byte:
            fixed[offset + layout.high_byte] = <uint8_t>(value >> 8)
        fixed[offset] = <uint8_t>value

    for j in range(stamp.width):
        source[stamp.offsets[j]] = NOTHING
    first = layout.first_value + layout.value_step * values[0] if block.width else 0
    for j in range(block.width):
        offset = layout.first_byte + layout.byte_step * positions[j]
        stamp.offsets[j] = <uint16_t>offset
        fixed[offset] = <uint8_t>first
        source[offset] = <uint8_t>j
    for j in range(block.choices):
        value = layout.first_value + layout.value_step * values[j]
        stamp.shuffle.values[j] = <uint8_t>(value ^ first)
        if layout.high_byte:
            stamp.high_values[j] = <uint8_t>(value >> 8)
    stamp.width = block.width
    stamp.shuffle.groups = line_bytes(block.width) // GROUP


cdef inline void stamp_rows(Stamp* stamp, const uint8_t* table, int rows) noexcept nogil:
    """Append a row for each line of the table."""
    cdef Shuffle* shuffle = &stamp.shuffle
    cdef uint8_t* to = shuffle.to
    cdef int high_byte = stamp.layout.high_byte, width = stamp.width, slot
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
        table += shuffle.groups * GROUP
        rows -= 1
    shuffle.to = to


cdef inline void close_stamp(Stamp* stamp) noexcept nogil:
    memcpy(stamp.shuffle.to, stamp.shuffle.carry, stamp.shuffle.held)
    if stamp.shuffle.streaming:
        stream_fence()
