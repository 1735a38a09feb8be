"""A joint rule whose nodes carry marks beside their labels."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...._runtime import costs, memory, work
from ...._runtime.threads import Pieces
from ...._runtime.types import Array
from ...levels import DEAD, NO_MASKS, ROOT
from ..stepping.expansion import Edges, Expansion, Packed, share_among
from ..stepping.labels import Labels
from ..stepping.threats import Threats
from .clauses import Clauses, may_hold
from .joint import Joint, JointDerivation
from .marks import Marks

_PIECE = 1 << 16  # edges at a time, so that temporary arrays stay in the cache


class JointMarks(JointDerivation):
    """A joint derivation with marks. The first label gives the choices, so it must stay alive."""

    def __init__(
        self,
        threats: Sequence[Threats],
        marks: Marks,
        clauses: Clauses,
        n: int,
        workers: int | None,
    ) -> None:
        expansions = [Expansion(each, 0, workers) for each in threats]
        super().__init__(threats[0].tree, expansions, clauses, n, marks.words)
        self._marks, self._workers = marks, workers

    def _living(self, lines: Array, certain: Sequence[Array], left: int) -> Array:
        """Return the indices of the nodes that may still meet the clauses.

        `certain` has the occurrences of the first few labels. Nothing is known yet of the others.
        """
        k, numbers = len(self._expansions), lines.view(np.int64).T
        lows: list[Any] = [each[own] for each, own in zip(certain, numbers, strict=False)]
        highs: list[Any] = [1 << 62] * k if left or len(lows) < k else lows
        lows = lows + [0] * (k - len(lows))
        marks_lows, marks_highs = self._marks.bounds(lines[:, k:], left)
        verdicts = may_hold(self._clauses, lows + marks_lows, highs + marks_highs)
        return np.flatnonzero(np.broadcast_to(verdicts, len(lines)))

    def _ending(self, nodes: Joint) -> tuple[Array, tuple[Array, ...]]:
        leaves, found = super()._ending(nodes)
        return leaves, (*found, *self._marks.bounds(nodes.lines[:, len(found) :], 0)[0])

    def sons(self, nodes: Joint, m: int) -> tuple[Edges, Joint]:
        """Advance the marks first and then each label, so that no label is made for a dead node."""
        k, left, numbers = len(nodes.labels), self._n - m - 1, nodes.lines.view(np.int64).T
        label_starts = [e.starts(p) for e, p in zip(self._expansions, nodes.labels, strict=True)]
        counts = np.diff(label_starts[0])[numbers[0]]
        starts = np.append(0, np.cumsum(counts))
        total, line_bytes = int(starts[-1]), nodes.lines[0].nbytes + 16
        work.expect(marking := costs.MARKED_EDGE * total * nodes.lines.shape[1] / 2)
        work.spend(marking)
        memory.require(total * line_bytes)
        sides = np.empty(total, np.int8) if self._marks.with_sides else NO_MASKS
        # For each piece, its living edges and their sons.
        kept: dict[int, tuple[Array, Array]] = {}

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
            if self._marks.every_length:
                found.add(expansion.root(left))
            for _, lines in kept.values():
                wanted[lines.view(np.int64)[:, at]] = True
            sons = expansion.expand(nodes.labels[at], found, left, wanted[:-1], self._bar).sons
            sons = np.append(sons, np.uint32(DEAD))  # index -1 stands for a dead label's edge
            labels.append(Packed(*found.since(0)))
            certain.append(expansion.occurrences(labels[at]))
            for first, (edges, lines) in kept.items():
                lines[:, at] = sons[lines.view(np.int64)[:, at]]
                if at in (0, k - 1):
                    alive = self._living(lines, certain, left)
                    kept[first] = edges[alive], lines.take(alive, axis=0)
        if self._marks.every_length:  # the new root comes first, under an extra edge
            kept[-1] = np.array([total]), self._root_lines()[ROOT:]
        sons, lines = self._numbered(total + 1, kept, nodes.lines.shape[1])
        sons = sons[:total]
        passing = total * line_bytes + 8 * lines.nbytes + 3 * sum(p.words.nbytes for p in labels)
        return self._note(Edges(starts, sons, NO_MASKS, sides), passing), Joint(labels, lines)
