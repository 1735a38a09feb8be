"""Marks: small numbers kept beside a label, by which a rule reads statistics or kills nodes."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from .._runtime.types import Array
from .._trees.readers import Letter, Reader
from . import diagonal

_MARK_BITS = 16


class Condition(NamedTuple):
    """What a reader must find."""

    reader: Reader
    value: int
    most_gain: Callable[[int, int], int]  # from the entries that are left, and n


class Marks:
    """A node has a word for each condition, with its mark and total, and then the diagonal's."""

    def __init__(self, conditions: Sequence[Condition], with_sides: bool) -> None:
        self._conditions = conditions
        self.with_sides = with_sides or any(c.reader.letter == Letter.SIDE for c in conditions)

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
            (read, letter), value, most_gain = condition
            mark, gain = read(
                words & (1 << _MARK_BITS) - 1, sides if letter == Letter.SIDE else letters, m, n - m
            )
            total = (words >> _MARK_BITS) + gain
            alive &= (total <= value) & (total >= value - most_gain(n - m - 1, n))
            words[:] = total << _MARK_BITS | mark
        return alive, sides
