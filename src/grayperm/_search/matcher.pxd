from libc.stdint cimport int32_t

# Entries are numbered from 1, as they stand. 0 is the corner below and left of the row, and k + 1
# the one above and right of it.
cdef struct PatternEntry:
    int32_t below  # the earlier entries that are nearest in value
    int32_t above
    int32_t room_below  # the entries still to come between those and this one
    int32_t room_above
    int32_t band_below  # earlier entries between which no value may be passed on the way here
    int32_t band_above
    int32_t end_box  # those from the last entry's to this are the boxes that it completes

cdef struct Shading:
    int32_t left
    int32_t right
    int32_t below
    int32_t above
