"""A rule whose nodes combine a label for each set of patterns with further words.

A label dies when it passes its allowance. The clauses decide whether its node dies too.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ...._rows.wide import bits_of, gathered, words_of
from ...._runtime import costs, memory, work
from ...._runtime.threads import Pieces
from ...._runtime.types import Array
from ...sized import DEAD, NO_MASKS, ROOT
from ...tree_kind import TreeKind
from ..stepping.expansion import Edges, Expansion, Packed, share_among
from ..stepping.labels import Labels
from ..stepping.threats import Threats
from .clauses import Clauses, may_hold
from .derive import Derivation
from .marks import CappedSum, Marks
from .priced import PricedExpansion

AnyExpansion: TypeAlias = Expansion | PricedExpansion
_PIECE = 1 << 16  # edges at a time, so that temporary arrays stay in the cache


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


def _gathered(bits: Array, mask: Any) -> Array:
    return gathered(bits & mask, mask)


class JointSites(JointDerivation):
    """The insertion tree under several upper bounds, each of which has its own active sites.

    A node keeps a mask for each label, over the places where any label has a site. The node's own
    active sites are the places where the labels that have a site there meet the clauses.
    """

    def __init__(
        self,
        tree: TreeKind,
        threats: Sequence[Threats],
        capped_sums: Sequence[CappedSum],
        clauses: Clauses,
        n: int,
        workers: int | None,
    ) -> None:
        words = n // 64 + 1
        expansions: list[AnyExpansion] = [Expansion(each, words, workers) for each in threats]
        expansions += [PricedExpansion(capped, words, n) for capped in capped_sums]
        super().__init__(tree, expansions, clauses, n, len(expansions) * words)

    def root(self) -> Joint:
        root = super().root()
        root.lines[ROOT, len(root.labels) :: self._mask_words] = 1
        return root

    def _active(self, masks: Array) -> Any:
        """Return the active sites, from bits indexed by node, label and place.

        A label without a site at some place would pass its bound there.
        """
        ends = [np.where(own, 0, 1 << 62) for own in masks.swapaxes(0, 1)]
        return may_hold(self._clauses, ends, ends) & masks.any(axis=1)

    def sons(self, nodes: Joint, m: int) -> tuple[Edges, Joint]:
        k, words, left = len(nodes.labels), self._mask_words, self._n - m - 1
        packed = nodes.lines[:, k:].reshape(-1, k, words)
        used = int.from_bytes(
            np.bitwise_or.reduce(packed, (0, 1)).astype("<u8").tobytes(), "little"
        )
        width = max(1, used.bit_length())
        masks = bits_of(packed, width)
        active = self._active(masks)
        fathers, places = np.nonzero(active)
        total, cells = len(fathers), len(fathers) * k * (width + 1)
        work.spend(costs.SITE_BIT * cells)
        memory.require(32 * cells)

        doubled = np.arange(width + 1) - (np.arange(width + 1) > places[:, None])
        masks = np.take_along_axis(masks[fathers], doubled[:, None], -1)
        labels, numbers = list[Packed](), np.zeros((total, k), np.uint64)
        for at, expansion in enumerate(self._expansions):
            own, starts = masks[:, at], expansion.starts(nodes.labels[at])
            sites = np.cumsum(own, axis=1, dtype=np.int16) - 1
            taking = np.flatnonzero(own[np.arange(total), places])
            edges = (
                starts[nodes.lines[fathers[taking], at].astype(int)] + sites[taking, places[taking]]
            )
            wanted, found = np.zeros(starts[-1], np.uint8), Labels()
            wanted[edges] = True
            _, sons, survivors, _ = expansion.expand(
                nodes.labels[at], found, left, wanted, self._bar
            )
            labels.append(Packed(*found.since(0)))
            numbers[taking, at] = sons[edges]
            own[taking] &= np.take_along_axis(
                bits_of(survivors[edges], width + 1), sites[taking], 1
            )
            own &= (numbers[:, [at]] != DEAD) & (left > 0)

        living = np.flatnonzero(self._active((numbers != DEAD)[..., None]))
        staying = _gathered(self._active(masks), np.take_along_axis(active[fathers], doubled, 1))
        masks = words_of(_gathered(masks, masks.any(axis=1, keepdims=True)), words)
        kept = np.hstack([numbers, masks.reshape(total, k * words)])[living]
        sons, lines = self._numbered(total, {0: (living, kept)}, kept.shape[1])
        starts = np.append(0, np.cumsum(active.sum(axis=1), dtype=np.int64))
        edges_found = Edges(starts, sons, words_of(staying, words).astype(np.uint64))
        return self._note(edges_found, 32 * cells), Joint(labels, lines)
