"""The accumulators of the statistics, which add them up along a path of a tree.

A step comes after m entries, with `left` to go. An accumulator gets arrays of marks and letters. It
returns its next marks, and what the step adds to the statistic.
"""

from functools import partial
from typing import Any

import numpy as np

from ..._runtime.memory import PastALimit
from ..._runtime.types import Array
from ..._trees.tree_kind import (
    FIRST_SLOT,
    KEEPS_LEFT,
    KEEPS_RIGHT,
    LAST_SLOT,
    MARK_BITS,
    Accumulator,
    Letter,
)

Found = tuple[Any, Any]
_of_choices = partial(Accumulator, letter=Letter.CHOICE)
_of_sides = partial(Accumulator, letter=Letter.SIDE)


# In the prefix tree, the letter v takes the v-th smallest unused value. Most marks are a cut: the
# number of unused values below some earlier entry.


@_of_choices
def inversions(mark: Array, v: Array, m: int, left: int) -> Found:
    return 0, v


@_of_choices
def parity(odd: Array, v: Array, m: int, left: int) -> Found:
    odd = (odd + v) & 1
    return odd, odd * (left == 1)


@_of_choices
def descents(last: Array, v: Array, m: int, left: int) -> Found:
    return v, v < last


@partial(_of_choices, needs_depth=True)
def major_index(last: Array, v: Array, m: int, left: int) -> Found:
    return v, m * (v < last)


@_of_choices
def major_index_from_the_right(last: Array, v: Array, m: int, left: int) -> Found:
    return v, left * (v < last)


@_of_choices
def peaks(mark: Array, v: Array, m: int, left: int) -> Found:
    last, rose = divmod(mark, 2)
    return 2 * v + (m > 0) * (v >= last), rose * (v < last)


@_of_choices
def left_to_right_maxima(largest: Array, v: Array, m: int, left: int) -> Found:
    return np.maximum(v, largest - 1), v >= largest


@_of_choices
def takes_choice_0(mark: Array, v: Array, m: int, left: int) -> Found:
    return 0, v == 0


@_of_choices
def wrong_turns(last: Array, v: Array, m: int, left: int) -> Found:
    return v, (m > 0) & ((v < last) == (m % 2 == 1))


@_of_choices
def sum_splits(largest: Array, v: Array, m: int, left: int) -> Found:
    largest = np.maximum(v, largest - 1)
    return largest, (largest == 0) & (left > 1)


@_of_sides
def on_the_diagonal(mark: Array, side: Array, m: int, left: int) -> Found:
    return 0, side == 0


@_of_sides
def above_the_diagonal(mark: Array, side: Array, m: int, left: int) -> Found:
    return 0, side > 0


@partial(_of_choices, needs_depth=True)
def position(followed: Array, v: Array, m: int, left: int) -> Found:
    """Add up one value's position. The mark is its rank among the unused, from 1, and then 0."""
    taken = v + 1 == followed
    return np.where(taken, 0, followed - (v + 1 < followed)), m * taken


# In the slot tree, an entry has a larger neighbour on each side where it keeps a slot. A mark has a
# bit for each end of the row whose entry is placed.
_LEFT_END, _RIGHT_END = 1, 2


def _has(letter: Array, bits: int, without: int = 0) -> Any:
    return letter & (bits | without) == bits


def _ends_taken(ends: Array, letter: Array) -> Any:
    """Return the ends of the row that this entry takes."""
    first, last = _has(letter, FIRST_SLOT, KEEPS_LEFT), _has(letter, LAST_SLOT, KEEPS_RIGHT)
    return (_LEFT_END * first | _RIGHT_END * last) & ~ends


def slot_edges(bits: int, without: int = 0) -> Accumulator:
    return _of_choices(lambda mark, letter, m, left: (0, _has(letter, bits, without)))


@_of_choices
def slot_peaks(ends: Array, letter: Array, m: int, left: int) -> Found:
    taken = _ends_taken(ends, letter)
    return ends | taken, _has(letter, 0, KEEPS_LEFT | KEEPS_RIGHT) & (taken == 0)


@_of_choices
def slot_left_to_right_minima(ends: Array, letter: Array, m: int, left: int) -> Found:
    return ends | _ends_taken(ends, letter) & _LEFT_END, _has(letter, FIRST_SLOT) & (ends == 0)


@_of_choices
def slot_wrong_turns(ends: Array, letter: Array, m: int, left: int) -> Found:
    taken, rises = _ends_taken(ends, letter), _has(letter, KEEPS_RIGHT)
    no_turn = _has(letter, KEEPS_LEFT) != rises
    return ends | taken, (taken == _LEFT_END) & ~rises | (taken == 0) & no_turn


@_of_choices
def slot_sum_splits(ends: Array, letter: Array, m: int, left: int) -> Found:
    only_at_the_end = _has(letter, FIRST_SLOT | LAST_SLOT) & (ends == 0)
    return ends | _ends_taken(ends, letter) & _RIGHT_END, only_at_the_end & (m > 0)


@partial(Accumulator, letter=Letter.EDGE)
def slot_parity(mark: Array, edge: Array, m: int, left: int) -> Found:
    """Keep the parity in bit 0, and in a bit for each slot that of the entries right of it."""
    odd, slots, v = mark & 1, mark >> 1, edge >> 2
    if v.max(initial=0) > MARK_BITS - 3:
        raise PastALimit(f"a parity can be tracked for {MARK_BITS - 2} slots")
    own, keeps_left, keeps_right = slots >> v & 1, edge & 1, edge >> 1 & 1
    halves = (own ^ 1) & keeps_left | (own & keeps_right) << keeps_left
    slots = ~slots & (1 << v) - 1 | (halves | slots >> v + 1 << keeps_left + keeps_right) << v
    return slots << 1 | odd ^ own, (odd ^ own) * (left == 1)


# In the involution tree, the mark says that the step is the second of a pair.


@_of_choices
def pairs(second: Array, v: Array, m: int, left: int) -> Found:
    return (v > 0) * (1 - second), second


@_of_choices
def involution_cycles(second: Array, v: Array, m: int, left: int) -> Found:
    return (v > 0) * (1 - second), 1 - second


@_of_choices
def odd_pairs(mark: Array, v: Array, m: int, left: int) -> Found:
    odd, second = divmod(mark, 2)
    odd = odd ^ second
    return 2 * odd + (v > 0) * (1 - second), odd * (left == 1)


# In the insertion tree, a site's price is what a new maximum there adds. Sites count from the
# right. The site just taken appears twice among the prices, once for each side of the new maximum.
_of_sites = partial(Accumulator, letter=Letter.SITE)


def _sites_and_gain(prices: Array, taken: Array) -> Found:
    return np.arange(prices.shape[1]) - taken[:, None], prices[np.arange(len(taken)), taken]


@_of_sites
def site_inversions(prices: Array, taken: Array, m: int, left: int) -> Found:
    beyond, gain = _sites_and_gain(prices, taken)
    return prices + (beyond > 0), gain


@_of_sites
def site_descents(prices: Array, taken: Array, m: int, left: int) -> Found:
    """Price descents: a new maximum adds one, unless it goes into a descent or at the end."""
    beyond, gain = _sites_and_gain(prices, taken)
    return np.select([beyond == 0, beyond == 1], [0, 1], prices), gain
