"""The step of a rule that allows some occurrences (docs/rules.md).

A label's spare is the number of occurrences that it may still add. A threat that the spare can
afford has a weight, and if it has one entry it is a price on its choices. Any other threat is
fatal, and is left to Steps.

So a label with nothing to spare is a plain label of Steps. Any other has the bit HAS_SPARE, and
ends with: its weighted threats, each after a word with its kind and weight; a word for each choice
that has a price; and a word with the counts of those and the spare.
"""
cimport cython
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

from ...._runtime.native cimport Buffer, reserve
from .covering cimport copy, has_looser, part_of, sort, sorts_before
from .expander cimport MOVE_WORK, SON_WORK, new_candidate
from .kinds cimport (
    MAX_THREAT_WORDS, TOP, Interval, Kind, Move, after, interval_of,
    is_certain, is_pair, is_unshaded, make, move_at, pack, width_of,
)
from .labels cimport MAX_LABEL_WORDS, choices_in, head_of, words_in
from .pairs cimport FALLING, RISING, Box, forbids_all
from .steps cimport Steps, takes

import numpy as np

from ...._runtime.memory import PastALimit

cdef uint64_t HAS_SPARE = (<uint64_t>MAX_LABEL_WORDS + 1) << 8


@cython.final
cdef class WeightedSteps(Steps):
    cdef int64_t allowance
    cdef int64_t spare
    cdef int64_t prices[TOP + 1]
    cdef Buffer weighted  # for each: its kind and weight, and then its intervals
    cdef size_t weighted_count

    cdef int64_t son_spare
    cdef int64_t son_prices[TOP + 1]
    cdef Buffer records  # the son's threats: a kind, the intervals padded with zeros, a weight
    cdef size_t record_count
    cdef int record_words

    def __init__(self, threats):
        super().__init__(threats)
        self.allowance, self.record_words = threats.allowance, self.most_words + 2

    def __dealloc__(self):
        free(self.weighted.data)
        free(self.records.data)

    def root(self, int n):
        """Return the root. Each group of the plain root has one threat, which gets the weight 1."""
        plain = super().root(n)
        cdef uint64_t[::1] words = np.append(plain, np.uint64(self.allowance))
        cdef size_t at = 1, end = len(plain)
        while at < end:
            words[at], at = words[at] >> 32 << 32 | 1, at + 1 + <uint32_t>words[at]
        words[0] = head_of(choices_in(&words[0]), end + 1) | HAS_SPARE
        words[end] |= <uint64_t>end << 32
        return np.asarray(words)

    cdef int unpack(self, const uint64_t* label) except -1 nogil:
        cdef const uint64_t* last = label + words_in(label) - 1
        self.weighted_words = last[0] >> 32 & MAX_LABEL_WORDS if label[0] & HAS_SPARE else 0
        self.given_boxes = 0
        Steps.unpack(self, label)
        if not self.weighted_words:
            return 0
        cdef const uint64_t* at = last + 1 - self.weighted_words
        cdef const uint64_t* prices = last - (last[0] >> 56)
        cdef size_t most = self.weighted_words + self.standing.shape[0], moves = 0
        cdef Py_ssize_t j
        self.spare, self.weighted_count = <uint32_t>last[0], 0
        reserve(&self.weighted, most * self.stride * sizeof(Interval))
        while at < prices:
            moves += add_weighted(self, at[0] >> 32, <uint32_t>at[0], at + 1)
            at += 1 + width_of(self.program.kinds + (at[0] >> 32))
        for j in range(self.standing.shape[0]):
            moves += add_weighted(self, self.standing[j], 1, NULL)
        memset(self.prices, 0, choices_in(label) * sizeof(int64_t))
        for j in range(last - prices):
            self.prices[prices[j] >> 32] = <uint32_t>prices[j]
        reserve(&self.records, moves * self.record_words * sizeof(uint64_t))
        reserve(&self.candidates, (self.candidate_room + moves * self.record_words) * 8)
        reserve(&self.boxes, (self.threats + moves + 2 * TOP) * sizeof(Box))
        return 0

    cdef bint pay(self, int choices, uint64_t* killed) noexcept nogil:
        """Charge for the occurrences that are now certain, and return whether the son lives.

        In a slot tree or a prefix tree every choice will get an entry, so its price is paid in
        advance.
        """
        cdef const unsigned char* renumbered = self.choice.renumbered
        cdef int v = self.taken, c, kept = 0
        self.son_spare = self.spare
        for c in range(choices_in(self.label) + 1):
            self.son_prices[kept] = self.prices[c - (c > v)]
            kept = renumbered[c + 1]
        kept = 1 if self.has_sites else renumbered[v + 2] - renumbered[v]
        self.son_spare -= kept * self.prices[v]
        add_prices(self, choices)
        if self.son_spare < 0:
            return False
        if self.has_sites:
            kept = 0
            for c in range(choices):
                killed[c // 64] |= <uint64_t>(self.son_prices[c] > self.son_spare) << c % 64
                self.son_prices[kept] = self.son_prices[c]
                kept += not killed[c // 64] >> c % 64 & 1
        return True

    cdef int inherit(self, int choices, int left) except -1 nogil:
        if not self.weighted_words:
            return Steps.inherit(self, choices, left)
        cdef uint64_t* record
        cdef size_t t
        cdef int sides, width
        choices *= left > 0
        self.work += SON_WORK + 2 * choices
        move_weighted(self, left)
        find_fatal(self, choices)
        if left >= 2 and not self.fill_pairs(choices):
            return False
        for t in range(self.record_count):
            record = record_at(self, t)
            if is_fatal(self, record) and not is_pair(&self.program, <int>record[0]):
                width = width_of(self.program.kinds + record[0])
                copy(new_candidate(self, <int>record[0], width), record + 1, width)
        self.collect_threats(left)
        sides = self.pairs.sides
        self.make_son(choices)
        if self.son_spare:
            append_weights(self, choices, sides)
        return True


cdef inline size_t add_weighted(
    WeightedSteps self, int number, int weight, const uint64_t* words
) noexcept nogil:
    """Unpack one weighted threat. Return a bound on the threats that it can give a son."""
    cdef const Kind* kind = self.program.kinds + number
    cdef Interval* threat = <Interval*>self.weighted.data + self.weighted_count * self.stride
    cdef int j
    threat[0] = Interval(number, weight)
    for j in range(kind.size):
        if words == NULL:
            threat[1 + j] = Interval(0, choices_in(self.label))
        else:
            threat[1 + j] = interval_of(words, j)
    self.weighted_count += 1
    return 2 + (kind.covers - kind.bands) // 2


cdef inline bint moves_to(
    WeightedSteps self, const Interval* threat, const Move* move, Interval* moved
) noexcept nogil:
    self.work += MOVE_WORK // 2
    if move.matches and not takes(threat + 1 + self.program.kinds[threat.low].next, self.taken):
        return False
    cdef int size = self.program.kinds[move.kind].size
    return make(move, size, self.program.strict, threat + 1, &self.choice, moved)


cdef inline void add_prices(WeightedSteps self, int choices) noexcept nogil:
    cdef Interval moved[TOP]
    cdef const Interval* threat
    cdef const Move* move
    cdef const Kind* new
    cdef int64_t weight
    cdef size_t t
    cdef int c
    for t in range(self.weighted_count):
        threat = <const Interval*>self.weighted.data + t * self.stride
        move, weight = move_at(&self.program, self.program.kinds[threat.low].fatal), threat.high
        while move < move_at(&self.program, self.program.kinds[threat.low].stored):
            new = self.program.kinds + move.kind
            if (not new.needed or is_unshaded(new)) and moves_to(self, threat, move, moved):
                if not new.needed:
                    self.son_spare -= weight * is_certain(&self.program, new, moved, choices)
                elif not self.has_sites:
                    self.son_spare -= weight * (moved[0].high - moved[0].low)
                if new.needed and not self.program.strict:
                    for c in range(moved[0].low, moved[0].high):
                        self.son_prices[c] += weight
            move = after(&self.program, move)


cdef inline uint64_t* record_at(WeightedSteps self, size_t t) noexcept nogil:
    return <uint64_t*>self.records.data + t * self.record_words


cdef inline uint64_t* weight_of(WeightedSteps self, uint64_t* record) noexcept nogil:
    """Return the address of a record's weight. Its upper half is set if the threat is fatal."""
    return record + self.record_words - 1


cdef inline bint is_fatal(WeightedSteps self, uint64_t* record) noexcept nogil:
    return weight_of(self, record)[0] >> 32 > 0


cdef inline void move_weighted(WeightedSteps self, int left) noexcept nogil:
    """List the son's threats in order, merging equal ones by adding their weights."""
    cdef Interval moved[TOP]
    cdef const Interval* threat
    cdef const Move* move
    cdef uint64_t* record
    cdef uint64_t* last
    cdef size_t count = 0, t
    for t in range(self.weighted_count):
        threat = <const Interval*>self.weighted.data + t * self.stride
        move = move_at(&self.program, self.program.kinds[threat.low].stored)
        while move < move_at(&self.program, self.program.kinds[threat.low].bands):
            if self.program.kinds[move.kind].needed <= left and moves_to(self, threat, move, moved):
                record, count = record_at(self, count), count + 1
                memset(record, 0, self.record_words * sizeof(uint64_t))
                record[0], weight_of(self, record)[0] = move.kind, threat.high
                pack(record + 1, moved, self.program.kinds[move.kind].size)
            move = after(&self.program, move)
    sort(record_at(self, 0), count * self.record_words, self.record_words)
    self.work += 3 * MOVE_WORK * count
    self.record_count = min(count, <size_t>1)
    for t in range(1, count):
        record, last = record_at(self, t), record_at(self, self.record_count - 1)
        if sorts_before(last, record, self.record_words - 1):
            copy(last + self.record_words, record, self.record_words)
            self.record_count += 1
        else:
            weight_of(self, last)[0] += weight_of(self, record)[0]


cdef inline int64_t weight_over(
    WeightedSteps self, const uint64_t* part, uint64_t kind, size_t end
) noexcept nogil:
    """Add up the weights of the first `end` threats of this kind that hold these intervals."""
    cdef int width = width_of(self.program.kinds + kind)
    cdef uint64_t* other
    cdef int64_t weight = 0
    cdef size_t t
    for t in range(end):
        other = record_at(self, t)
        if other[0] == kind and has_looser(part, other + 1, other + 1 + width, width):
            weight += <uint32_t>weight_of(self, other)[0]
    self.work += 2 * end
    return weight


cdef inline void give_box(
    WeightedSteps self, int side, Interval lower, Interval upper
) noexcept nogil:
    cdef Box* box = <Box*>self.boxes.data + self.given_boxes
    box.side, box.lower, box.upper = side, lower, upper
    self.given_boxes += 1


cdef inline void find_fatal(WeightedSteps self, int choices) noexcept nogil:
    """Mark the threats that the spare cannot afford.

    A threat that becomes an occurrence also completes all that cover it. And a slot whose price
    exceeds the spare can take no second entry, higher or lower.
    """
    cdef uint64_t part[MAX_THREAT_WORDS]
    cdef const int32_t* cover
    cdef const Kind* kind
    cdef uint64_t* record
    cdef int64_t weight, total = 0
    cdef size_t t
    cdef int c
    self.given_boxes = 0
    for t in range(self.record_count):
        total += weight_of(self, record_at(self, t))[0]
    for t in range(self.record_count if total > self.son_spare else 0):
        record = record_at(self, t)
        kind, weight = self.program.kinds + record[0], weight_of(self, record)[0]
        if weight <= self.son_spare:  # a looser threat of the same kind sorts before it
            weight += weight_over(self, record + 1, record[0], t)
        cover = self.program.code + kind.covers
        while weight <= self.son_spare and cover < self.program.code + kind.end:
            part_of(part, record + 1, cover + 1, self.program.kinds[cover[0]].size)
            weight += weight_over(self, part, cover[0], t)
            cover += 1 + self.program.kinds[cover[0]].size
        if weight > self.son_spare:
            weight_of(self, record)[0] |= <uint64_t>1 << 32
            if is_pair(&self.program, <int>record[0]):
                c = FALLING if <int>record[0] == self.program.falling else RISING
                give_box(self, c, interval_of(record + 1, 0), interval_of(record + 1, 1))
    for c in range(choices if self.has_slots else 0):
        if self.son_prices[c] > self.son_spare:
            give_box(self, RISING, Interval(c, c + 1), Interval(c, c + 1))
            give_box(self, FALLING, Interval(c, c + 1), Interval(c, c + 1))
            self.son_prices[c] = 0


cdef inline bint is_forbidden(
    WeightedSteps self, const uint64_t* part, int number, const uint64_t* son, int sides
) noexcept nogil:
    """Return whether a fatal threat of the son holds these intervals of a kind."""
    cdef const uint64_t* at = son + 1
    cdef int side = FALLING if number == self.program.falling else RISING
    self.work += MOVE_WORK // 2
    if is_pair(&self.program, number):
        return sides >> side & 1 and forbids_all(
            &self.pairs, side, interval_of(part, 0), interval_of(part, 1), self.pairs.words
        )
    while at < son + words_in(son) and <int>(at[0] >> 32) != number:
        at += 1 + <uint32_t>at[0]
    return at < son + words_in(son) and has_looser(
        part, at + 1, at + 1 + <uint32_t>at[0], width_of(self.program.kinds + number)
    )


cdef inline int append_weights(WeightedSteps self, int choices, int sides) except -1 nogil:
    """Append the weighted threats to the new son, unless its fatal ones rule them out."""
    cdef uint64_t part[MAX_THREAT_WORDS]
    cdef size_t plain = words_in(self.room_for_son(1)), used = plain, priced = 0, t
    cdef uint64_t* son = self.room_for_son(plain + self.record_count * self.record_words + TOP)
    cdef const int32_t* cover
    cdef const Kind* kind
    cdef uint64_t* record
    cdef bint is_out
    cdef int c
    for t in range(self.record_count):
        record = record_at(self, t)
        kind = self.program.kinds + record[0]
        is_out = is_fatal(self, record) or is_forbidden(self, record + 1, record[0], son, sides)
        cover = self.program.code + kind.covers
        while not is_out and cover < self.program.code + kind.end:
            part_of(part, record + 1, cover + 1, self.program.kinds[cover[0]].size)
            is_out = is_forbidden(self, part, cover[0], son, sides)
            cover += 1 + self.program.kinds[cover[0]].size
        if not is_out:
            son[used] = record[0] << 32 | weight_of(self, record)[0]
            memcpy(son + used + 1, record + 1, width_of(kind) * sizeof(uint64_t))
            used += 1 + width_of(kind)
    for c in range(choices if not self.program.strict else 0):
        if self.son_prices[c] and not (self.has_slots and takes_one_entry(self, c, sides)):
            son[used], used, priced = <uint64_t>c << 32 | self.son_prices[c], used + 1, priced + 1
    if used >= MAX_LABEL_WORDS:
        with gil:
            raise PastALimit("a label has room for only so many threats")
    son[used] = <uint64_t>priced << 56 | <uint64_t>(used + 1 - plain) << 32 | self.son_spare
    son[0] = head_of(choices, used + 1) | HAS_SPARE
    return 0


cdef inline bint takes_one_entry(WeightedSteps self, int slot, int sides) noexcept nogil:
    cdef Interval own = Interval(slot, slot + 1)
    return (
        sides == 3 and forbids_all(&self.pairs, RISING, own, own, self.pairs.words)
        and forbids_all(&self.pairs, FALLING, own, own, self.pairs.words)
    )
