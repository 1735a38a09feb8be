"""Walks the generating tree of any classical basis, down to two levels above the rows.

Each node knows the active sites of all its sons (masks.pxd). It inherits them, and then searches
only for the occurrences in which its own maximum is third largest: each forbids a rectangle of
sites for the next two maxima.
"""
from libc.stdint cimport uint64_t, uint8_t

from ..._patterns.matching.step cimport (
    EVERY_CANDIDATE, LEFT_WALL, RECORDS_FROM_RIGHT, RIGHT_WALL, Gap, SearchStep,
)
from ..._rows.writer.writer cimport Walker
from ..._runtime.bits cimport count_bits, highest_bit, lowest_bit
from ..._runtime.native cimport tick
from ..branching cimport Branching, needs_parity, needs_path, son_is_backward, take_site_from_left
from .masks cimport (
    MIDDLE, NARROW, bit, count_grandsons, forbid, forbid_across, inherit, mask_t, spread,
)

from ..._runtime.work import spend

cdef enum:  # the least and the most work between two charges to the meter
    SOONEST = 100_000
    LATEST = 10_000_000


cdef class MaskWalker(Walker):
    """The state of a walk.

    `sites[m]` leads from level m to the next, and bit m of `backward` is that node's direction. The
    first `unchanged` sites have not changed since a subclass last set that number. `plans` has the
    searches for the patterns of lengths 3 to n. Patterns of length 2 act through `first_sites`, the
    active sites of the permutation (1).
    """

    def __init__(self, int n, Branching branching, plans, int first_sites, bint inverse):
        cdef Py_ssize_t t
        super().__init__(n, inverse)
        self.n, self.bottom, self.branching, self.order = n, n - 2, branching, branching.sons
        self.active[0], self.due = 1, SOONEST
        self.narrow_sons[0][1] = first_sites
        self.middle_sons[0][1] = first_sites
        self.wide_sons[0][1] = first_sites
        self.bits_after[2 + LEFT_WALL] = 1
        self.plans = plans
        if len(plans):
            self.first_step = <const SearchStep*>&self.plans[0, 0]
            self.end_step = self.first_step + self.plans.shape[0]
        for t in range(len(plans)):
            self.compares_values |= self.first_step[t].remaining > 3

    def charge(self):
        """Charge the meter for the work since the last charge."""
        owed, self.charged = self.work - self.charged, self.work
        spend(owed)

    cdef int walk(self, int floor, bint leaving) except -1 nogil:
        """Go to the next node of level n - 2, without rising above level `floor`.

        Unless `leaving`, the current node and its subtree come first. Return 0 if there is none.
        """
        cdef int m
        while True:
            m = self.depth
            if leaving:
                if needs_parity(self.order):
                    self.backward ^= bit(m)
                    if m == self.bottom and count_bits(self.active[m]) % 2:
                        self.backward ^= bit(m + 1)
                if m == floor:
                    return 0
                self.depth = m = m - 1
            elif m == self.bottom:
                return 1
            else:
                self.untaken[m], self.taken[m] = self.active[m], 0
            leaving = self.untaken[m] == 0
            if not leaving:
                descend(self, next_site(self))

    cdef int jump(self, const uint8_t* path, int level, uint64_t backward) except -1 nogil:
        """Go to a node by its sites, keeping the ancestors it shares with the current one."""
        cdef int shared = 0, m
        while shared < min(self.depth, level) and self.sites[shared] == path[shared]:
            shared += 1
        self.depth, self.backward = shared, backward
        for m in range(shared, level):
            self.untaken[m], self.taken[m] = self.active[m], 0
            while next_site(self) != path[m]:
                pass
            descend(self, path[m])
        return 0

    cdef int node_rows(self) noexcept nogil:
        """Return the number of the current node's grandsons."""
        if self.n <= NARROW:
            return count_grandsons(&self.narrow_sons[self.depth][1], self.depth + 1)
        if self.n <= MIDDLE:
            return count_grandsons(&self.middle_sons[self.depth][1], self.depth + 1)
        return count_grandsons(&self.wide_sons[self.depth][1], self.depth + 1)


cdef inline int count_work(MaskWalker tree, Py_ssize_t work) except -1 nogil:
    tree.work += work
    if tree.work > tree.due:  # at growing intervals, since taking the GIL can be slow
        tree.due = tree.work + min(max(tree.work // 4, <uint64_t>SOONEST), <uint64_t>LATEST)
        with gil:
            tree.charge()
    return tick(&tree.watch, work)


cdef inline int next_site(MaskWalker tree) noexcept nogil:
    cdef int m = tree.depth
    tree.taken[m] += 1
    return take_site_from_left(
        tree.order, &tree.untaken[m], tree.active[m], m, tree.taken[m] - 1, tree.backward >> m & 1
    )


cdef inline int descend(MaskWalker tree, int site) except -1 nogil:
    cdef int m = tree.depth, j
    cdef uint64_t turned
    tree.sites[m] = site
    tree.unchanged = min(tree.unchanged, m)
    if needs_path(tree.order):
        turned = son_is_backward(
            tree.order, highest_bit(tree.active[m]) - site, tree.backward >> m & 1, False
        )
        tree.backward = tree.backward & ~bit(m + 1) | turned << (m + 1)
    if tree.compares_values:  # smaller[m][j] marks the entries that are less than entry j
        for j in range(m):
            tree.smaller[m + 1][j + (j >= site)] = spread(tree.smaller[m][j], bit(site))
        tree.smaller[m + 1][site] = (bit(m + 1) - 1) ^ bit(site)
    tree.depth = m + 1
    if tree.n <= NARROW:
        return find_sons(tree, &tree.narrow_sons[m + 1][1], &tree.narrow_sons[m][1], site)
    if tree.n <= MIDDLE:
        return find_sons(tree, &tree.middle_sons[m + 1][1], &tree.middle_sons[m][1], site)
    return find_sons(tree, &tree.wide_sons[m + 1][1], &tree.wide_sons[m][1], site)


cdef inline int find_sons(
    MaskWalker tree, mask_t* sons, mask_t* uncles, int site
) except -1 nogil:
    cdef int m = tree.depth
    cdef const SearchStep* plan = tree.first_step
    cdef const SearchStep* third
    tree.active[m] = uncles[site]
    inherit(sons, uncles, uncles[site], <mask_t>bit(site), m + 1)
    tree.entry_bits[2 + RIGHT_WALL] = bit(m)
    while plan != tree.end_step:
        third = plan + 2
        plan += plan.remaining + 1
        if third.room_left <= site < m - third.room_right:
            place(tree, sons, third, 2, site)
    cdef int lane_work = 30 if tree.n <= NARROW else 3 * m if tree.n <= MIDDLE else 7 * m
    return count_work(tree, lane_work + 5 * (tree.end_step - tree.first_step))


cdef inline uint64_t entries_in(MaskWalker tree, Gap gap) noexcept nogil:
    return tree.entry_bits[2 + gap.right] - tree.bits_after[2 + gap.left]


cdef inline uint64_t active_sites_in(MaskWalker tree, Gap gap) noexcept nogil:
    return (entries_in(tree, gap) | tree.entry_bits[2 + gap.right]) & tree.active[tree.depth]


cdef inline int place(
    MaskWalker tree, mask_t* sons, const SearchStep* step, int t, int position
) except -1 nogil:
    """Put entry t of a pattern at a position, and close the sites that its occurrences forbid."""
    cdef uint64_t second, top
    tree.entry_bits[2 + t] = bit(position)
    tree.bits_after[2 + t] = bit(position + 1)
    second, top = active_sites_in(tree, step.second), active_sites_in(tree, step.top)
    if step.remaining == 0:
        forbid(sons, <mask_t>second, <mask_t>top, step.top_first, tree.depth + 1)
    elif second and top:
        extend(tree, sons, step + 1, t + 1, position)
    return 0


cdef int extend(
    MaskWalker tree, mask_t* sons, const SearchStep* step, int t, int previous
) except -1 nogil:
    """Try the candidates for entry t, which are less than the entry at `previous`."""
    cdef uint64_t candidates = entries_in(tree, step.gap)
    cdef int position
    candidates &= candidates << step.room_left & candidates >> step.room_right
    if t > 3:  # entry 2 is the node's maximum, and everything is less than that
        candidates &= tree.smaller[tree.depth][previous]
        if step.remaining:
            count_work(tree, 25)
            if count_bits(tree.smaller[tree.depth][previous]) <= step.remaining:
                return 0
    if step.remaining == 0 and step.scan == EVERY_CANDIDATE:
        # The last entry stands between the two future maxima, so they share its gap.
        forbid_across(
            sons, <mask_t>candidates, <mask_t>active_sites_in(tree, step.gap), step.top_first,
            tree.depth + 1,
        )
        return 0
    while candidates:
        if step.scan == RECORDS_FROM_RIGHT:
            position = highest_bit(candidates)
        else:
            position = lowest_bit(candidates)
        place(tree, sons, step, t, position)
        candidates ^= bit(position)
        if step.scan != EVERY_CANDIDATE:
            if step.remaining == 0:
                break
            candidates &= ~tree.smaller[tree.depth][position]
    return 0
