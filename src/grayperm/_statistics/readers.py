"""The statistics that can be read along a path of a tree, one step at a time.

A step comes after m entries, with `left` to go. A reader keeps one small number, its mark. From
arrays of marks and letters it gives its next mark, and what the step adds to the statistic.
"""

from typing import Any

import numpy as np

from .._patterns.symmetry import COMPLEMENT, IDENTITY, REVERSE, Symmetry
from .._rules.marks import FIRST_SLOT, KEEPS_LEFT, KEEPS_RIGHT, LAST_SLOT, Read, Reader
from .._rules.views import TreeKind
from .._runtime.types import Array
from .names import image_of

Found = tuple[Any, Any]


# In the prefix tree a letter v takes the v-th smallest unused value. A mark is mostly a cut: how
# many unused values lie below some entry.


def _inversions(mark: Array, v: Array, m: int, left: int) -> Found:
    return 0, v


def _descents(last: Array, v: Array, m: int, left: int) -> Found:
    return v, v < last


def _major_index(last: Array, v: Array, m: int, left: int) -> Found:
    return v, m * (v < last)


def _major_index_from_the_right(last: Array, v: Array, m: int, left: int) -> Found:
    return v, left * (v < last)


def _peaks(mark: Array, v: Array, m: int, left: int) -> Found:
    last, rose = divmod(mark, 2)
    return 2 * v + (m > 0) * (v >= last), rose * (v < last)


def _left_to_right_maxima(largest: Array, v: Array, m: int, left: int) -> Found:
    return np.maximum(v, largest - 1), v >= largest


def _takes_choice_0(mark: Array, v: Array, m: int, left: int) -> Found:
    return 0, v == 0


def _wrong_turns(last: Array, v: Array, m: int, left: int) -> Found:
    return v, (m > 0) & ((v < last) == (m % 2 == 1))


def _sum_splits(largest: Array, v: Array, m: int, left: int) -> Found:
    largest = np.maximum(v, largest - 1)
    return largest, (largest == 0) & (left > 1)


def _on_the_diagonal(mark: Array, side: Array, m: int, left: int) -> Found:
    return 0, side == 0


def _above_the_diagonal(mark: Array, side: Array, m: int, left: int) -> Found:
    return 0, side > 0


def _position(followed: Array, v: Array, m: int, left: int) -> Found:
    """Of one value. The mark is its rank among the unused ones, from 1, and 0 once it is taken."""
    taken = v + 1 == followed
    return np.where(taken, 0, followed - (v + 1 < followed)), m * taken


# In the slot tree an entry's neighbour is larger where it keeps a slot. A mark has a bit for each
# end of the row that has its entry.
_LEFT_END, _RIGHT_END = 1, 2


def _has(letter: Array, bits: int, without: int = 0) -> Any:
    return letter & (bits | without) == bits


def _ends_taken(ends: Array, letter: Array) -> Any:
    """Those that the entry itself takes."""
    first, last = _has(letter, FIRST_SLOT, KEEPS_LEFT), _has(letter, LAST_SLOT, KEEPS_RIGHT)
    return (_LEFT_END * first | _RIGHT_END * last) & ~ends


def _counting(bits: int, without: int = 0) -> Read:
    return lambda mark, letter, m, left: (0, _has(letter, bits, without))


def _slot_peaks(ends: Array, letter: Array, m: int, left: int) -> Found:
    taken = _ends_taken(ends, letter)
    return ends | taken, _has(letter, 0, KEEPS_LEFT | KEEPS_RIGHT) & (taken == 0)


def _slot_left_to_right_minima(ends: Array, letter: Array, m: int, left: int) -> Found:
    return ends | _ends_taken(ends, letter) & _LEFT_END, _has(letter, FIRST_SLOT) & (ends == 0)


def _slot_wrong_turns(ends: Array, letter: Array, m: int, left: int) -> Found:
    taken, rises = _ends_taken(ends, letter), _has(letter, KEEPS_RIGHT)
    no_turn = _has(letter, KEEPS_LEFT) != rises
    return ends | taken, (taken == _LEFT_END) & ~rises | (taken == 0) & no_turn


def _slot_sum_splits(ends: Array, letter: Array, m: int, left: int) -> Found:
    only_at_the_end = _has(letter, FIRST_SLOT | LAST_SLOT) & (ends == 0)
    return ends | _ends_taken(ends, letter) & _RIGHT_END, only_at_the_end & (m > 0)


# In the involution tree the mark says that the step is the second of a pair.


def _pairs(second: Array, v: Array, m: int, left: int) -> Found:
    return (v > 0) * (1 - second), second


def _involution_cycles(second: Array, v: Array, m: int, left: int) -> Found:
    return (v > 0) * (1 - second), 1 - second


POSITION = Reader(_position)
_READERS: dict[TreeKind, dict[str, Reader]] = {
    TreeKind.PREFIX: {
        "inversions": Reader(_inversions),
        "parity": Reader(_inversions),
        "descents": Reader(_descents),
        "major_index": Reader(_major_index),
        "major_index_from_the_right": Reader(_major_index_from_the_right),
        "peaks": Reader(_peaks),
        "right_to_left_minima": Reader(_takes_choice_0),
        "left_to_right_maxima": Reader(_left_to_right_maxima),
        "fixed_points": Reader(_on_the_diagonal, by_side=True),
        "excedances": Reader(_above_the_diagonal, by_side=True),
        "up_down": Reader(_wrong_turns),
        "sum_indecomposable": Reader(_sum_splits),
    },
    TreeKind.SLOT: {
        "descents": Reader(_counting(KEEPS_LEFT)),
        "valleys": Reader(_counting(KEEPS_LEFT | KEEPS_RIGHT)),
        "peaks": Reader(_slot_peaks),
        "right_to_left_maxima": Reader(_counting(LAST_SLOT, without=KEEPS_RIGHT)),
        "left_to_right_minima": Reader(_slot_left_to_right_minima),
        "up_down": Reader(_slot_wrong_turns),
        "sum_indecomposable": Reader(_slot_sum_splits),
    },
    TreeKind.INVOLUTION: {
        "fixed_points": Reader(_takes_choice_0),
        "excedances": Reader(_pairs),
        "parity": Reader(_pairs),
        "cycles": Reader(_involution_cycles),
    },
    TreeKind.INSERTION: {},
}


def _from_the_top(read: Read) -> Read:
    return lambda mark, v, m, left: read(mark, left - 1 - v, m, left)


def _from_the_right(read: Read) -> Read:
    swapped = np.array([(letter & 0b0101) << 1 | (letter & 0b1010) >> 1 for letter in range(16)])
    return lambda mark, letter, m, left: read(mark, swapped[letter], m, left)


# The image of a tree's rows that has its choices numbered from the other end.
_MIRRORS = {TreeKind.PREFIX: (COMPLEMENT, _from_the_top), TreeKind.SLOT: (REVERSE, _from_the_right)}


def reader_of(name: str, tree: TreeKind, symmetry: Symmetry) -> Reader | None:
    """For a tree whose rows the symmetry turns into those of the class, if there is one."""
    wanted = image_of(name, symmetry)
    for known, reader in _READERS[tree].items():
        if image_of(known, IDENTITY) == wanted:
            return reader
        if tree in _MIRRORS and not reader.by_side:
            mirror, mirrored = _MIRRORS[tree]
            if image_of(known, mirror) == wanted:
                return Reader(mirrored(reader.read))
    return None
