# One permutation with a bit set of the values before each position, and the search of searches.py.
from libc.stdint cimport int32_t, uint16_t, uint64_t

from ..._runtime.bits cimport highest_bit, lowest_bit
from ..._runtime.native cimport Watch, tick

cdef enum:  # as in searches.py
    ALONE, LEFT_LOWER, LEFT_HIGHER, RIGHT_LOWER, RIGHT_HIGHER, BELOW_LEFT, BELOW_RIGHT

cdef enum:
    LEFT = 1
    RIGHT = 2
    LOW = 4
    HIGH = 8
    LONGEST = 32  # the longest pattern

cdef struct BoardStep:
    int32_t left  # the names of the entries that bound it
    int32_t right
    int32_t below
    int32_t above
    int32_t rooms[4]
    int32_t leanings
    int32_t name

cdef struct BoardSearch:
    int32_t first
    int32_t steps
    int32_t length

cdef struct Searches:
    const int32_t* firsts
    const BoardSearch* searches
    const BoardStep* steps

# The space that an entry leaves to the others: before its ends, and from its starts on. A new point
# stands in a gap, so it starts where it ends.
cdef struct Point:
    int x_end
    int x_start
    int y_end
    int y_start

cdef struct Board:
    int n
    int words
    uint16_t* values
    uint16_t* places
    uint64_t* before
    int last_value  # the value that the latest search found last
    Watch watch
    Point entries[LONGEST + 1]  # entry 0 stands for the walls


cdef inline void lay_out(Board* board, int first, int end) noexcept nogil:
    """Update the tables after the values at the positions first..end-1 were rearranged."""
    cdef uint64_t* seen = board.before + first * board.words
    cdef int x, word, value
    for x in range(first, end):
        value = board.values[x]
        board.places[value] = <uint16_t>x
        for word in range(board.words):
            seen[board.words + word] = seen[word] | <uint64_t>(word == value >> 6) << (value & 63)
        seen += board.words


cdef inline int lowest(const Board* board, int x0, int x1, int y0, int y1) noexcept nogil:
    """Return the lowest value in a box of positive size, or at least y1 if it holds no point."""
    cdef const uint64_t* left = board.before + x0 * board.words
    cdef const uint64_t* right = board.before + x1 * board.words
    cdef int word = y0 >> 6
    cdef uint64_t bits = (left[word] ^ right[word]) & ~<uint64_t>0 << (y0 & 63)
    while not bits:
        word += 1
        if 64 * word >= y1:
            return y1
        bits = left[word] ^ right[word]
    return 64 * word + lowest_bit(bits)


cdef inline int highest(const Board* board, int x0, int x1, int y0, int y1) noexcept nogil:
    """Return the highest value in a box of positive size, or less than y0 if it holds no point."""
    cdef const uint64_t* left = board.before + x0 * board.words
    cdef const uint64_t* right = board.before + x1 * board.words
    cdef int word = (y1 - 1) >> 6
    cdef uint64_t bits = (left[word] ^ right[word]) & ~<uint64_t>0 >> (-y1 & 63)
    while not bits:
        if 64 * word <= y0:
            return -1
        word -= 1
        bits = left[word] ^ right[word]
    return 64 * word + highest_bit(bits)


cdef inline int outermost(
    const Board* board, int x0, int x1, int y0, int y1, int found, bint leftward
) noexcept nogil:
    """Return the leftmost or rightmost value in a box that holds `found`, by bisection."""
    cdef int middle, value
    if leftward:
        x1 = board.places[found]
    else:
        x0 = board.places[found] + 1
    while x0 < x1:
        middle = (x0 + x1 + leftward) >> 1
        value = lowest(board, x0, x1, y0, y1)
        if value >= y1:
            break
        found = value
        if leftward:
            value = lowest(board, x0, middle, y0, y1)
            found = value if value < y1 else found
            x0, x1 = x0 if value < y1 else middle, board.places[found]
        else:
            value = lowest(board, middle, x1, y0, y1)
            found = value if value < y1 else found
            x0, x1 = board.places[found] + 1, x1 if value < y1 else middle
    return found


cdef inline void place(Board* board, int name, int value) noexcept nogil:
    board.entries[name] = Point(board.places[value], board.places[value] + 1, value, value + 1)


cdef inline int has_a_point(Board* board, const BoardStep* step) noexcept nogil:
    """Return whether the last entry's box, which has some room, holds a point."""
    cdef int x0 = board.entries[step.left].x_start, x1 = board.entries[step.right].x_end
    cdef int y0 = board.entries[step.below].y_start, y1 = board.entries[step.above].y_end
    board.last_value = lowest(board, x0, x1, y0, y1)
    return board.last_value < y1


cdef inline int completes(Board* board, const BoardStep* step, int steps) except -1 nogil:
    """Return whether two or more entries can be placed. Dominated candidates are not tried."""
    cdef int x0 = board.entries[step.left].x_start + step.rooms[0]
    cdef int x1 = board.entries[step.right].x_end - step.rooms[1]
    cdef int y0 = board.entries[step.below].y_start + step.rooms[2]
    cdef int y1 = board.entries[step.above].y_end - step.rooms[3]
    cdef int across = step.leanings & (LEFT | RIGHT), upward = step.leanings & (LOW | HIGH), value
    while x0 < x1 and y0 < y1:
        value = highest(board, x0, x1, y0, y1) if upward == HIGH else lowest(board, x0, x1, y0, y1)
        if not y0 <= value < y1:
            break
        if not upward and (across == LEFT or across == RIGHT):
            value = outermost(board, x0, x1, y0, y1, value, across == LEFT)
        place(board, step.name, value)
        if steps > 2:
            tick(&board.watch, 20)
        if completes(board, step + 1, steps - 1) if steps > 2 else has_a_point(board, step + 1):
            return True
        if upward != LOW | HIGH and across != LEFT | RIGHT:
            if not (upward and across):
                break
            if across == LEFT:
                x1 = board.places[value]
            else:
                x0 = board.places[value] + 1
        if upward == HIGH:
            y1 = value
        else:
            y0 = value + 1
    return False


cdef inline int find(Board* board, const Searches* table, int relation) except -2 nogil:
    """Search with the new point and its neighbour placed. Return the last step, or -1."""
    cdef const BoardSearch* search
    cdef const BoardStep* step
    cdef int j, steps
    for j in range(table.firsts[relation], table.firsts[relation + 1]):
        search = table.searches + j
        if search.length > board.n + 1:
            break
        step, steps = table.steps + search.first, search.steps
        if not steps or (completes(board, step, steps) if steps > 1 else has_a_point(board, step)):
            return search.first + steps
    return -1
