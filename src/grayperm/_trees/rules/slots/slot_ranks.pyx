"""Ranks in an insertion tree whose sizes come from the slot tree.

They are found as in _trees/ranks.pyx, but each node's sons are derived on the way down.
"""
from libc.stdint cimport uint16_t, uint32_t, uint64_t, uint8_t
from libc.string cimport memcpy, memmove, memset

from ...._runtime.words cimport add, assign, less, subtract
from ...branching cimport Branching
from ...sons cimport Sons, needs_parity, needs_path, read_sites, site_of_son, son_is_backward
from ..stepping.kinds cimport TOP
from ..stepping.steps cimport KILLED_WORDS
from .slot_sizes cimport SlotSizes, size_of

cdef enum:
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
