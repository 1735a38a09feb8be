"""Marks: small numbers kept beside a label, by which a rule adds up statistics."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...._runtime.types import Array
from ...accumulator import MARK_BITS, Accumulator, Letter
from ...tree_kind import TreeKind
from . import tracking
from .trackers import Tracker


class CappedSum(NamedTuple):
    accumulator: Accumulator | Tracker
    cap: int  # the total stops here, since larger values are all alike
    # A bound on the rest of the sum, from the entries left and n.
    most_gain: Callable[[int, int], int]


class Marks:
    """The marks of a node: a word for each sum, with its mark and total, then the diagonal's mask.

    The marks of trackers follow. With `every_length`, paths begin on every level. A last word is
    then 0 at a root, and alternates between 1 and 2 below it.
    """

    def __init__(
        self,
        tree: TreeKind,
        capped_sums: Sequence[CappedSum],
        with_sides: bool,
        n: int,
        every_length: bool,
    ) -> None:
        self._tree, self._capped_sums, self._n = tree, capped_sums, n
        self.every_length = every_length
        letters = (getattr(capped.accumulator, "letter", None) for capped in capped_sums)
        self.with_sides = with_sides or Letter.SIDE in letters
        self._sides = slice(len(capped_sums), len(capped_sums) + self.with_sides * (n // 64 + 1))
        self._tracked, end = {}, self._sides.stop
        for at, (tracker, *_) in enumerate(capped_sums):
            if not isinstance(tracker, Accumulator):
                steps = tracker.at_length(n)
                self._tracked[at], end = (steps, slice(end, end + steps.words)), end + steps.words
        self.words = end + every_length

    def advance(self, marks: Array, edges: Array, edge_counts: Array, m: int) -> Array:
        """Advance each row of marks along its edge, and return the sides of the diagonal."""
        sides = np.empty(len(marks) * self.with_sides, np.int8)
        if self.with_sides:
            tracking.advance_sides(marks[:, self._sides], edges, sides)
        letters = {Letter.SIDE: sides, Letter.EDGE: edges}
        depth: Any = marks.view(np.int64)[:, -1] if self.every_length else m
        for at, (accumulator, cap, _) in enumerate(self._capped_sums):
            words = marks.view(np.int64)[:, at]
            if isinstance(accumulator, Accumulator):
                step, letter, _ = accumulator
                if letter not in letters:
                    letters[letter] = self._tree.letters(edges, edge_counts)
                mark, gain = step(words & (1 << MARK_BITS) - 1, letters[letter], depth, self._n - m)
            else:
                steps, own = self._tracked[at]
                mark, gain = 0, steps.advance(marks[:, own], words, edges, m)
            words[:] = np.minimum((words >> MARK_BITS) + gain << MARK_BITS | mark, cap << MARK_BITS)
        if self.every_length:
            depth[:] = depth % 2 + 1
        return sides

    def bounds(self, marks: Array, left: int) -> tuple[list[Array], list[Array]]:
        """Return a lower and an upper bound on each final total."""
        lows = list(marks.view(np.int64).T[: len(self._capped_sums)] >> MARK_BITS)
        gains = (capped.most_gain(left, self._n) for capped in self._capped_sums)
        return lows, [low + gain for low, gain in zip(lows, gains, strict=True)]
