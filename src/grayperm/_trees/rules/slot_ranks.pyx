"""Ranks in an insertion tree, whose sizes come from the labels of the slot tree (docs/rules.md).

Ranks are found as in _trees/ranks.pyx, but each node's sons are derived on the way down.

A state is a label whose first sites are optional, and whose other sites are slots. Its size, for
some number of entries to come, counts the ways to place them that leave no slot empty. If every
site is optional, the state is a node of the insertion tree. If none is, it is a label of the slot
tree.

Sizes are found when first needed, and kept. They stay valid after an error.
"""
cimport cython
from libc.stdint cimport int64_t, uint16_t, uint32_t, uint64_t, uint8_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memmove, memset

from ..._runtime.native cimport Buffer, reserve
from ..._runtime.words cimport add, assign, less, subtract
from ..branching cimport (
    Branching, Sons, needs_parity, needs_path, read_sites, site_of_son, son_is_backward,
)
from .stepping.kinds cimport TOP
from .stepping.labels cimport Labels, choices_in, hash_of, head_of, words_in
from .stepping.steps cimport KILLED_WORDS, Steps

cdef struct State:
    size_t sizes  # the offset of its sizes, in words
    size_t edges
    uint32_t edge_count
    uint8_t slots  # the sites that must be filled, and so the fewest entries to come
    uint8_t optional
    uint8_t known  # how many sizes are known
    uint8_t room  # how many sizes have room
    uint8_t expanded  # how many kinds of edge are known: keeping 0, 1 or 2 slots

cdef enum:
    ANY_NUMBER = 1 << 20  # used as the number of entries to come, so that a label serves any
    LOOK_UP_WORK = 100
    REPORTED_WORK = 1_000_000
    MOST_WORDS = 26  # enough for 250!

cdef struct Node:
    uint32_t state
    int depth
    int height
    int choices
    uint32_t sons[TOP]
    uint64_t survivors[TOP][KILLED_WORDS]
    uint8_t sites[TOP + 1]  # the active sites, from the right
    uint8_t backward[TOP + 1]  # by level; below the node, that of its first descendant there
    uint16_t row[TOP]


cdef inline State* state_at(SlotSizes self, uint32_t number) noexcept nogil:
    return <State*>self.states.data + number


cdef inline const uint64_t* size_of(SlotSizes self, uint32_t number, int entries) noexcept nogil:
    """Return a size that has been found. `entries` must be at least the state's slots."""
    cdef const State* state = state_at(self, number)
    return <const uint64_t*>self.sizes.data + state.sizes + (entries - state.slots) * self.words


@cython.final
cdef class SlotSizes:
    """The sizes for one classical basis. One thread uses it at a time."""

    cdef object threats
    cdef object report
    cdef readonly int words  # the words in a size
    cdef Steps slot_steps
    cdef Steps insertion_steps
    cdef Labels labels
    cdef Buffer states
    cdef Buffer sizes
    cdef size_t sizes_used
    cdef Buffer edges
    cdef size_t edges_used
    cdef Buffer father
    cdef Buffer key
    cdef uint64_t work  # the work since the last report
    cdef uint32_t root

    def __init__(self, insertion_threats, slot_threats, int words):
        self.threats, self.words, self.labels = (insertion_threats, slot_threats), words, Labels()
        reserve(&self.states, sizeof(State))
        self.begin(None)
        cdef const uint64_t[::1] root = self.insertion_steps.root(ANY_NUMBER)
        self.root = <uint32_t>self.state_of(&root[0], 1)

    def __dealloc__(self):
        free(self.states.data)
        free(self.sizes.data)
        free(self.edges.data)
        free(self.father.data)
        free(self.key.data)

    def begin(self, report):
        """Start a use, with fresh steppers, since an error may have left a step half done.

        `report` regularly gets the new work and the number of labels.
        """
        self.report = report
        self.insertion_steps, self.slot_steps = map(Steps, self.threats)

    def end(self):
        report, owed, self.report, self.work = self.report, self.work, None, 0
        report(owed, self.labels.count)

    @property
    def nbytes(self):
        own = self.labels.count * sizeof(State) + 8 * self.sizes_used + 4 * self.edges_used
        return self.labels.nbytes + own

    cdef int64_t state_of(self, const uint64_t* label, int optional) except -1 nogil:
        cdef size_t words = words_in(label), known = self.labels.count
        reserve(&self.key, (words + 1) * sizeof(uint64_t))
        reserve(&self.states, (known + 1) * sizeof(State))
        cdef uint64_t* key = <uint64_t*>memcpy(self.key.data, label, words * sizeof(uint64_t))
        key[0], key[words] = head_of(choices_in(label), words + 1), optional
        cdef State* new = <State*>memset(state_at(self, <uint32_t>known), 0, sizeof(State))
        new.slots, new.optional = choices_in(label) - optional, optional  # in case it is new
        self.work += LOOK_UP_WORK
        return self.labels.number(key, hash_of(key))

    cdef int unpack(self, Steps steps, uint32_t number) except -1 nogil:
        """Unpack a copy of a label into a stepper, since stored labels move as they grow."""
        self.work += steps.work
        steps.work = steps.ticked = steps.son_count = steps.sons_words = 0
        if self.work > REPORTED_WORK:
            with gil:
                owed, self.work = self.work, 0
                self.report(owed, self.labels.count)
        cdef const int64_t* starts = <const int64_t*>self.labels.starts.data
        cdef const uint64_t* stored = <const uint64_t*>self.labels.words.data + starts[number]
        cdef size_t words = words_in(stored) - 1
        reserve(&self.father, words * sizeof(uint64_t))
        cdef uint64_t* label = <uint64_t*>memcpy(self.father.data, stored, words * sizeof(uint64_t))
        label[0] = head_of(choices_in(stored), words)
        return steps.unpack(label)

    cdef int insertion_sons(
        self, uint32_t number, uint32_t* sons, uint64_t* survivors
    ) except -1 nogil:
        """Write a node's sons, each with KILLED_WORDS words of survivors. Return their number."""
        self.unpack(self.insertion_steps, number)
        self.insertion_steps.take_edges(0, ANY_NUMBER, NULL, survivors, KILLED_WORDS)
        cdef const uint64_t* son = <const uint64_t*>self.insertion_steps.sons.data
        cdef int choice, choices = state_at(self, number).optional
        for choice in range(choices):  # with a classical basis, every site has its son
            sons[choice] = <uint32_t>self.state_of(son, choices_in(son))
            son += words_in(son)
        return choices

    cdef int find(self, uint32_t number, int entries) except -1 nogil:
        """Find a state's sizes, for up to `entries` entries."""
        cdef State state = state_at(self, number)[0]
        cdef int spare = entries - state.slots, placed = not state.optional
        cdef size_t edge
        if spare < state.known:
            return 0
        if state.expanded <= min(spare, 2):
            expand(self, number, min(spare, 2) + 1)
            state = state_at(self, number)[0]
        for edge in range(state.edges, state.edges + state.edge_count):
            self.find((<uint32_t*>self.edges.data)[edge], entries - placed)
        return add_up(self, state_at(self, number), spare + 1)


cdef int expand(SlotSizes self, uint32_t number, int kinds) except -1 nogil:
    """Find a state's edges.

    An optional site is either dropped or made a slot. If there is none, an entry is placed. Edges
    that keep no slot are always needed, but each kept slot needs one spare entry.
    """
    cdef State state = state_at(self, number)[0]
    cdef uint8_t wanted[4 * TOP]
    cdef int edge, optional = max(0, state.optional - 1)
    self.unpack(self.slot_steps, number)
    if state.optional:
        self.slot_steps.decide(optional, ANY_NUMBER)
        kinds = 3
    else:
        for edge in range(4 * state.slots):
            wanted[edge] = state.expanded <= (edge & 1) + (edge >> 1 & 1) < kinds
        self.slot_steps.take_edges(0, ANY_NUMBER, wanted, NULL, 0)

    cdef size_t first = self.edges_used, count = state.edge_count + self.slot_steps.son_count, j
    reserve(&self.edges, (first + count + 1) * sizeof(uint32_t))
    cdef uint32_t* edges = <uint32_t*>self.edges.data
    cdef const uint64_t* son = <const uint64_t*>self.slot_steps.sons.data
    memcpy(edges + first, edges + state.edges, state.edge_count * sizeof(uint32_t))
    for j in range(state.edge_count, count):
        edges[first + j] = <uint32_t>self.state_of(son, optional)
        son += words_in(son)
    state.edges, state.edge_count, state.expanded = first, <uint32_t>count, kinds
    state_at(self, number)[0] = state
    self.edges_used += count
    return 0


cdef int add_up(SlotSizes self, State* state, int known) except -1 nogil:
    cdef int words = self.words, placed = not state.optional, room = state.room, first, spare
    cdef const uint64_t* size
    cdef size_t start = state.sizes, edge
    cdef uint32_t son
    if known > room:
        room, start = min(max(known, 2 * room), TOP), self.sizes_used
        reserve(&self.sizes, (start + room * words) * sizeof(uint64_t))
        self.sizes_used += room * words
    cdef uint64_t* sizes = <uint64_t*>self.sizes.data
    if start != state.sizes:
        memcpy(sizes + start, sizes + state.sizes, state.known * words * sizeof(uint64_t))
    state.sizes, state.room, sizes = start, room, sizes + start
    memset(sizes + state.known * words, 0, (known - state.known) * words * sizeof(uint64_t))
    if not (state.slots or state.optional):
        sizes[0] = 1  # a finished row
    for edge in range(state.edges, state.edges + state.edge_count):
        son = (<uint32_t*>self.edges.data)[edge]
        first = max(state.known, state_at(self, son).slots + placed - state.slots)
        for spare in range(first, known):
            size = size_of(self, son, state.slots + spare - placed)
            add(sizes + spare * words, words, size, words)
    self.work += state.edge_count * (20 + (known - state.known) * words)
    state.known = max(state.known, known)
    return 0


cdef int start(SlotSizes sizes, Node* node, int n) except -1 nogil:
    node.state, node.depth, node.height, node.sites[0] = sizes.root, 0, n, 0
    memset(node.backward, 0, n + 1)
    node.choices = sizes.insertion_sons(node.state, node.sons, node.survivors[0])
    return 0


cdef inline const uint64_t* size_of_son(SlotSizes sizes, Node* node, int choice) except NULL nogil:
    sizes.find(node.sons[choice], node.height - 1)
    return size_of(sizes, node.sons[choice], node.height - 1)


cdef inline void pass_son(SlotSizes sizes, Sons order, Node* node, int choice) noexcept nogil:
    """Skip a son: each level below turns if the son has an odd number of nodes there."""
    cdef int down
    for down in range(node.height if needs_parity(order) else 0):
        node.backward[node.depth + 1 + down] ^= size_of(sizes, node.sons[choice], down)[0] & 1


cdef int descend(SlotSizes sizes, Sons order, Node* node, int choice) except -1 nogil:
    cdef uint8_t doubled[TOP + 1]
    cdef int m = node.depth, site = node.sites[choice], kept = 0, j
    memmove(node.row + m - site + 1, node.row + m - site, site * sizeof(uint16_t))
    node.row[m - site] = m
    for j in range(node.choices + 1):
        doubled[kept] = node.sites[j - (j > choice)] + (j > choice)
        kept += node.survivors[choice][j // 64] >> j % 64 & 1
    memcpy(node.sites, doubled, kept)
    if needs_path(order):
        node.backward[m + 1] = son_is_backward(order, choice, node.backward[m], False)
    node.state, node.depth, node.height = node.sons[choice], m + 1, node.height - 1
    if node.height:
        node.choices = sizes.insertion_sons(node.state, node.sons, node.survivors[0])
    return 0


cdef int go_to(
    SlotSizes sizes, Sons order, Node* node, int n, uint64_t* rank, int depth
) except -1 nogil:
    """Go down to the node of some depth that holds a rank. `rank` becomes the rank within it."""
    cdef const uint64_t* size
    cdef int son, choice = 0
    start(sizes, node, n)
    while node.depth < depth:
        for son in range(node.choices):
            choice = site_of_son(order, son, node.choices, node.backward[node.depth])
            if son + 1 == node.choices:
                break
            size = size_of_son(sizes, node, choice)
            if less(rank, sizes.words, size, sizes.words):
                break
            subtract(rank, sizes.words, size, sizes.words)
            pass_son(sizes, order, node, choice)
        descend(sizes, order, node, choice)
    return 0


def count(SlotSizes sizes, int n, uint64_t[::1] out):
    with nogil:
        sizes.find(sizes.root, n)
    assign(&out[0], sizes.words, size_of(sizes, sizes.root, n), sizes.words)


def locate(SlotSizes sizes, Branching order, int n, uint64_t[::1] rank, uint16_t[::1] ancestor):
    """Write the ancestor of a rank that is as long as `ancestor`.

    Return a direction bit for each level.
    """
    cdef Node node
    cdef int depth = <int>ancestor.shape[0], m
    with nogil:
        go_to(sizes, order.sons, &node, n, &rank[0], depth)
    directions = 0
    for m in reversed(range(n)):
        directions = 2 * directions + node.backward[m]
    memcpy(&ancestor[0], node.row, depth * sizeof(uint16_t))
    return directions


def unrank(SlotSizes sizes, Branching order, const uint64_t[:, ::1] ranks, uint16_t[:, ::1] rows):
    cdef uint64_t rank[MOST_WORDS]
    cdef int n = <int>rows.shape[1]
    cdef Node node
    cdef Py_ssize_t index
    with nogil:
        for index in range(ranks.shape[0]):
            assign(rank, sizes.words, &ranks[index, 0], sizes.words)
            go_to(sizes, order.sons, &node, n, rank, n)
            memcpy(&rows[index, 0], node.row, n * sizeof(uint16_t))


def rank(SlotSizes sizes, Branching order, const uint16_t[:, ::1] members, uint64_t[:, ::1] ranks):
    """Add each member's rank to `ranks`, which must start at 0."""
    cdef uint16_t sites[TOP]
    cdef const uint64_t* size
    cdef int n = <int>members.shape[1], son, choice = 0
    cdef Node node
    cdef Py_ssize_t index
    with nogil:
        for index in range(members.shape[0]):
            read_sites(&members[index, 0], n, sites)
            start(sizes, &node, n)
            while node.height:
                for son in range(node.choices):
                    choice = site_of_son(order.sons, son, node.choices, node.backward[node.depth])
                    if node.sites[choice] == sites[node.depth]:
                        break
                    size = size_of_son(sizes, &node, choice)
                    add(&ranks[index, 0], sizes.words, size, sizes.words)
                    pass_son(sizes, order.sons, &node, choice)
                descend(sizes, order.sons, &node, choice)
