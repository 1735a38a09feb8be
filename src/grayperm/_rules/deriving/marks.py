"""Marks: small numbers kept beside a label, by which a rule adds up statistics."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..._runtime.types import Array
from ..._trees.readers import MARK_BITS, Letter, Reader, letters_of
from ..._trees.tree_kind import TreeKind
from . import diagonal


class Tally(NamedTuple):
    reader: Reader
    cap: int  # past which its total no longer matters
    most_gain: Callable[[int, int], int]  # from the entries that are left, and n


class Marks:
    """A node has a word for each tally, with its mark and total, and then the diagonal's."""

    def __init__(self, tree: TreeKind, tallies: Sequence[Tally], with_sides: bool, n: int) -> None:
        self._tree, self._tallies, self._n = tree, tallies, n
        self.with_sides = with_sides or any(t.reader.letter == Letter.SIDE for t in tallies)
        self.words = len(tallies) + self.with_sides * (n // 64 + 1)

    def advance(self, marks: Array, edges: Array, edge_counts: Array, m: int) -> Array:
        """Change each line of marks by its edge. Return the sides."""
        sides = np.empty(len(marks) * self.with_sides, np.int8)
        if self.with_sides:
            diagonal.advance(marks[:, len(self._tallies) :], edges, sides)
        letters = {Letter.SIDE: sides, Letter.EDGE: edges}
        for words, ((read, letter), cap, _) in zip(
            marks.view(np.int64).T, self._tallies, strict=False
        ):
            if letter not in letters:
                letters[letter] = letters_of(self._tree, edges, edge_counts)
            mark, gain = read(words & (1 << MARK_BITS) - 1, letters[letter], m, self._n - m)
            words[:] = np.minimum((words >> MARK_BITS) + gain << MARK_BITS | mark, cap << MARK_BITS)
        return sides

    def bounds(self, marks: Array, left: int) -> tuple[list[Array], list[Array]]:
        """On where each total will end."""
        lows = list(marks.view(np.int64).T[: len(self._tallies)] >> MARK_BITS)
        gains = (tally.most_gain(left, self._n) for tally in self._tallies)
        return lows, [low + gain for low, gain in zip(lows, gains, strict=True)]
