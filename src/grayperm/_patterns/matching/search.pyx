"""Tests one row at a time against classical patterns.

It backtracks along the plans of search_steps.py. One pass decides 231 and the rising patterns.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint16_t, uint32_t, uint8_t
from libc.string cimport memcpy, memset

from ..._runtime.bits cimport highest_bit
from ..._runtime.native cimport Watch, tick
from .row_kernel cimport Effort, RowKernel
from .step cimport EVERY_CANDIDATE, LEFT_WALL, RECORDS_FROM_RIGHT, RIGHT_WALL, SearchStep

from ..._runtime import costs

cdef double ENTRY_WORK = costs.SEARCHED_ENTRY, STEP_WORK = costs.SEARCH_STEP

cdef struct SearchState:
    int n
    int32_t* places  # positions of the two walls, then of the placed entries
    uint16_t* minima  # minima[e * n + j] is the least of the 2**e entries from j on
    uint8_t* failed  # by step and position; kept only for steps that stand alone
    Py_ssize_t steps
    Watch* watch


cdef void find_minima(uint16_t* minima, const uint16_t* row, int n) noexcept nogil:
    cdef int half = 1, j
    memcpy(minima, row, n * sizeof(uint16_t))
    while 2 * half <= n:
        for j in range(n - 2 * half + 1):
            minima[n + j] = min(minima[j], minima[j + half])
        minima, half = minima + n, 2 * half


cdef int place(SearchState* state, const SearchStep* step, int t, int ceiling) except -1 nogil:
    """Return whether the entries from step t on can be placed on values below the ceiling."""
    cdef int first = state.places[2 + step.gap.left] + 1 + step.room_left
    cdef int last = state.places[2 + step.gap.right] - 1 - step.room_right
    cdef int floor = step.remaining, e, offset, j, value
    cdef const uint16_t* row = state.minima
    cdef uint8_t* failed = state.failed + <size_t>t * state.n
    state.steps += 4
    if first > last:
        return False
    e = highest_bit(last - first + 1)
    if min(row[e * state.n + first], row[e * state.n + last + 1 - (1 << e)]) >= ceiling:
        return False
    if step.remaining == 0:
        return True
    tick(state.watch, 10 + last - first)
    state.steps += last - first
    for offset in range(last - first + 1):
        j = last - offset if step.scan == RECORDS_FROM_RIGHT else first + offset
        value = row[j]
        if not floor <= value < ceiling:
            continue
        if step.scan != EVERY_CANDIDATE:
            floor = value
        if not failed[j]:
            state.places[2 + t] = j
            if place(state, step + 1, t + 1, value):
                return True
            failed[j] = step.stands_alone != 0
    return False


@cython.final
cdef class Search(RowKernel):
    """Gives 1 for a row that contains any of the patterns whose steps it has."""

    cdef const int32_t[:, ::1] steps
    cdef size_t longest

    def __init__(self, steps):
        self.steps, self.longest = steps, 1 + steps[:, 5].max(initial=0)  # the field `remaining`

    cdef size_t scratch_bytes(self, int n) noexcept nogil:
        cdef size_t longest = min(self.longest, <size_t>n)
        return 4 * (longest + 2) + (2 * highest_bit(2 * n + 1) + longest) * n

    cdef int64_t of(
        self, const uint16_t* row, int n, uint8_t* scratch, Effort* effort
    ) except -1 nogil:
        if not (n and self.steps.shape[0]):
            return 0
        cdef const SearchStep* plan = <const SearchStep*>&self.steps[0, 0]
        cdef const SearchStep* end = plan + self.steps.shape[0]
        cdef SearchState state = SearchState(n, <int32_t*>scratch, NULL, NULL, 0, &effort.watch)
        state.minima = <uint16_t*>(state.places + min(self.longest, <size_t>n) + 2)
        state.failed = <uint8_t*>(state.minima + highest_bit(2 * n + 1) * n)
        state.places[2 + LEFT_WALL], state.places[2 + RIGHT_WALL] = -1, n
        find_minima(state.minima, row, n)
        while plan < end:
            if plan.remaining < n:
                memset(state.failed, 0, <size_t>(plan.remaining + 1) * n)
                if place(&state, plan, 0, n):
                    break
            plan += plan.remaining + 1
            tick(state.watch, n)
        effort.work += ENTRY_WORK * n + STEP_WORK * state.steps
        return plan < end


@cython.final
cdef class OnePass(RowKernel):
    """Gives 1 if a row's image contains the rising pattern of length `rising`, or for 0 a 231."""

    cdef int rising
    cdef bint reverse, complement

    def __init__(self, int rising, symmetry):
        self.rising, self.reverse, self.complement = rising, symmetry.reverse, symmetry.complement

    cdef size_t scratch_bytes(self, int n) noexcept nogil:
        return n * sizeof(uint32_t)

    cdef int64_t of(
        self, const uint16_t* row, int n, uint8_t* scratch, Effort* effort
    ) except -1 nogil:
        cdef uint32_t* entries = <uint32_t*>scratch
        copy_image(entries, row, n, self.reverse, self.complement)
        effort.work += ENTRY_WORK * n
        if self.rising:
            return longest_increasing(entries, n) >= self.rising
        return not sorts_in_a_stack(entries, n)


cdef bint sorts_in_a_stack(uint32_t* entries, int n) noexcept nogil:
    """Return whether a stack can sort the row, which is so exactly if the row avoids 231."""
    cdef uint32_t entry, floor = 0
    cdef int height = 0, j
    for j in range(n):
        entry = entries[j]
        if entry < floor:
            return False
        while height and entries[height - 1] < entry:
            height -= 1
            floor = entries[height]
        entries[height] = entry
        height += 1
    return True
