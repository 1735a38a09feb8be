"""A rule whose nodes combine a label for each set of patterns with further words.

A label dies when it passes its allowance. The clauses decide whether its node dies too.
"""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from ...._runtime.types import Array
from ...levels import DEAD, ROOT
from ...tree_kind import TreeKind
from ..stepping.expansion import Expansion, Packed
from ..stepping.labels import Labels
from .clauses import Clauses
from .derive import Derivation
from .priced import PricedExpansion

AnyExpansion: TypeAlias = Expansion | PricedExpansion


class Joint(NamedTuple):
    labels: list[Packed]
    # uint64: for each node, the number of each of its labels, and then its other words.
    lines: Array


class JointDerivation(Derivation[Joint]):
    """A derivation whose nodes have a label of each expansion, then `words` words of a subclass."""

    def __init__(
        self,
        tree: TreeKind,
        expansions: Sequence[AnyExpansion],
        clauses: Clauses,
        n: int,
        words: int,
    ) -> None:
        super().__init__(tree, clauses, n, sites=True)
        self._expansions, self._words = expansions, words

    def _root_lines(self) -> Array:
        lines = np.zeros((2, len(self._expansions) + self._words), np.uint64)
        lines[ROOT, : len(self._expansions)] = ROOT
        return lines

    def root(self) -> Joint:
        labels = [Packed.of_one(each.root(self._n)) for each in self._expansions]
        return Joint(labels, self._root_lines())

    def only(self, nodes: Joint, node: int) -> Joint:
        lines, k = nodes.lines[[DEAD, node]], len(nodes.labels)
        labels = [
            packed.only(label)
            for packed, label in zip(nodes.labels, lines[ROOT].tolist(), strict=False)
        ]
        lines[ROOT, :k] = lines[ROOT, :k] != DEAD
        return Joint(labels, lines)

    def _ending(self, nodes: Joint) -> tuple[Array, tuple[Array, ...]]:
        numbers = nodes.lines.view(np.int64).T
        parts = zip(self._expansions, nodes.labels, numbers, strict=False)
        found = tuple(expansion.occurrences(packed)[own] for expansion, packed, own in parts)
        leaves = nodes.labels[0].choices()[numbers[0]] == 0
        leaves[DEAD] = False
        return leaves, found

    def _numbered(
        self, total: int, kept: dict[int, tuple[Array, Array]], width: int
    ) -> tuple[Array, Array]:
        """Number the distinct nodes. Return the son of each edge, and the nodes."""
        different, sons = Labels(), np.zeros(total, np.uint32)
        for first in sorted(kept):
            edges, lines = kept.pop(first)
            keys, numbers = np.empty((len(lines), 1 + width), np.uint64), np.empty(len(lines), "u4")
            keys[:, 1:] = lines
            different.add_lines(keys, numbers)
            sons[edges] = numbers
        found = np.zeros((different.count, width), np.uint64)
        found[1:] = different.since(1)[0].reshape(-1, 1 + width)[:, 1:]
        return sons, found
