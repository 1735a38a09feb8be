from libc.stdint cimport uint8_t, uint16_t, uint64_t

cdef extern from "shuffle.h" nogil:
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
    void shuffle_rows "gp_shuffle_rows"(Shuffle*, const uint8_t*, int)
    void stream_fence "gp_stream_fence"()

cdef struct Block:
    const uint16_t* row  # counted from 0, with the values in the movers in any order
    int length
    int width  # the number of movers
    int choices  # the number of values, which is the width in a permutation
    uint16_t positions[MAX_WIDTH]
    uint16_t values[MAX_WIDTH]
    const uint8_t* table  # lines of `width` bytes, then TABLE_MARGIN more
    int rows
    uint64_t shape  # under which the walker keeps that table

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
