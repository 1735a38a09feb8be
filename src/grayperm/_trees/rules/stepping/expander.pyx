"""The part of a step that all trees share: unpacking a label, and putting its sons in normal form.

After its head, a label has a group for each kind of threat in it: a word with the kind and the
group's length, and then the threats. The masks of pairs come first.
"""
from libc.stdint cimport UINT64_MAX, int32_t, int64_t, uint32_t, uint64_t, uint8_t
from libc.stdlib cimport calloc, free
from libc.string cimport memset

from ...._runtime.bits cimport lowest_bit
from ...._runtime.native cimport reserve
from .covering cimport ThreatSet, copy, drop_by_others, drop_by_pairs, settle_next, sort
from .kinds cimport (
    LANES, TOP, Interval, Kind, interval_of, is_pair, is_unshaded, pack,
    width_of,
)
from .labels cimport BATCH, MAX_LABEL_WORDS, Labels, choices_in, hash_of, head_of, words_in
from .pairs cimport FALLING, RISING, Corner, read_corners, write_masks

import numpy as np

from ...._runtime.memory import PastALimit


cdef class Expander:
    """Finds the sons of labels, and holds them until they are numbered. It is for one thread."""

    def __init__(self, threats):
        tree, self.table, self.code = threats.tree, threats.kinds, threats.code
        self.has_sites, self.has_slots = tree.has_sites, tree.has_slots
        self.standing, self.at_root, self.ways = threats.standing, threats.at_root, tree.ways
        self.program.rising, self.program.falling = threats.pairs
        self.program.strict = self.pairs.strict = not (self.has_sites or self.has_slots)
        self.program.code = &self.code[0]
        if self.table.shape[0]:
            self.program.kinds = <const Kind*>&self.table[0, 0]
        self.most_words, self.stride = threats.most_stored // LANES + 1, threats.most_entries + 2
        self.most_work = UINT64_MAX
        self.pending = <PendingThreats*>calloc(self.table.shape[0] + 1, sizeof(PendingThreats))
        self.pending_kinds = <uint64_t*>calloc(self.table.shape[0] // 64 + 1, sizeof(uint64_t))
        if self.pending == NULL or self.pending_kinds == NULL:
            raise MemoryError("no memory for the kinds of threat")

    def __dealloc__(self):
        free(self.pending)
        free(self.pending_kinds)
        free(self.groups.data)
        free(self.father.data)
        free(self.corners.data)
        free(self.candidates.data)
        free(self.sons.data)
        free(self.hashes.data)
        free(self.edges.data)

    def root(self, int n):
        """Return the label of the empty permutation, with n entries to come."""
        cdef Interval intervals[TOP]
        cdef int choices = n if self.program.strict else n > 0, j
        cdef uint64_t[::1] words = np.empty(1 + len(self.at_root) * (1 + self.most_words), "u8")
        cdef const Kind* kind
        cdef size_t used = 1
        for j in range(TOP):
            intervals[j] = Interval(0, choices)
        for j in self.at_root:
            kind = self.program.kinds + j
            if kind.needed <= n:
                words[used] = group_head(j, width_of(kind))
                pack(&words[used + 1], intervals, kind.size)
                used += 1 + width_of(kind)
        words[0] = head_of(choices, used)
        return np.asarray(words)[:used]

    def find_sons(
        self, const uint64_t[::1] words, const int64_t[::1] starts, int left,
        const uint8_t[::1] wanted, uint64_t[:, ::1] survivors, uint64_t most_work,
    ):
        """Find the sons of some labels. After the step, `left` entries are still to come.

        `wanted` and `survivors` are empty, or have a row for each edge. Past `most_work` this gives
        up.
        """
        cdef Py_ssize_t index, done = 0
        cdef int edges
        self.sons_words = self.son_count = self.work = self.ticked = 0
        self.most_work = most_work
        with nogil:
            for index in range(starts.shape[0] - 1):
                edges = self.ways * choices_in(&words[starts[index]])
                if not edges:
                    continue
                self.unpack(&words[starts[index]])
                self.take_edges(
                    done, left, &wanted[done] if wanted.shape[0] else NULL,
                    &survivors[done, 0] if survivors.shape[0] else NULL, <int>survivors.shape[1],
                )
                done += edges
                if is_spent(self):
                    break

    def number_sons(self, Labels labels, uint32_t[::1] numbers):
        """Write the number of each edge's son. Edges that lead to no row are left unchanged."""
        cdef const uint64_t* son = <const uint64_t*>self.sons.data
        cdef const uint64_t* hashes = <const uint64_t*>self.hashes.data
        cdef const uint32_t* edges = <const uint32_t*>self.edges.data
        cdef size_t j
        with nogil:
            for j in range(self.son_count):
                if j % BATCH == 0:
                    labels.warm(hashes + j, min(<size_t>BATCH, self.son_count - j))
                numbers[edges[j]] = <uint32_t>labels.number(son, hashes[j])
                son += words_in(son)

    cdef int unpack(self, const uint64_t* label) except -1 nogil:
        """Unpack the father's corners and threats, and then those that stand in every label."""
        cdef const uint64_t* at = label + 1
        cdef const uint64_t* end = label + words_in(label) - self.weighted_words
        cdef size_t most = words_in(label) + self.standing.shape[0], moves = 0, words, j
        cdef int choices = choices_in(label), kind, side
        self.label = label
        self.corner_count = self.group_count = self.threats = self.father_sides = 0
        reserve(&self.groups, most * sizeof(ThreatGroup))
        reserve(&self.father, most * self.stride * sizeof(Interval))
        while at < end:
            kind, words, at = at[0] >> 32, <uint32_t>at[0], at + 1
            if is_pair(&self.program, kind):
                side = FALLING if kind == self.program.falling else RISING
                reserve(&self.corners, (self.corner_count + 64 * words) * sizeof(Corner))
                self.corner_count += read_corners(
                    <Corner*>self.corners.data + self.corner_count, side, at, at + words, choices
                )
                self.father_sides |= 1 << side
            else:
                moves += add_group(self, kind, at, words)
            at += words
        for j in range(0 if self.weighted_words else <size_t>self.standing.shape[0]):
            moves += add_group(self, self.standing[j], NULL, 0)
        self.candidate_room = moves * (1 + self.most_words)
        reserve(&self.candidates, self.candidate_room * sizeof(uint64_t))
        self.work += SON_WORK + 2 * choices + MOVE_WORK // 2 * self.threats
        return 0

    cdef int take_edges(
        self, size_t first_edge, int left, const unsigned char* wanted, uint64_t* survivors,
        int words,
    ) except -1 nogil:
        """Keep each living son of the unpacked label. Each kind of tree defines this."""
        return 0

    cdef uint64_t* room_for_son(self, size_t words) except NULL nogil:
        reserve(&self.sons, (self.sons_words + words) * sizeof(uint64_t))
        return <uint64_t*>self.sons.data + self.sons_words

    cdef uint64_t* make_son(self, int choices) except NULL nogil:
        """Build the label that has the pairs and the pending threats. `keep_son` then keeps it."""
        cdef size_t pair_words = 2 * (1 + self.pairs.lines * self.pairs.words), used = 1, word
        cdef uint64_t* son = self.room_for_son(
            1 + pair_words + self.candidate_words + 2 * self.old_words
        )
        cdef size_t kind_words = self.table.shape[0] // 64 + 1
        cdef uint64_t kinds
        cdef int kind, width
        if self.pairs.sides & 1 << RISING:
            used += write_pairs(self, RISING, self.program.rising, son + used)
        if self.pairs.sides & 1 << FALLING:
            used += write_pairs(self, FALLING, self.program.falling, son + used)
        for word in range(kind_words):  # a kind that covers another comes before it
            kinds = self.pending_kinds[word]
            while kinds:
                kind, kinds = <int>(64 * word) + lowest_bit(kinds), kinds & (kinds - 1)
                width = width_of(self.program.kinds + kind)
                if width == 1:  # the compiler specialises the usual width
                    used = write_threats(self, kind, son, used, 1)
                else:
                    used = write_threats(self, kind, son, used, width)
        for word in range(kind_words):
            kinds, self.pending_kinds[word] = self.pending_kinds[word], 0
            while kinds:
                memset(self.pending + 64 * word + lowest_bit(kinds), 0, sizeof(PendingThreats))
                kinds &= kinds - 1
        self.candidate_words = self.old_words = self.pairs.sides = 0
        if used > MAX_LABEL_WORDS:
            with gil:
                raise PastALimit("a label has room for only so many threats")
        son[0] = head_of(choices, used)
        return son

    cdef int keep_son(self, size_t edge) except -1 nogil:
        cdef const uint64_t* son = <const uint64_t*>self.sons.data + self.sons_words
        reserve(&self.hashes, (self.son_count + 1) * sizeof(uint64_t))
        reserve(&self.edges, (self.son_count + 1) * sizeof(uint32_t))
        (<uint64_t*>self.hashes.data)[self.son_count] = hash_of(son)
        (<uint32_t*>self.edges.data)[self.son_count] = <uint32_t>edge
        self.son_count += 1
        self.sons_words += words_in(son)
        self.work += SON_WORK // 4 + 4 * words_in(son)
        return 0


cdef inline uint64_t group_head(int kind, size_t words) noexcept nogil:
    return <uint64_t>kind << 32 | words


cdef inline size_t add_group(
    Expander self, int number, const uint64_t* words, size_t length
) noexcept nogil:
    """Unpack the threats of one kind. Return a bound on the threats that they can give a son."""
    cdef const Kind* kind = self.program.kinds + number
    cdef Interval* threat = <Interval*>self.father.data + self.threats * self.stride
    cdef int width = width_of(kind), j
    cdef size_t count = 1 if words == NULL else length if width == 1 else length // width, t
    (<ThreatGroup*>self.groups.data)[self.group_count] = ThreatGroup(
        number, count, words, threat + 1
    )
    for t in range(count):
        threat[0] = Interval(number, words == NULL)
        for j in range(kind.size):
            if words == NULL:
                threat[1 + j] = Interval(0, choices_in(self.label))
            else:
                threat[1 + j] = interval_of(words + t * width, j)
        threat += self.stride
    self.group_count += 1
    self.threats += count
    return count * (4 + (kind.covers - kind.bands) // 2)


cdef inline size_t write_pairs(Expander self, int side, int kind, uint64_t* group) noexcept nogil:
    cdef size_t words
    if self.pairs.words == 1:
        words = write_masks(&self.pairs, side, group + 1, 1)
    else:
        words = write_masks(&self.pairs, side, group + 1, self.pairs.words)
    group[0] = group_head(kind, words)
    return words + (words > 0)


cdef inline size_t write_threats(
    Expander self, int number, uint64_t* son, size_t used, int width
) noexcept nogil:
    """Append the threats of one kind, if any are left. Return the label's new length."""
    cdef const Kind* kind = self.program.kinds + number
    cdef const uint64_t* candidates = <const uint64_t*>self.candidates.data
    cdef PendingThreats* waiting = self.pending + number
    cdef ThreatSet kept = ThreatSet(
        son + used + 1, 0, waiting.old_words, kind.size, is_unshaded(kind), self.program.strict
    )
    cdef size_t at = waiting.latest_new
    copy(kept.words, waiting.old, waiting.old_words)
    kept.settled = kept.end
    while at:
        copy(kept.words + kept.end, candidates + at, width)
        at, kept.end = candidates[at - 1], kept.end + width
    drop_covered(self, kind, &kept, son, width)
    while kept.settled < kept.end:
        self.work += MOVE_WORK // 2 + 2 * kept.settled
        waiting.any_new |= settle_next(&kept, width)
    if waiting.any_new:
        sort(kept.words, kept.end, width)
    waiting.first, waiting.end = <uint32_t>used + 1, <uint32_t>(used + 1 + kept.end)
    son[used] = group_head(number, kept.end)
    return waiting.end if kept.end else used


cdef inline void drop_covered(
    Expander self, const Kind* kind, ThreatSet* kept, const uint64_t* son, int width
) noexcept nogil:
    """Drop the threats that the pairs, or the threats of shorter kinds, cover. The rest keep their
    order.

    An old threat was not covered in the father, so only something new can cover it.
    """
    cdef const int32_t* cover = self.program.code + kind.covers
    cdef const PendingThreats* other
    cdef size_t first
    cdef int side
    while cover < self.program.code + kind.end:
        other, side = self.pending + cover[0], cover[0] == self.program.falling
        self.work += 2
        if other.first < other.end:
            first = 0 if other.any_new else kept.settled
            self.work += (kept.end - first) * (3 + (other.end - other.first) // 2)
            drop_by_others(
                kept, first, cover + 1, self.program.kinds[cover[0]].size, son + other.first,
                son + other.end, width,
            )
        elif is_pair(&self.program, cover[0]) and self.pairs.sides & 1 << side:
            first = 0 if self.pairs_changed else kept.settled
            self.work += 2 * (kept.end - first)
            if self.pairs.words == 1:
                drop_by_pairs(kept, first, cover + 1, &self.pairs, side, 1, width)
            else:
                drop_by_pairs(kept, first, cover + 1, &self.pairs, side, self.pairs.words, width)
        cover += 1 + self.program.kinds[cover[0]].size
