"""Marks: small numbers kept beside a label, by which a rule reads statistics or kills nodes."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._runtime.types import Array
from . import diagonal
from .views import TreeKind

# The letter of a slot tree's edge is made of these. In the other trees it is the choice.
KEEPS_LEFT, KEEPS_RIGHT, FIRST_SLOT, LAST_SLOT = 1, 2, 4, 8
_MARK_BITS = 16

# From arrays of marks and letters, the entries placed and those left: the next marks and the gains.
Read: TypeAlias = Callable[[Array, Array, int, int], tuple[Any, Any]]


class Reader(NamedTuple):
    """Adds up a statistic along a path of a tree, from the mark 0."""

    read: Read
    by_side: bool = False  # its letter is the entry's side of the diagonal


class Condition(NamedTuple):
    """What a reader must find."""

    reader: Reader
    value: int
    most_gain: Callable[[int, int], int]  # from the entries that are left, and n
    modulus: int = 0


def letters_of(tree: TreeKind, edges: Array, edge_counts: Array) -> Array:
    """From each edge's number among those of its label."""
    if tree != TreeKind.SLOT:
        return edges
    letters: Array = edges & 3 | FIRST_SLOT * (edges < 4) | LAST_SLOT * (edges >= edge_counts - 4)
    return letters


class Marks:
    """A node has a word for each condition, with its mark and total, and then the diagonal's."""

    def __init__(self, conditions: Sequence[Condition], with_sides: bool) -> None:
        self._conditions = conditions
        self.with_sides = with_sides or any(each.reader.by_side for each in conditions)

    def at_root(self, n: int) -> Array:
        return np.zeros(len(self._conditions) + self.with_sides * (n // 64 + 1), np.uint64)

    def advance(self, marks: Array, letters: Array, m: int, n: int) -> tuple[Array, Array]:
        """Change each line of marks by its letter. Return which may meet the conditions, and the
        sides."""
        sides = np.empty(len(marks) * self.with_sides, np.int8)
        if self.with_sides:
            diagonal.advance(marks[:, len(self._conditions) :], letters, sides)
        alive = np.ones(len(marks), np.bool_)
        for words, condition in zip(marks.view(np.int64).T, self._conditions, strict=False):
            reader, value, most_gain, modulus = condition
            mark, gain = reader.read(
                words & (1 << _MARK_BITS) - 1, sides if reader.by_side else letters, m, n - m
            )
            total = (words >> _MARK_BITS) + gain
            if modulus:
                total %= modulus
            if not modulus or m + 1 == n:
                alive &= (total <= value) & (total >= value - most_gain(n - m - 1, n))
            words[:] = total << _MARK_BITS | mark
        return alive, sides
