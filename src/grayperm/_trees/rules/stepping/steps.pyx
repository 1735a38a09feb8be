"""One step of a derived rule: from a label and a choice, the son's label (docs/rules.md).

The trees take the step in the same way. The choice v is doubled, so that the new entry is the cut
between v and v + 1. Then the choices that are gone leave the numbering: in a prefix tree those two,
in a slot tree those of the two that the edge does not keep, and in an insertion tree the sites
that would complete an occurrence.
"""
from libc.stdint cimport uint16_t, uint32_t, uint64_t, uint8_t
from libc.stdlib cimport free
from libc.string cimport memcpy

from ...._runtime.bits cimport count_below, count_bits
from ...._runtime.native cimport reserve
from .expander cimport (
    MOVE_WORK, SON_WORK, Expander, PendingThreats, ThreatGroup, add_candidate, is_spent, pending_of,
)
from .kinds cimport (
    LANES, TOP, VECTOR, Interval, Kind, Move, after, is_certain, is_pair,
    is_unshaded, make, move_at,
)
from .labels cimport choices_in, head_of, words_in
from .pairs cimport (
    FALLING, RISING, Box, Corner, bits_between, fill_masks, find_kills, has_a_circle, mask_words,
)

from ...._runtime.memory import PastALimit

cdef enum:
    MAX_CHOICES = 251  # a byte holds every cut, with the doubled choice
    MERGED = 0x100  # this cut and the one above it have become one

cdef uint64_t NO_SITES[KILLED_WORDS]


cdef class Steps(Expander):
    def __init__(self, threats):
        super().__init__(threats)
        self.fewest_needed = 2 if threats.classical else 1

    def __dealloc__(self):
        free(self.boxes.data)
        free(self.renumbered.data)

    cdef int unpack(self, const uint64_t* label) except -1 nogil:
        Expander.unpack(self, label)
        cdef const Corner* corners = <const Corner*>self.corners.data
        cdef const Kind* kind
        cdef int choices = choices_in(label)
        cdef size_t g
        self.kill_words = (choices + 1) // 64 + 1
        if self.kill_words == 1:
            find_kills(self.kills, corners, self.corner_count, choices, 1)
        else:
            find_kills(self.kills, corners, self.corner_count, choices, self.kill_words)
        self.has_other_fatal = self.weighted_words > 0
        for g in range(self.group_count):
            kind = self.program.kinds + (<ThreatGroup*>self.groups.data)[g].kind
            self.has_other_fatal |= kind.fatal < kind.stored
        reserve(&self.boxes, self.threats * sizeof(Box))
        reserve(&self.renumbered, words_in(label) * sizeof(uint64_t))
        return 0

    cdef int take_edges(
        self, size_t first_edge, int left, const unsigned char* wanted, uint64_t* survivors,
        int words,
    ) except -1 nogil:
        cdef uint64_t killed[KILLED_WORDS]
        cdef int choices = choices_in(self.label), v, keeps, closed, edge, word
        for v in range(choices):
            if is_spent(self):
                break
            for word in range(KILLED_WORDS):
                killed[word] = 0
            if self.has_sites:
                for word in range(self.kill_words):
                    killed[word] = self.kills[2 * v * self.kill_words + word]
                if (wanted == NULL or wanted[v]) and Steps.step(self, v, KEEPS_BOTH, left, killed):
                    self.keep_son(first_edge + v)
                for word in range(words if survivors else 0):
                    survivors[v * words + word] = ~killed[word]
                continue
            closed = closed_halves(self, v)
            for keeps in range(self.ways if closed >= 0 else 0):
                edge = self.ways * v + keeps
                if keeps & closed or (wanted and not wanted[edge]):
                    continue
                if Steps.step(self, v, keeps, left, killed):
                    self.keep_son(first_edge + edge)
        return 0

    cdef int step(self, int v, int keeps, int left, uint64_t* killed) except -1 nogil:
        """Make the son, and return whether it lives. An insertion tree adds to `killed`."""
        cdef int choices = choices_in(self.label), word
        cdef int remaining = choices - 1 + (keeps & KEEPS_LEFT) + (keeps >> 1)
        if self.has_slots and remaining > left:
            return False
        if remaining > MAX_CHOICES:
            with gil:
                raise PastALimit(f"a label may have {MAX_CHOICES} slots")
        self.taken, self.optional = v, 0
        if self.has_other_fatal:
            renumber(self, v, keeps, NO_SITES)
            if not survives(self, remaining, killed):
                return False
            if self.weighted_words and not self.pay(remaining, killed):
                return False
        for word in range(self.kill_words if self.has_sites else 0):
            remaining -= count_bits(killed[word])
        if left >= self.fewest_needed or self.weighted_words:
            if self.has_sites or not self.has_other_fatal:
                renumber(self, v, keeps, killed)
            self.is_unmoved = self.has_slots and remaining == choices
            self.pairs_changed = remaining <= choices and not self.is_unmoved
            return self.inherit(remaining, left)
        self.room_for_son(1)[0] = head_of(remaining if left else 0, 1)
        return True

    cdef int decide(self, int v, int left) except -1 nogil:
        """Keep two sons that have no new entry: one without the choice v, and one with v as a slot.

        The choices before v stay optional.
        """
        cdef int keeps
        self.taken, self.optional = -1, v
        for keeps in range(KEEPS_LEFT + 1):
            renumber(self, v, keeps, NO_SITES)
            self.is_unmoved, self.pairs_changed = keeps, not keeps
            if Steps.inherit(self, choices_in(self.label) - 1 + keeps, left):
                self.keep_son(keeps)
        return 0

    cdef int inherit(self, int choices, int left) except -1 nogil:
        """Make the son from the renumbered cuts, and return whether it lives."""
        self.work += SON_WORK + choices
        if left >= 2 and not find_pairs(self, choices):
            return False
        find_threats(self, left)
        self.make_son(choices)
        return True

    cdef bint fill_pairs(self, int choices) noexcept nogil:
        return find_pairs(self, choices)

    cdef void collect_threats(self, int left) noexcept nogil:
        find_threats(self, left)

    cdef bint pay(self, int choices, uint64_t* killed) noexcept nogil:
        """Charge for the threats that have weights, and return whether the son lives."""
        return True


cdef inline int closed_halves(Steps self, int v) noexcept nogil:
    """Return which halves of v cannot be kept, or -1 if an entry at v would kill another choice."""
    cdef const uint64_t* kills = self.kills + 2 * v * self.kill_words
    cdef int word
    if self.kill_words == 1:
        return -1 if kills[0] & ~(<uint64_t>3 << v) else <int>(kills[0] >> v)
    for word in range(self.kill_words):
        if kills[word] & ~bits_between(v, v + 2, word, self.kill_words):
            return -1
    return kills[v // 64] >> v % 64 & 1 | (kills[(v + 1) // 64] >> (v + 1) % 64 & 1) << 1


cdef inline void renumber(Steps self, int v, int keeps, const uint64_t* killed) noexcept nogil:
    """Renumber the cuts, without the killed choices and the halves of v that are not kept."""
    cdef uint64_t kept[KILLED_WORDS]
    cdef uint8_t* renumbered = self.choice.renumbered
    cdef int cuts = choices_in(self.label) + 3, first = 0, word
    cdef unsigned left = v, right = v + 1
    for word in range(KILLED_WORDS):
        kept[word] = ~killed[word]
    kept[left // 64] &= ~(<uint64_t>(not keeps & KEEPS_LEFT) << left % 64)
    kept[right // 64] &= ~(<uint64_t>(not keeps & KEEPS_RIGHT) << right % 64)
    count_below(renumbered, kept, cuts)
    self.choice.v = v
    while first < cuts:
        pass_cuts(self.passed + first, renumbered + first, first, v)
        first += VECTOR


cdef inline void pass_cuts(
    uint16_t* passed, const uint8_t* renumbered, uint8_t first, uint8_t v
) noexcept nogil:
    """Renumber one vector of the father's cuts. The compiler vectorises the loop."""
    cdef uint16_t found[VECTOR]
    cdef uint8_t cut = first, ours, above
    cdef int j
    for j in range(VECTOR):
        ours = renumbered[j] ^ (renumbered[j] ^ renumbered[j + 1]) & -(cut > v)
        above = renumbered[j + 1] ^ (renumbered[j + 1] ^ renumbered[j + 2]) & -(cut >= v)
        found[j] = ours | MERGED & -(ours == above)
        cut += 1
    memcpy(passed, found, sizeof(found))


cdef inline bint survives(Steps self, int choices, uint64_t* killed) noexcept nogil:
    """Find the threats that are now certain, and return whether the son lives.

    In an insertion tree, a threat of one entry kills only its sites.
    """
    cdef Interval moved[TOP]
    cdef const ThreatGroup* group
    cdef const Interval* threat
    cdef const Move* move
    cdef const Kind* kind
    cdef const Kind* new
    cdef size_t g, t
    cdef int word
    for g in range(self.group_count):
        group = <const ThreatGroup*>self.groups.data + g
        kind = self.program.kinds + group.kind
        move = move_at(&self.program, kind.fatal)
        while move < move_at(&self.program, kind.stored):
            new = self.program.kinds + move.kind
            self.work += MOVE_WORK // 2 * group.count
            for t in range(group.count):
                threat = group.threats + t * self.stride
                if move.matches and not takes(threat + kind.next, self.taken):
                    continue
                if not make(move, new.size, self.program.strict, threat, &self.choice, moved):
                    continue
                if not is_certain(&self.program, new, moved, choices):
                    continue
                if not self.has_sites or not new.needed:
                    return False
                for word in range(self.kill_words):
                    killed[word] |= bits_between(
                        moved[new.next].low, moved[new.next].high, word, KILLED_WORDS
                    )
            move = after(&self.program, move)
    return True


cdef inline bint find_pairs(Steps self, int choices) noexcept nogil:
    """Fill the son's masks. Return whether every choice that needs an entry can still get one."""
    cdef const Corner* corners = <const Corner*>self.corners.data
    cdef Box* boxes = <Box*>self.boxes.data
    cdef const ThreatGroup* group
    cdef const Interval* threat
    cdef const Move* move
    cdef const Kind* kind
    cdef size_t new = self.given_boxes, g, t
    cdef int sides = self.father_sides, words = mask_words(choices), side
    for t in range(new):
        sides |= 1 << boxes[t].side
    for g in range(self.group_count):
        group = <const ThreatGroup*>self.groups.data + g
        kind = self.program.kinds + group.kind
        move = move_at(&self.program, kind.stored)  # the matching move is stored first
        if kind.needed != 3 or not is_pair(&self.program, move.kind):
            continue
        side = FALLING if move.kind == self.program.falling else RISING
        for t in range(group.count):
            threat, boxes[new].side = group.threats + t * self.stride, side
            if takes(threat + kind.next, self.taken) and make(
                move, 2, self.program.strict, threat, &self.choice, &boxes[new].lower
            ):
                new, sides = new + 1, sides | 1 << side
    if not sides:
        return True
    self.work += self.corner_count + 2 * MOVE_WORK * new + 3 * min(choices, 32)
    self.pairs.choices, self.pairs.words = choices, words
    if words == 1:
        fill_masks(&self.pairs, corners, self.corner_count, self.passed, boxes, new, 1)
        if sides == 3 and not self.has_sites and (new or self.taken < 0):
            if has_a_circle(&self.pairs, self.optional):
                return False
    else:
        fill_masks(&self.pairs, corners, self.corner_count, self.passed, boxes, new, words)
    self.pairs.sides = sides
    self.pairs_changed |= new > 0
    return True


cdef inline void find_threats(Steps self, int left) noexcept nogil:
    """Collect the son's threats, other than the pairs."""
    cdef Interval moved[TOP]
    cdef const ThreatGroup* group
    cdef const Interval* threat
    cdef const Move* move
    cdef const Kind* kind
    cdef const Kind* new
    cdef size_t g, t
    for g in range(self.group_count):
        group = <const ThreatGroup*>self.groups.data + g
        kind = self.program.kinds + group.kind
        move = move_at(&self.program, kind.stored)
        while move < move_at(&self.program, kind.bands):
            new = self.program.kinds + move.kind
            if new.needed > left or is_pair(&self.program, move.kind):
                pass
            elif not move.matches and is_unshaded(kind):
                let_pass(self, group, move)
            else:
                for t in range(group.count):
                    threat = group.threats + t * self.stride
                    self.work += MOVE_WORK // 4
                    if not move.matches or takes(threat + kind.next, self.taken):
                        self.work += MOVE_WORK
                        if make(move, new.size, self.program.strict, threat, &self.choice, moved):
                            add_candidate(self, move.kind, moved)
            move = after(&self.program, move)


cdef inline void let_pass(Steps self, const ThreatGroup* group, const Move* move) noexcept nogil:
    """Renumber threats that the entry passes by. Only a merged cut can empty one."""
    cdef Interval moved[TOP]
    cdef int size = self.program.kinds[group.kind].size, width = (size + LANES - 1) // LANES
    cdef PendingThreats* waiting = pending_of(self, group.kind)
    cdef uint64_t* to = <uint64_t*>self.renumbered.data + self.old_words
    cdef const Interval* threat
    cdef uint64_t lows = 0, highs = 0, merged, lanes
    cdef size_t t
    cdef unsigned j
    waiting.old, waiting.old_words = group.words, <uint32_t>(group.count * width)
    if not self.is_unmoved:
        self.work += MOVE_WORK // 2 * group.count
        waiting.old = to
        for t in range(group.count):
            threat, merged, lanes = group.threats + t * self.stride, 0, 0
            for j in reversed(range(<unsigned>size)):
                lows = lows << 16 | self.passed[threat[j].low]
                highs = highs << 16 | self.passed[threat[j].high]
                lanes = lanes << 16 | TOP
                merged |= (lows | highs) & MERGED
                to[j // LANES] = (lows & lanes) << 8 | ~highs & lanes
            if not merged:
                to += width
            elif make(move, size, self.program.strict, threat, &self.choice, moved):
                self.work += MOVE_WORK
                add_candidate(self, group.kind, moved)
        waiting.old_words = <uint32_t>(to - waiting.old)
    self.old_words += waiting.old_words + 1
