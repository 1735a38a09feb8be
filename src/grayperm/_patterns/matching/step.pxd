# One step of the search for a pattern, which places its entries from the largest down. Entries
# are named by their step; search_steps.py writes these, in this order of fields.
from libc.stdint cimport int32_t

cdef enum:
    LEFT_WALL = -2
    RIGHT_WALL = -1

# Of two candidates for an entry, the larger leaves more room for the later steps. If the later
# entries all lie on one side, the candidate further from them is better too. Then only the records
# from that end need be tried.
cdef enum:
    EVERY_CANDIDATE
    RECORDS_FROM_LEFT
    RECORDS_FROM_RIGHT

cdef struct Gap:
    int32_t left  # the nearest placed entries
    int32_t right

cdef struct SearchStep:
    Gap gap
    int32_t room_left  # entries still to come between this one and the ends of its gap
    int32_t room_right
    int32_t scan
    int32_t remaining  # steps after this one
    int32_t stands_alone  # the later steps depend on no earlier entry
    Gap second  # for the walk: the gaps of the two largest entries, after this step
    Gap top
    int32_t top_first  # the largest is left of the second
