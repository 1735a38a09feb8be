"""A rule whose nodes are several things at once: a label for each set of patterns, and marks.

A label that dies has passed its allowance, and only the clauses say whether its node dies with it.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._runtime import costs, memory, work
from .._runtime.threads import Pieces
from .._runtime.types import Array
from .._trees.levels import DEAD, NO_MASKS, ROOT
from .clauses import Clauses, may_hold
from .derive import Derivation
from .expansion import Edges, Expansion, Packed, share_among
from .labels import Labels
from .marks import Marks
from .threats import Threats

_PIECE = 1 << 16  # edges, whose temporaries stay in the cache


class Joint(NamedTuple):
    labels: list[Packed]
    # Of uint64: for each node, the number of each of its labels, and then its other words.
    lines: Array


class JointDerivation(Derivation[Joint]):
    """The first label must live, and gives the choices."""

    def __init__(
        self,
        threats: Sequence[Threats],
        marks: Marks,
        clauses: Clauses,
        n: int,
        sites: bool,
        workers: int | None,
    ) -> None:
        super().__init__(threats[0].tree, clauses, n, sites)
        self._expansions = [Expansion(each, self._mask_words, workers) for each in threats]
        self._marks, self._workers = marks, workers

    def root(self) -> Joint:
        lines = np.zeros((2, len(self._expansions) + self._marks.words), np.uint64)
        lines[ROOT, : len(self._expansions)] = ROOT
        return Joint([Packed.of_one(each.root(self._n)) for each in self._expansions], lines)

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

    def _living(self, lines: Array, certain: Sequence[Array], left: int) -> Array:
        """The lines that may meet the clauses. `certain` has the occurrences of the first labels,
        and nothing is known yet of the others."""
        k, numbers = len(self._expansions), lines.view(np.int64).T
        lows: list[Any] = [each[own] for each, own in zip(certain, numbers, strict=False)]
        highs: list[Any] = [1 << 62] * k if left or len(lows) < k else lows
        lows = lows + [0] * (k - len(lows))
        marks_lows, marks_highs = self._marks.bounds(lines[:, k:], left)
        verdicts = may_hold(self._clauses, lows + marks_lows, highs + marks_highs)
        return np.flatnonzero(np.broadcast_to(verdicts, len(lines)))

    def sons(self, nodes: Joint, m: int) -> tuple[Edges, Joint]:
        """The marks go first, and then each label, so that none is made for a node that is dead."""
        k, left, numbers = len(nodes.labels), self._n - m - 1, nodes.lines.view(np.int64).T
        label_starts = [e.starts(p) for e, p in zip(self._expansions, nodes.labels, strict=True)]
        counts = np.diff(label_starts[0])[numbers[0]]
        starts = np.append(0, np.cumsum(counts))
        total, line_bytes = int(starts[-1]), nodes.lines[0].nbytes + 16
        work.spend(costs.MARKED_EDGE * total * nodes.lines.shape[1] / 2)
        memory.require(total * line_bytes)
        sides = np.empty(total, np.int8) if self._marks.with_sides else NO_MASKS
        kept: dict[int, tuple[Array, Array]] = {}  # edges, and the lines of their sons

        def advance(pieces: Pieces) -> None:
            for first, end in pieces:
                fathers = np.repeat(np.arange(first, end), counts[first:end])
                choices = np.arange(starts[first], starts[end]) - starts[fathers]
                lines = nodes.lines.take(fathers, axis=0)
                found_sides = self._marks.advance(lines[:, k:], choices, counts[fathers], m)
                if self._marks.with_sides:
                    sides[starts[first] : starts[end]] = found_sides
                alive = self._living(lines, [], left)
                lines, choices = lines.take(alive, axis=0), choices[alive]
                for own, its_starts in zip(lines.view(np.int64).T, label_starts, strict=False):
                    own[:] = np.where(own == DEAD, -1, its_starts[own] + choices)
                kept[first] = starts[first] + alive, lines

        piece = max(1, _PIECE * len(counts) // (1 + total))
        share_among(self._workers, advance, len(counts), piece)
        labels, certain = list[Packed](), list[Array]()
        for at, expansion in enumerate(self._expansions):
            wanted, found = np.zeros(label_starts[at][-1] + 1, np.uint8), Labels()
            for _, lines in kept.values():
                wanted[lines.view(np.int64)[:, at]] = True
            sons = expansion.expand(nodes.labels[at], found, left, wanted[:-1], self._bar).sons
            sons = np.append(sons, np.uint32(DEAD))  # for the edge -1
            labels.append(Packed(*found.since(0)))
            certain.append(expansion.occurrences(labels[at]))
            for first, (edges, lines) in kept.items():
                lines[:, at] = sons[lines.view(np.int64)[:, at]]
                if at in (0, k - 1):
                    alive = self._living(lines, certain, left)
                    kept[first] = edges[alive], lines.take(alive, axis=0)
        sons, lines = self._numbered(total, kept, nodes.lines.shape[1])
        passing = total * line_bytes + 8 * lines.nbytes + 3 * sum(p.words.nbytes for p in labels)
        return self._note(Edges(starts, sons, NO_MASKS, sides), passing), Joint(labels, lines)

    def _numbered(
        self, total: int, kept: dict[int, tuple[Array, Array]], width: int
    ) -> tuple[Array, Array]:
        """The son of each edge, and the different lines."""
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
