from libc.stdint cimport uint16_t, uint64_t, uint8_t

cdef extern from "shuffle_types.h" nogil:
    enum:
        GROUP "GP_GROUP"
        NOTHING "GP_NOTHING"
        MAX_WIDTH "GP_MAX_WIDTH"
        ROW_MARGIN "GP_ROW_MARGIN"
        TABLE_MARGIN "GP_TABLE_MARGIN"

    ctypedef struct Shuffle "gp_shuffle":
        int row_bytes
        int width
        int choices
        int spacing
        uint8_t* fixed
        uint8_t* source
        uint8_t values[MAX_WIDTH]
        bint streaming
        uint8_t* to
        size_t held
        uint8_t* carry

    bint streaming_pays "gp_streaming_pays"()

cdef struct Block:
    const uint16_t* row  # values from 0; the movers may hold theirs in any order
    int length
    int width  # the number of movers
    int choices  # the number of values that movers take; `width` for permutations
    uint16_t positions[MAX_WIDTH]
    uint16_t values[MAX_WIDTH]
    const uint8_t* table  # a line of `width` bytes for each row, then TABLE_MARGIN more
    int rows
    uint64_t shape  # the key of that table in the walker

# Entry v at position p is written as first_value + v * value_step, with its low byte at
# first_byte + p * byte_step. For the inverse, p and v change places.
cdef struct Layout:
    bint inverse
    int first_value
    int value_step
    int first_byte
    int byte_step
    int high_byte  # the offset of the high byte from the low, or 0 if values fit a byte
    bint vectorised

cdef struct Encoder:
    Layout layout
    Shuffle shuffle
    uint16_t offsets[MAX_WIDTH]
    uint8_t high_values[MAX_WIDTH]


cdef void open_encoder(
    Encoder* encoder, Layout layout, uint8_t* to, int row_bytes, uint8_t* space
) noexcept nogil
cdef void encode_rows(Encoder* encoder, const Block* block, int rows) noexcept nogil
cdef void close_encoder(Encoder* encoder) noexcept nogil
