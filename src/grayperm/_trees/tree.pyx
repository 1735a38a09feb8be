"""A generating tree given by its labels, and the walk of it that enters no dead end.

A row is a path from the root: on each level, one of the node's choices. What a choice does to the
row is all that tells one kind of tree from another.
"""
cimport cython
from libc.stdint cimport int64_t, uint16_t, uint32_t, uint64_t, uint8_t
from libc.stdlib cimport calloc, free

from .._rows.writer.blocks cimport BlockWalker
from .branching cimport Branching, needs_parity, needs_path, site_of_son, son_is_backward


@cython.final
cdef class Tree:
    """A tree by levels. Bit m of `parity` is that of the nodes left of it on level m."""

    def __init__(self, levels, Branching branching, parity=0, bint dead_sons=False):
        cdef Level* level
        self.n, self.branching = len(levels) - 1, branching
        self.dead_sons = dead_sons
        self.words = levels[0].sizes.shape[1]
        self.mask_words = self.n // 64 + 1
        for word in range(self.mask_words):
            self.parity[word] = (parity >> 1 >> 64 * word) % 2**64
        self.arrays = list(levels)
        self.levels = <Level*>calloc(self.n + 1, sizeof(Level))
        if self.levels == NULL:
            raise MemoryError("no memory for the levels of a tree")
        addresses = {}  # levels share arrays
        for m, arrays in enumerate(levels):
            for array in arrays:
                if id(array) not in addresses:
                    addresses[id(array)] = address_of(array)
                    self.nbytes += array.nbytes
            starts, sons, survivors, sizes, small, odd = [addresses[id(array)] for array in arrays]
            level = &self.levels[<int>m]
            level.starts = <const int64_t*><size_t>starts
            level.sons = <const uint32_t*><size_t>sons
            level.survivors = <const uint64_t*><size_t>survivors
            level.sizes, level.words = <const uint64_t*><size_t>sizes, arrays.sizes.shape[1]
            level.small_sizes = <const uint16_t*><size_t>small
            level.odd_sizes = <const uint64_t*><size_t>odd

    def __dealloc__(self):
        free(self.levels)


cdef size_t address_of(array) except? 0:
    assert array.flags.c_contiguous
    cdef const uint8_t[::1] data = array.reshape(-1).view("B")
    return <size_t>&data[0] if data.shape[0] else 0


cdef class TreeWalker(BlockWalker):
    def __init__(self, Tree tree, bint inverse):
        super().__init__(tree.n, inverse)
        self.tree, self.levels, self.n = tree, tree.levels, tree.n
        self.order = tree.branching.sons
        self.labels[0] = ROOT

    cdef void step_down(self, int m) noexcept nogil:
        """Apply the choice of level m to the row."""

    cdef void step_up(self, int m) noexcept nogil:
        """Undo the choice of level m."""

    cdef void build_row(self) noexcept nogil:
        """Apply all the choices from the root, and leave the result in `row`."""

    cdef void read_choices(self, const uint16_t* row) noexcept nogil:
        """Set the choices that give a row. For a non-member, one is invalid or dead."""

    cdef int children(self) noexcept nogil:
        cdef int m = self.depth, choice, living = self.living_sons[m]
        cdef const Level* level = &self.levels[m]
        cdef const uint32_t* sons
        if m < self.n and not living:
            sons = sons_of(level, self.labels[m])
            for choice in range(choices_of(level, self.labels[m])):
                living += level[1].small_sizes[sons[choice]] != 0
            self.living_sons[m] = living
        return living

    cdef void descend(self, int child) noexcept nogil:
        """Move to a child, which must be the first or follow the one last taken."""
        cdef int m = self.depth, son = self.next_sons[m] if child else 0, choice
        cdef const Level* level = &self.levels[m]
        cdef const uint32_t* sons = sons_of(level, self.labels[m])
        cdef int k = choices_of(level, self.labels[m])
        while True:
            choice = site_of_son(self.order, son, k, self.backward[m])
            son += 1
            if level[1].small_sizes[sons[choice]]:
                break
        self.taken[m], self.next_sons[m], self.choices[m] = child, son, choice
        self.labels[m + 1], self.living_sons[m + 1] = sons[choice], 0
        if needs_path(self.order):
            self.backward[m + 1] = son_is_backward(self.order, choice, self.backward[m], False)
        self.depth = m + 1
        self.step_down(m)

    cdef void ascend(self) noexcept nogil:
        if needs_parity(self.order):
            self.backward[self.depth] ^= 1
        self.depth -= 1
        self.step_up(self.depth)

    cdef void pass_over(self) noexcept nogil:
        cdef int m = self.depth, d
        cdef uint64_t odd
        if needs_parity(self.order):
            odd = self.levels[m].odd_sizes[<size_t>self.labels[m] * self.tree.mask_words]
            for d in range(1, self.n - m):
                self.backward[m + d] ^= odd >> d & 1

    cdef void stand_at_choices(self) noexcept nogil:
        """Set the walk's state so that it goes on from the row just built."""
        cdef const Level* level
        cdef int m, son, choice, k
        for m in range(self.n):
            level = &self.levels[m]
            k = choices_of(level, self.labels[m])
            self.taken[m] = self.living_sons[m] = 0
            for son in range(self.next_sons[m] - 1):
                choice = site_of_son(self.order, son, k, self.backward[m])
                self.taken[m] += level[1].small_sizes[sons_of(level, self.labels[m])[choice]] != 0
        self.depth = self.n
        self.start_at_leaf()
