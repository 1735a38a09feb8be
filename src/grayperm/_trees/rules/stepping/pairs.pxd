# Threats of two entries are kept as the set of pairs of choices that they forbid (docs/rules.md).
#
# Each choice has two masks over the choices from itself up. One has the partners that may not come
# after it, for 12. The other has those that may not come before it, for 21. Lower bits are ignored.
#
# A label stores only the masks that differ from the one before, as the differing bits with the
# choice in the top byte. So a set has one form, and a simple set is short at any length.
from libc.stdint cimport uint16_t, uint64_t, uint8_t
from libc.string cimport memset

from ...._runtime.bits cimport count_below, lowest_bit
from .kinds cimport TOP, Interval

cdef enum:
    RISING, FALLING

cdef enum:
    MAX_MASK_WORDS = 5
    CHOICE_SHIFT = 56

# The set of pairs is the sum, modulo 2, of the quadrants above some corners. A corner is two cuts,
# so a step renumbers it like any threat, and no mask has to be compacted.
cdef struct Corner:
    uint8_t side
    uint8_t lower
    uint8_t upper

cdef struct Box:
    int side
    Interval lower
    Interval upper

# If masks have several words, the choices between two cuts share one line of masks. Otherwise each
# choice has its own.
cdef struct Pairs:
    int choices
    int words
    int lines
    int sides  # a bit for RISING and for FALLING, set if it may have a pair
    bint strict
    uint8_t line_of[TOP + 1]
    uint8_t first_of[TOP + 1]
    uint64_t masks[(TOP + 1) * 2 * MAX_MASK_WORDS]


cdef inline int mask_words(int choices) noexcept nogil:
    return <unsigned>(choices + 64 - CHOICE_SHIFT) // 64 + 1


cdef inline uint64_t bits_from(int cut, int word, int words) noexcept nogil:
    if words == 1:
        return ~<uint64_t>0 << cut
    return 0 if cut >= 64 * (word + 1) else ~<uint64_t>0 << max(0, cut - 64 * word)


cdef inline uint64_t bits_between(int low, int high, int word, int words) noexcept nogil:
    return bits_from(low, word, words) & ~bits_from(high, word, words)


cdef inline int line_of(const Pairs* pairs, int choice, int words) noexcept nogil:
    return choice if words == 1 else pairs.line_of[choice]


cdef inline int first_of(const Pairs* pairs, int line, int words) noexcept nogil:
    return line if words == 1 else pairs.first_of[line]


cdef inline size_t read_corners(
    Corner* corners, int side, const uint64_t* stored, const uint64_t* end, int choices
) noexcept nogil:
    cdef int words = mask_words(choices), word
    cdef uint64_t bits, edges, carry
    cdef size_t count = 0
    while stored < end:
        carry = 0
        for word in range(words):
            bits = stored[word]
            edges = (bits ^ bits << 1 ^ carry) & ~bits_from(choices, word, words)
            carry = bits >> 63
            while edges:
                corners[count] = Corner(
                    side, stored[words - 1] >> CHOICE_SHIFT, 64 * word + lowest_bit(edges)
                )
                edges, count = edges & (edges - 1), count + 1
        stored += words
    return count


cdef inline void find_kills(
    uint64_t* kills, const Corner* corners, size_t count, int choices, int words
) noexcept nogil:
    """Write, for each choice v, the mask of choices that an entry there would kill, with v doubled.

    The masks stand at every second place of `kills`. The places between are scratch space.
    """
    cdef uint64_t right, left
    cdef Corner corner
    cdef size_t j
    cdef int v, word
    memset(kills, 0, 2 * choices * words * sizeof(uint64_t))
    for word in range(words):
        for j in range(count):
            corner = corners[j]
            v = corner.upper if corner.side == FALLING else corner.lower
            kills[(2 * v + corner.side) * words + word] ^= bits_from(
                corner.lower if corner.side == FALLING else corner.upper + 1, word, words
            )
        right = left = 0
        for v in range(choices):
            right ^= kills[(2 * v + RISING) * words + word]
            left ^= kills[(2 * v + FALLING) * words + word]
            kills[2 * v * words + word] = (
                left & ~bits_from(v + 1, word, words)
                | right & bits_between(v + 1, choices + 1, word, words)
            )


cdef inline void end_a_line(uint64_t* lasts, unsigned cut) noexcept nogil:
    if cut:
        lasts[(cut - 1) // 64] |= <uint64_t>1 << (cut - 1) % 64


cdef inline void share_lines(
    Pairs* pairs, const Corner* corners, size_t count, const uint16_t* passed, const Box* boxes,
    size_t new,
) noexcept nogil:
    cdef uint64_t lasts[MAX_MASK_WORDS]  # a bit for the last choice of each line
    cdef size_t j
    cdef int lines = 0, word
    for word in range(MAX_MASK_WORDS):
        lasts[word] = 0
    end_a_line(lasts, pairs.choices)
    for j in range(count):
        end_a_line(lasts, <uint8_t>passed[corners[j].lower])
    for j in range(new):
        end_a_line(lasts, boxes[j].lower.low)
        end_a_line(lasts, boxes[j].lower.high)
    count_below(pairs.line_of, lasts, pairs.choices + 1)
    for word in range(MAX_MASK_WORDS):
        while lasts[word]:
            lines += 1
            pairs.first_of[lines] = 64 * word + lowest_bit(lasts[word]) + 1
            lasts[word] &= lasts[word] - 1
    pairs.lines = lines


cdef inline void fill_masks(
    Pairs* pairs, const Corner* corners, size_t count, const uint16_t* passed, const Box* boxes,
    size_t new, int words,
) noexcept nogil:
    """Fill the son's masks from the father's corners, renumbered by `passed`, and the new boxes."""
    cdef uint64_t* masks
    cdef uint64_t bits, rising, falling
    cdef size_t j
    cdef int line, word
    pairs.lines = pairs.choices
    if words > 1:
        share_lines(pairs, corners, count, passed, boxes, new)
    memset(pairs.masks, 0, 2 * pairs.lines * words * sizeof(uint64_t))
    for word in range(words):
        masks = pairs.masks + word
        for j in range(count):
            line = line_of(pairs, <uint8_t>passed[corners[j].lower], words)
            bits = bits_from(<uint8_t>passed[corners[j].upper], word, words)
            masks[(2 * line + corners[j].side) * words] ^= bits
        rising = falling = 0
        for line in range(pairs.lines):
            rising ^= masks[(2 * line + RISING) * words]
            falling ^= masks[(2 * line + FALLING) * words]
            masks[(2 * line + RISING) * words] = rising
            masks[(2 * line + FALLING) * words] = falling
        for j in range(new):
            bits = bits_between(boxes[j].upper.low, boxes[j].upper.high, word, words)
            for line in range(
                line_of(pairs, boxes[j].lower.low, words),
                line_of(pairs, boxes[j].lower.high, words),
            ):
                masks[(2 * line + boxes[j].side) * words] |= bits


cdef inline size_t write_masks(
    const Pairs* pairs, int side, uint64_t* stored, int words
) noexcept nogil:
    """Store the masks of one side in a label, and return the number of words."""
    cdef const uint64_t* mask = pairs.masks + side * words
    cdef uint64_t before[MAX_MASK_WORDS]
    cdef uint64_t change, any_change
    cdef size_t used = 0
    cdef int choices = pairs.choices, strict = pairs.strict, line, first, word
    for word in range(words):
        before[word] = 0
    for line in range(pairs.lines):
        first, any_change = first_of(pairs, line, words), 0
        for word in range(words):
            change = mask[word] ^ before[word]
            change &= bits_between(first + strict, choices, word, words)
            stored[used + word], before[word] = change, mask[word]
            any_change |= change
        stored[used + words - 1] |= <uint64_t>first << CHOICE_SHIFT
        used += words * (any_change != 0)
        mask += 2 * words
    return used


cdef inline bint forbids_all(
    const Pairs* pairs, int side, Interval lower, Interval upper, int words
) noexcept nogil:
    cdef int line = line_of(pairs, lower.low, words), first = lower.low, word
    cdef unsigned last = upper.high - 1
    cdef uint64_t wanted
    word = 0 if words == 1 else last // 64
    if not pairs.masks[(2 * line + side) * words + word] >> last % 64 & 1:
        return False  # the pair that lies furthest apart usually decides
    while first < lower.high:
        for word in range(words):
            wanted = bits_between(max(upper.low, first + pairs.strict), upper.high, word, words)
            if wanted & ~pairs.masks[(2 * line + side) * words + word]:
                return False
        line += 1
        first = first_of(pairs, line, words)
    return True


cdef inline bint has_a_circle(const Pairs* pairs, int first) noexcept nogil:
    """Return whether the forbidden pairs leave no order in which to fill the choices from `first`
    on.

    All of those get entries, so each pair says that one waits for the other. We peel off those that
    wait for none. That can take a pass for each choice, so it is done only for masks of one word.
    """
    cdef uint64_t waiting = bits_between(first, pairs.choices, 0, 1), before = 0
    cdef uint64_t rest, held, bit, waits
    cdef const uint64_t* masks
    while waiting != before:
        before, rest, held = waiting, waiting, 0
        while rest:
            masks = &pairs.masks[2 * lowest_bit(rest)]
            bit = rest & (0 - rest)
            rest ^= bit
            waits = 0 - <uint64_t>((held & bit | masks[RISING] & rest) != 0)
            held |= masks[FALLING] & waits
            waiting ^= bit & ~waits
    return waiting != 0
