# A block is a run of rows that differ only in a few entries, its slots. A table says which value
# each slot takes in each row:
#
#     row[positions[s]] = values[line[s]]    for each line of the table
#
# A stamp is a block in its final bytes. Symmetry, base and dtype are settled once for the block,
# and then a row costs two shuffles and a store.
from libc.stdint cimport uint8_t, uint16_t
from libc.string cimport memcpy, memset

cdef extern from "vector.h" nogil:
    enum:
        GROUP "GP_GROUP"
        MAX_WIDTH "GP_MAX_WIDTH"
        NOTHING "GP_NOTHING"
        SLACK "GP_SLACK"
        LINE "GP_LINE"

    ctypedef struct Shuffle "gp_shuffle":
        size_t row_bytes
        int groups
        uint8_t* fixed
        uint8_t* source
        uint8_t values[MAX_WIDTH]

    const char* vector_name "gp_vector_name"()
    void shuffle_rows "gp_shuffle_rows"(uint8_t*, const Shuffle*, const uint8_t*, size_t)
    void stream_lines "gp_stream_lines"(uint8_t*, const uint8_t*, size_t)
    void stream_fence "gp_stream_fence"()

cdef struct Block:
    const uint16_t* row  # counted from 0, with the values in the slots in any order
    int length
    int width  # the number of slots
    int choices  # the number of values, which is the width in a permutation
    uint16_t positions[MAX_WIDTH]
    uint16_t values[MAX_WIDTH]
    const uint8_t* table
    Py_ssize_t rows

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


cdef inline void clear_stamp(
    Stamp* stamp, Layout layout, size_t row_bytes, uint8_t* fixed, uint8_t* source
) noexcept nogil:
    """Start a stamp on two buffers of row_bytes + SLACK."""
    memset(stamp, 0, sizeof(Stamp))
    memset(fixed, 0, row_bytes + SLACK)
    memset(source, NOTHING, row_bytes + SLACK)
    stamp.layout = layout
    stamp.shuffle.row_bytes = row_bytes
    stamp.shuffle.fixed = fixed
    stamp.shuffle.source = source


cdef inline void cut_stamp(Stamp* stamp, const Block* block) noexcept nogil:
    # Local copies, because a store through a byte pointer could change anything else.
    cdef Layout layout = stamp.layout
    cdef uint8_t* fixed = stamp.shuffle.fixed
    cdef uint8_t* source = stamp.shuffle.source
    cdef const uint16_t* row = block.row
    cdef const uint16_t* positions = &block.positions[0]
    cdef const uint16_t* values = &block.values[0]
    cdef int j, offset, value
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
    for j in range(block.width):
        offset = layout.first_byte + layout.byte_step * positions[j]
        stamp.offsets[j] = <uint16_t>offset
        fixed[offset] = 0
        source[offset] = <uint8_t>j
    for j in range(block.choices):
        value = layout.first_value + layout.value_step * values[j]
        stamp.shuffle.values[j] = <uint8_t>value
        if layout.high_byte:
            stamp.high_values[j] = <uint8_t>(value >> 8)
    stamp.width = block.width
    stamp.shuffle.groups = line_bytes(block.width) // GROUP


cdef inline void stamp_rows(
    uint8_t* to, const Stamp* stamp, const uint8_t* table, Py_ssize_t rows
) noexcept nogil:
    """Write a row for each line of the table. Up to SLACK bytes after the last are spoiled."""
    cdef int high_byte = stamp.layout.high_byte
    cdef int slot
    if stamp.layout.vectorised and not high_byte:
        shuffle_rows(to, &stamp.shuffle, table, rows)
        return
    while rows:
        memcpy(to, stamp.shuffle.fixed, stamp.shuffle.row_bytes)
        for slot in range(stamp.width):
            to[stamp.offsets[slot]] = stamp.shuffle.values[table[slot]]
        if high_byte:
            for slot in range(stamp.width):
                to[stamp.offsets[slot] + high_byte] = stamp.high_values[table[slot]]
        to += stamp.shuffle.row_bytes
        table += stamp.shuffle.groups * GROUP
        rows -= 1
