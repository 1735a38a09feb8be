"""One step of a derived rule: from a label and a choice, the son's label (docs/rules.md).

The trees take the step in the same way. The choice v is doubled, so that the new entry is the cut
between v and v + 1. Then the choices that are gone leave the numbering: in a prefix tree those two,
in a slot tree those of the two that the edge does not keep, and in an insertion tree the sites
that would complete an occurrence.
"""
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free
from libc.string cimport memset

from .._runtime.bits cimport lowest_bit
from .._runtime.buffers cimport reserve
from .._runtime.interrupts cimport tick
from .labels cimport BATCH, MAX_LABEL_WORDS, Labels, choices_in, hash_of, head_of, words_in

import numpy as np

cdef enum:
    MAX_THREAT_WORDS = 64
    MAX_CHOICES = 251  # a byte holds every cut, with the doubled choice
    KEEPS_LEFT = 1
    KEEPS_RIGHT = 2
    TAKES = 4  # as every edge does

cdef enum:  # what becomes of a threat
    GONE, STAYS, UNSURE

cdef uint64_t ONES = 0x0001000100010001ULL  # in each lane

cdef struct Move:  # followed by a Source for each entry
    int32_t kind
    int32_t matches

cdef struct Source:
    int32_t entry
    int32_t above  # all ones, if it lies above the new entry
    int32_t not_below  # likewise, but in 16 bits
    int32_t needed  # otherwise it is matched, and its interval is a cut

cdef struct Choice:
    int v
    int growth  # of the number of choices
    bint in_place  # no other choice is gone
    uint8_t renumbered[TOP + 1]  # each cut, with v doubled, as the son has it


cdef class Stepper:
    """Finds the sons of labels, and holds them until they are numbered. It is for one thread."""

    def __init__(self, threats):
        self.tree, self.table, self.program = threats.tree, threats.kinds, threats.code
        self.standing, self.at_root = threats.standing, threats.at_root
        self.ways, (self.rising_pair, self.falling_pair) = threats.ways, threats.pairs
        self.code = &self.program[0]
        if self.table.shape[0]:
            self.kinds = <const Kind*>&self.table[0, 0]
        self.width, self.stride = threats.most_stored // LANES + 1, threats.most_entries + 2
        self.kept = <Kept*>calloc(self.table.shape[0] + 1, sizeof(Kept))
        if self.kept == NULL:
            raise MemoryError("no memory for the kinds of threat")

    def __dealloc__(self):
        free(self.kept)
        free(self.father.data)
        free(self.candidates.data)
        free(self.order.data)
        free(self.sons.data)
        free(self.hashes.data)

    def root(self, int n):
        """The label of the empty permutation, with n entries to come."""
        cdef Interval intervals[TOP]
        cdef int choices = n > 0 if self.tree in (INSERTION, SLOT) else n, j
        kinds = [kind for kind in self.at_root if self.kinds[<int>kind].needed <= n]
        label = np.empty(1 + len(kinds) * self.width, np.uint64)
        cdef uint64_t[::1] words = label
        words[0] = head_of(choices, words.shape[0])
        for j in range(TOP):
            intervals[j] = Interval(0, choices)
        for j, kind in enumerate(kinds):
            pack(self, &words[1 + j * self.width], kind, intervals)
        return label

    def find_sons(
        self, const uint64_t[::1] words, const int64_t[::1] starts, int left,
        const uint8_t[::1] wanted, uint64_t[:, ::1] survivors, uint64_t most_work,
    ):
        """Take the edges of some labels, after which `left` entries are to come.

        `wanted` and `survivors` are empty, or have a line for each edge. Past `most_work` this
        gives up.
        """
        cdef uint64_t killed[4]
        cdef uint64_t* son
        cdef Py_ssize_t index, done = 0, word
        cdef uint64_t before
        cdef int edge, edges
        self.sons_words = self.work = 0
        with nogil:
            for index in range(starts.shape[0] - 1):
                self.unpack(&words[starts[index]])
                edges = self.ways * choices_in(self.label)
                reserve(&self.hashes, (done + edges) * sizeof(uint64_t))
                for edge in range(edges):
                    before = self.work
                    if wanted.shape[0] and not wanted[done]:
                        son = dead_son(self)
                    else:
                        son = self.find_son(edge, left, killed)
                    (<uint64_t*>self.hashes.data)[done] = hash_of(son) if son[0] else 0
                    self.sons_words += max(<size_t>1, words_in(son))
                    for word in range(survivors.shape[1] if survivors.shape[0] else 0):
                        survivors[done, word] = ~killed[word]
                    done += 1
                    tick(&self.watch, self.work - before)
                    if self.work > most_work:
                        with gil:
                            return

    def number_sons(self, Labels labels, uint32_t[::1] numbers):
        cdef const uint64_t* son = <const uint64_t*>self.sons.data
        cdef const uint64_t* hashes = <const uint64_t*>self.hashes.data
        cdef Py_ssize_t edge
        with nogil:
            for edge in range(numbers.shape[0]):
                if edge % BATCH == 0:
                    labels.warm(hashes + edge, min(BATCH, numbers.shape[0] - edge))
                numbers[edge] = <uint32_t>labels.number(son, hashes[edge]) if son[0] else 0
                son += max(<size_t>1, words_in(son))

    cdef int unpack(self, const uint64_t* label) except -1 nogil:
        """Lay out the father's threats, followed by the standing ones."""
        cdef size_t stored = (words_in(label) - 1) // self.width, t, moves = 0
        cdef Interval* threat
        cdef const Kind* kind
        cdef int j, lane
        self.label, self.threats = label, stored + self.standing.shape[0]
        reserve(&self.father, self.threats * self.stride * sizeof(Interval))
        memset(self.forbidden, 0, choices_in(label))
        self.has_other_fatal = False
        for t in range(self.threats):
            threat = <Interval*>self.father.data + t * self.stride
            if t < stored:
                threat[0] = Interval(lane_of(label + 1 + t * self.width, 0), False)
            else:
                threat[0] = Interval(self.standing[t - stored], True)
            kind = self.kinds + threat.low
            for j in range(1, kind.size + 1):
                lane = lane_of(label + 1 + t * self.width, j) if t < stored else 0
                threat[j] = Interval(lane >> 8, min(TOP - (lane & TOP), choices_in(label)))
            moves += 4 + (kind.covers - kind.bands) // 2
            if is_pair(self, threat.low):
                forbid_by_pair(self, threat)
            else:
                self.has_other_fatal |= kind.fatal < kind.stored
        reserve(&self.candidates, moves * (self.width + 1) * sizeof(uint64_t))
        reserve(&self.order, moves * sizeof(uint64_t*))
        return 0

    cdef uint64_t* find_son(self, int edge, int left, uint64_t* killed) except NULL nogil:
        """Append the son's label, or a 0 if the edge leads to no row."""
        cdef int choices = choices_in(self.label), v = edge, keeps = 0, cut, gone = 0
        cdef Choice choice
        if self.tree == SLOT:
            v, keeps = edge >> 2, edge & 3
        elif self.tree == INSERTION:
            keeps = KEEPS_LEFT | KEEPS_RIGHT
        cdef int left_goes = not keeps & KEEPS_LEFT, right_goes = not keeps & KEEPS_RIGHT
        cdef int remaining = choices + 1 - left_goes - right_goes
        if self.forbidden[v] & (keeps | TAKES) or (self.tree == SLOT and remaining > left):
            return dead_son(self)
        if remaining > MAX_CHOICES:
            with gil:
                raise MemoryError("a label has too many slots")
        choice.v, choice.growth, choice.in_place = v, remaining - choices, True
        for cut in range(choices + 2):
            choice.renumbered[cut] = <uint8_t>(
                cut - (left_goes & (cut > v)) - (right_goes & (cut > v + 1))
            )
        killed[0] = killed[1] = killed[2] = killed[3] = 0
        if self.has_other_fatal and not survives(self, &choice, remaining, killed):
            return dead_son(self)
        if not left:
            return self.make_son(0, 0)
        if killed[0] | killed[1] | killed[2] | killed[3]:
            choice.in_place = False
            for cut in range(choices + 2):
                choice.renumbered[cut] = <uint8_t>(cut - gone)
                gone += killed[cut >> 6] >> (cut & 63) & 1
        self.work += SON_WORK + choices
        cdef uint64_t* son = self.make_son(
            gather(self, &choice, left), choice.renumbered[choices + 1]
        )
        if self.tree != INSERTION and waits_in_a_circle(self, son):
            son[0] = 0
        return son

    cdef uint64_t* make_son(self, size_t found, int choices) except NULL nogil:
        """Append the label that has the candidates as its threats."""
        reserve(&self.sons, (self.sons_words + 1 + found * self.width) * sizeof(uint64_t))
        cdef uint64_t* son = <uint64_t*>self.sons.data + self.sons_words
        cdef size_t words
        if self.width == 1:  # the usual widths are compiled apart
            words = keep_uncovered(self, son, found, 1)
        elif self.width == 2:
            words = keep_uncovered(self, son, found, 2)
        else:
            words = keep_uncovered(self, son, found, self.width)
        if words > MAX_LABEL_WORDS:
            with gil:
                raise MemoryError("a label has too many threats")
        son[0] = head_of(choices, words)
        return son


cdef inline bint is_pair(Stepper self, int kind) noexcept nogil:
    """In a tree that uses up every choice, such a threat says which of two must go first."""
    return self.tree != INSERTION and (kind == self.rising_pair or kind == self.falling_pair)


cdef inline void forbid_by_pair(Stepper self, const Interval* threat) noexcept nogil:
    """Its first entry may not come while a choice for the second would be left."""
    cdef int v
    if threat.low == self.rising_pair:
        for v in range(threat[1].low, threat[1].high):
            self.forbidden[v] |= TAKES if threat[2].high > v + 1 else KEEPS_RIGHT
    else:
        for v in range(threat[2].low, threat[2].high):
            self.forbidden[v] |= TAKES if threat[1].low < v else KEEPS_LEFT


cdef inline bint waits_in_a_circle(Stepper self, const uint64_t* label) noexcept nogil:
    """Whether the pairs leave no choice that could go first, among some."""
    cdef uint64_t awaited[64]
    cdef uint64_t lower, upper, waiting = 0, rest, ready
    cdef const uint64_t* threat = label + 1
    cdef const uint64_t* end = label + words_in(label)
    cdef int kind, choice
    if self.rising_pair < 0 or self.falling_pair < 0 or choices_in(label) > 63:
        return False
    memset(awaited, 0, choices_in(label) * sizeof(uint64_t))
    while threat < end and lane_of(threat, 0) <= self.falling_pair:
        kind = lane_of(threat, 0)
        if kind >= self.rising_pair:
            lower, upper = mask_of(threat, 1), mask_of(threat, 2)
            rest = lower if kind == self.rising_pair else upper
            waiting |= rest
            while rest:
                choice = lowest_bit(rest)
                rest &= rest - 1
                if kind == self.rising_pair:
                    awaited[choice] |= upper >> (choice + 1) << (choice + 1)
                else:
                    awaited[choice] |= lower & ((<uint64_t>1 << choice) - 1)
        threat += self.width
    while waiting:
        rest, ready = waiting, waiting
        while rest:
            choice = lowest_bit(rest)
            rest &= rest - 1
            waiting ^= <uint64_t>(not awaited[choice] & waiting) << choice
        if waiting == ready:
            return True
    return False


cdef inline uint64_t mask_of(const uint64_t* threat, int entry) noexcept nogil:
    cdef int lane = lane_of(threat, entry)
    return (<uint64_t>1 << (TOP - (lane & TOP))) - (<uint64_t>1 << (lane >> 8))


cdef inline bint survives(
    Stepper self, const Choice* choice, int choices, uint64_t* killed
) noexcept nogil:
    """Find the threats that are now certain. Those of one entry kill the son, or sites."""
    cdef const Interval* threat = <const Interval*>self.father.data
    cdef const Interval* end = threat + self.threats * self.stride
    cdef Interval moved[TOP]
    cdef const Move* move
    cdef const Kind* kind
    cdef int site
    while threat < end:
        kind = self.kinds + threat.low
        move = <const Move*>(self.code + kind.fatal)
        while move < <const Move*>(self.code + kind.stored) and not is_pair(self, threat.low):
            self.work += MOVE_WORK // 2
            if make(self, move, threat, choice, moved) and is_certain(
                self, move.kind, moved, choices
            ):
                if self.tree != INSERTION or not self.kinds[move.kind].needed:
                    return False
                for site in range(
                    moved[self.kinds[move.kind].next].low,
                    moved[self.kinds[move.kind].next].high,
                ):
                    killed[site >> 6] |= <uint64_t>1 << (site & 63)
            move = after(self, move)
        threat += self.stride
    return True


cdef inline size_t gather(Stepper self, const Choice* choice, int left) noexcept nogil:
    """Make every move that leaves a threat, and return their number."""
    cdef Interval moved[TOP]
    cdef const Interval* threat
    cdef const Move* move
    cdef const Kind* kind
    cdef size_t found = 0, t
    cdef int passed
    for t in range(self.threats):
        threat = <const Interval*>self.father.data + t * self.stride
        kind = self.kinds + threat.low
        move = <const Move*>(self.code + kind.stored)
        while move < <const Move*>(self.code + kind.bands):
            passed = UNSURE
            self.work += MOVE_WORK // 2
            if self.kinds[move.kind].needed > left:
                passed = GONE
            elif move.matches:
                if not threat[1 + kind.next].low <= choice.v < threat[1 + kind.next].high:
                    passed = GONE
            elif choice.in_place and kind.bands == kind.covers and kind.size == kind.needed:
                passed = let_pass(self, found, self.label + 1 + t * self.width, choice)
            if passed == UNSURE:
                self.work += MOVE_WORK
                passed = make(self, move, threat, choice, moved)
                if passed:
                    add_candidate(self, found, move.kind, moved)
            found += passed
            move = after(self, move)
    return found


cdef inline int let_pass(
    Stepper self, size_t found, const uint64_t* threat, const Choice* choice
) noexcept nogil:
    """As `make`, a word at a time, for a threat that the choice only renumbers.

    It is UNSURE where the cuts on both sides of v become one, for then the threat may need
    tightening, or may cover another.
    """
    cdef uint64_t* candidate = new_candidate(self, found, False)
    cdef uint64_t lanes, lows, highs, low_above, high_above, merged = 0, empty = 0
    cdef uint64_t v = choice.v * ONES
    cdef int used = self.kinds[lane_of(threat, 0)].size + 1, j
    for j in range(self.width):
        lanes = ONES >> 16 * (j == 0)
        if used < LANES * (j + 1):
            lanes &= ~(ONES >> 16 * max(0, used - LANES * j))
        lows, highs = threat[j] >> 8 & TOP * ONES, ~threat[j] & TOP * ONES
        low_above = (lows + TOP * ONES - v) >> 8 & lanes
        high_above = (highs + TOP * ONES - v) >> 8 & lanes
        candidate[j] = threat[j] + choice.growth * ((low_above << 8) - high_above)
        if choice.growth < 0:
            merged |= low_above & ~((lows + (TOP - 1) * ONES - v) >> 8)
            merged |= ~high_above & (highs + (TOP + 1) * ONES - v) >> 8 & lanes
            empty |= (lows - low_above + (TOP + 1) * ONES - (highs - high_above)) >> 8 & lanes
    if empty:
        return GONE
    return UNSURE if merged else STAYS


cdef inline const Move* after(Stepper self, const Move* move) noexcept nogil:
    return <const Move*>(<const Source*>(move + 1) + self.kinds[move.kind].size)


cdef inline bint make(
    Stepper self, const Move* move, const Interval* threat, const Choice* choice, Interval* moved
) noexcept nogil:
    """Cut, renumber and tighten the intervals. Return whether the threat is still possible."""
    cdef const Source* sources = <const Source*>(move + 1)
    cdef Interval old = threat[1 + self.kinds[threat.low].next]
    cdef int size = self.kinds[move.kind].size, strict = self.tree == PREFIX, v = choice.v
    cdef int bound = 0, low, high, j
    if move.matches and not old.low <= v < old.high:
        return False
    for j in range(size):
        old = threat[1 + sources[j].entry]
        low = max(old.low + (old.low > v), v + 1 & sources[j].above)
        high = min(old.high + (old.high > v), v + 1 | sources[j].not_below)
        moved[j] = Interval(max(<int>choice.renumbered[low], bound), choice.renumbered[high])
        if (low > high) | (moved[j].low + sources[j].needed > moved[j].high):
            return False
        bound = moved[j].low + (sources[j].needed & strict)
    bound = TOP
    for j in reversed(range(size)):
        moved[j].high = min(moved[j].high, bound)
        bound = moved[j].high - (sources[j].needed & strict)
    return True


cdef inline bint is_certain(
    Stepper self, int number, const Interval* threat, int choices
) noexcept nogil:
    """Whether whatever could fall in the shading would complete the occurrence instead."""
    cdef const Kind* kind = self.kinds + number
    cdef Interval last = threat[kind.next] if kind.needed else Interval(0, 0)
    cdef int band, low, high
    for band in range(kind.bands, kind.covers, 2):
        low = 0 if self.code[band] < 0 else threat[self.code[band]].low
        high = choices if self.code[band + 1] < 0 else threat[self.code[band + 1]].high
        if low < high and (low < last.low or high > last.high):
            return False
    return True


cdef inline size_t keep_uncovered(
    Stepper self, uint64_t* son, size_t found, int width
) noexcept nogil:
    """Write the candidates that no other covers, in order. Return the label's length."""
    cdef uint64_t** order = <uint64_t**>self.order.data
    cdef Kept* kept
    cdef size_t words = 1, t
    cdef int j
    sort(order, found, width)
    for t in range(found):
        if not is_covered(self, order[t], son, width):
            kept = self.kept + lane_of(order[t], 0)
            for j in range(width):
                son[words + j] = order[t][j]
            kept.first = kept.first if kept.end else <uint32_t>words
            words += width
            kept.end = <uint32_t>words
            kept.any_new |= <uint32_t>order[t][width]
    for t in range(found):
        self.kept[lane_of(order[t], 0)] = Kept(0, 0, False)
    return words


cdef inline bint is_covered(
    Stepper self, const uint64_t* threat, const uint64_t* son, int width
) noexcept nogil:
    """Two threats that are not new stood together in the father, so neither covers the other."""
    cdef const Kind* kind = self.kinds + lane_of(threat, 0)
    cdef const int32_t* cover = self.code + kind.covers
    cdef const Kept* kept = self.kept + lane_of(threat, 0)
    cdef uint64_t part[MAX_THREAT_WORDS]
    cdef bint is_new = threat[width] != 0
    cdef int j, size
    if (is_new or kept.any_new) and has_looser(self, threat, son, kept, width):
        return True
    while cover < self.code + kind.end:
        kept, size = self.kept + cover[0], self.kinds[cover[0]].size
        self.work += 2
        if kept.end if is_new else kept.any_new:
            for j in range(width):
                part[j] = 0
            part[0] = <uint64_t>cover[0] << 16 * (LANES - 1)
            for j in range(1, size + 1):
                set_lane(part, j, lane_of(threat, 1 + cover[j]))
            if has_looser(self, part, son, kept, width):
                return True
        cover += 1 + size
    return False


cdef inline bint has_looser(
    Stepper self, const uint64_t* threat, const uint64_t* son, const Kept* kept, int width
) noexcept nogil:
    """Whether a kept threat of the same kind has no byte larger: subtracting borrows none."""
    cdef const uint64_t* other = son + kept.first
    cdef const uint64_t* end = son + kept.end
    cdef uint64_t borrows
    cdef int j
    self.work += 8 + (end - other)
    while other < end:
        borrows = 0
        for j in range(width):
            borrows |= (threat[j] - other[j] ^ threat[j] ^ other[j]) & 0x0101010101010100ULL
            borrows |= threat[j] < other[j]
        if not borrows:
            return True
        other += width
    return False


cdef inline void set_lane(uint64_t* threat, unsigned lane, uint64_t value) noexcept nogil:
    threat[lane // LANES] |= value << 16 * (LANES - 1 - lane % LANES)


cdef inline int lane_of(const uint64_t* threat, unsigned lane) noexcept nogil:
    return threat[lane // LANES] >> 16 * (LANES - 1 - lane % LANES) & 0xFFFF


cdef inline bint sorts_before(const uint64_t* a, const uint64_t* b, int width) noexcept nogil:
    cdef int j = 0
    while j < width - 1 and a[j] == b[j]:
        j += 1
    return a[j] < b[j]


cdef inline void sort(uint64_t** threats, size_t count, int width) noexcept nogil:
    """Shell's, which is a plain insertion sort for the few threats of most labels."""
    cdef size_t gap = 1, t, at
    cdef uint64_t* threat
    while gap < count // 9:
        gap = 3 * gap + 1
    while gap:
        for t in range(gap, count):
            threat, at = threats[t], t
            while at >= gap and sorts_before(threat, threats[at - gap], width):
                threats[at] = threats[at - gap]
                at -= gap
            threats[at] = threat
        gap //= 3
