"""Derives a succession rule: level by level, the sons of every label, with equal ones merged."""

import threading
from math import inf
from typing import Any, NamedTuple

import numpy as np

from .._runtime import costs, memory, work
from .._runtime.progress import progress_bar
from .._runtime.threads import Pieces, share, worth_using
from .._runtime.types import Array
from .._trees.levels import DEAD, NO_MASKS
from .._trees.readers import TreeKind, letters_of
from .dead_ends import dead_ends
from .expander import Expander
from .involution_steps import InvolutionSteps
from .labels import Labels
from .marks import Marks
from .steps import Steps
from .threats import Threats

_PIECE_WORDS = 1 << 14  # of the sons that a thread holds at one time
_PIECES_PER_THREAD = 2
_MARKED_PIECE = 1 << 16  # edges, whose temporaries stay in the cache
_FIRST_CHECK = 64  # labels, from which dead ends are worth looking for
_CHECK_STEP = 1.5
_EVERY_EDGE = np.zeros(0, np.uint8)


class Edges(NamedTuple):
    """As in a Level."""

    starts: Array
    sons: Array
    survivors: Array = NO_MASKS
    sides: Array = NO_MASKS  # int8: of the diagonal, if the marks tell that


class Rule(NamedTuple):
    tree: TreeKind
    levels: list[Edges]
    leaves: Array  # bool: which labels of the last level are rows
    finite: bool = False  # every level has the same edges, at any length
    dead_sons: bool = False  # a site of an insertion tree may have no son, for a mesh pattern


class Nodes(NamedTuple):
    """The different nodes of one level, from the dead one on."""

    words: Array
    places: Array  # where each label starts, and the last ends
    marked: Array | None = None  # for each node, its label and marks; otherwise a node is a label

    def only(self, node: int) -> "Nodes":
        label, marked = node, None
        if self.marked is not None:
            label, marked = int(self.marked[node, 0]), self.marked[[DEAD, node]]
            marked[1, 0] = 1
        return _one_label(self.words[self.places[label] : self.places[label + 1]], marked)

    def choices(self) -> Array:
        return self.words[self.places[:-1]].astype(np.uint8)

    def leaves(self) -> Array:
        finished: Array = self.choices() == 0
        finished[DEAD] = False
        return finished if self.marked is None else finished[self.marked[:, 0]]


class Derivation:
    """The work on one rule for the length n. With `sites` it notes which survive, as rows need."""

    def __init__(
        self,
        threats: Threats,
        marks: Marks | None,
        n: int,
        *,
        sites: bool = False,
        workers: int | None = 1,
    ) -> None:
        assert n <= costs.LONGEST_DERIVED or threats.tree == TreeKind.SLOT
        self._threats, self._marks, self._n, self._workers = threats, marks, n, workers
        self._tree = threats.tree
        self._mask_words = n // 64 + 1 if sites and self._tree == TreeKind.INSERTION else 0
        self._idle = [self._expander()]
        self._edge_bytes = 0
        self._bar: Any = None

    def _expander(self) -> Expander:
        return (InvolutionSteps if self._tree == TreeKind.INVOLUTION else Steps)(self._threats)

    def root(self) -> Nodes:
        marked = None
        if self._marks:
            marked = np.tile(np.append(np.uint64(0), self._marks.at_root(self._n)), (2, 1))
            marked[1, 0] = 1
        return _one_label(self._idle[0].root(self._n), marked)

    def rule(self, top: Nodes | None = None, depth: int = 0, *, every_length: bool = False) -> Rule:
        """Of the whole tree, or below a node.

        With `every_length`, and no marks, label 1 of level m is the root for the length n - m.
        """
        nodes, n = self.root() if top is None else top, self._n
        with progress_bar(total=n - depth, unit=" levels", miniters=0) as self._bar:
            levels, nodes, finite = self._shared_levels(nodes, depth)
            for m in range(depth + len(levels), n):
                labels = Labels()
                if every_length:
                    labels.add(self._idle[0].root(n - m - 1))
                edges, nodes = self.sons(nodes, m, labels)
                levels.append(edges)
        arrays = {id(level.sons): level.sons for level in levels if self._mask_words}
        dead_sons = not all(sons.all() for sons in arrays.values())
        return Rule(self._tree, levels, nodes.leaves(), finite, dead_sons)

    def _shared_levels(self, top: Nodes, depth: int) -> tuple[list[Edges], Nodes, bool]:
        """The levels that share one numbering, so that each label is done once.

        A label of a slot tree has the same sons on every level. So has one of an insertion tree,
        until a threat can need more entries than are left.
        """
        n, longest = self._n, self._threats.longest
        end = {TreeKind.SLOT: n, TreeKind.INSERTION: n - max(1, longest - 1)}.get(self._tree, 0)
        if self._marks or end <= depth:
            return [], top, False
        labels, parts, counts = Labels(), list[Edges](), [0]
        labels.add(top.words[top.places[1] :])
        next_check = (
            _FIRST_CHECK if self._tree == TreeKind.SLOT and self._threats.classical else inf
        )
        while depth + len(parts) < end and labels.count > counts[-1]:
            counts.append(labels.count)
            left, wanted = n - depth - len(parts) - 1, _EVERY_EDGE
            fathers = Nodes(*labels.since(counts[-2]))
            if labels.count >= next_check and left > max(longest, len(parts)):
                next_check = _CHECK_STEP * labels.count
                dead = dead_ends(_edge_counts(parts), _sons(parts), labels.count)[counts[-2] :]
                wanted = np.repeat(~dead, np.diff(self._starts(fathers))).view(np.uint8)
            parts.append(self._expand(fathers, labels, left, wanted))
        if end == n:  # only their choices matter now, so each is cut down to that
            nodes = Nodes(labels.choices(), np.arange(labels.count + 1))
        else:
            nodes = Nodes(*labels.since(0))
        left = n - depth - len(parts)
        # Nothing was cut off for want of entries, if enough were still left at the end.
        finite = labels.count == counts[-1] and left > max(longest, int(nodes.choices().max()))
        del labels
        counts += counts[-1:] * (end - depth - len(parts))
        return _joined(parts, counts[1:]), nodes, finite

    def sons(self, nodes: Nodes, m: int, labels: Labels) -> tuple[Edges, Nodes]:
        """The edges from some nodes of level m, and the nodes that they lead to."""
        if nodes.marked is not None:
            return self._marked_sons(nodes, nodes.marked, m, labels)
        edges = self._expand(nodes, labels, self._n - m - 1)
        return edges, Nodes(*labels.since(0))

    def _marked_sons(
        self, nodes: Nodes, marked: Array, m: int, labels: Labels
    ) -> tuple[Edges, Nodes]:
        """The marks go first, so that no label is made for a node that they kill."""
        marks, label_starts = self._marks, self._starts(nodes)
        assert marks
        fathers_labels = marked[:, 0].astype(np.int64)
        counts = np.diff(label_starts)[fathers_labels]
        starts = np.append(0, np.cumsum(counts))
        total, line_bytes = int(starts[-1]), marked[0].nbytes + 16
        work.spend(costs.MARKED_EDGE * total * marked.shape[1] / 2)
        memory.require(total * line_bytes)
        wanted = np.zeros(label_starts[-1], np.uint8)
        sides = np.empty(total, np.int8) if marks.with_sides else NO_MASKS
        kept: dict[int, tuple[Array, Array, Array]] = {}

        def advance(pieces: Pieces) -> None:
            for first, end in pieces:
                fathers = np.repeat(np.arange(first, end), counts[first:end])
                choices = np.arange(starts[first], starts[end]) - starts[fathers]
                lines = marked[:, 1:].take(fathers, axis=0)
                letters = letters_of(self._tree, choices, counts[fathers])
                alive, found_sides = marks.advance(lines, letters, m, self._n)
                if marks.with_sides:
                    sides[starts[first] : starts[end]] = found_sides
                alive = np.flatnonzero(alive)
                label_edges = label_starts[fathers_labels[fathers[alive]]] + choices[alive]
                wanted[label_edges] = True
                kept[first] = starts[first] + alive, label_edges, lines.take(alive, axis=0)

        self._share(advance, len(marked), max(1, _MARKED_PIECE * len(marked) // (1 + total)))
        label_sons = self._expand(nodes, labels, self._n - m - 1, wanted).sons
        pairs, sons = Labels(), np.zeros(total, np.uint32)
        for first in sorted(kept):
            edges, label_edges, lines = kept.pop(first)
            living = np.flatnonzero(label_sons[label_edges])
            keys = np.empty((len(living), 1 + marked.shape[1]), np.uint64)
            keys[:, 1], keys[:, 2:] = label_sons[label_edges[living]], lines.take(living, axis=0)
            numbers = np.empty(len(living), np.uint32)
            pairs.add_lines(keys, numbers)
            sons[edges[living]] = numbers
        found = np.zeros((pairs.count, marked.shape[1]), np.uint64)
        found[1:] = pairs.since(1)[0].reshape(-1, 1 + marked.shape[1])[:, 1:]
        self._edge_bytes += 3 * starts.nbytes + sons.nbytes + sides.nbytes - label_sons.nbytes
        work.hold(self._edge_bytes + total * line_bytes + 3 * pairs.nbytes + 2 * labels.nbytes)
        return Edges(starts, sons, NO_MASKS, sides), Nodes(*labels.since(0), found)

    def _starts(self, nodes: Nodes) -> Array:
        starts = np.zeros(len(nodes.places), np.int64)
        nodes.choices().cumsum(out=starts[1:], dtype=np.int64)
        return starts * self._threats.ways

    def _share(self, task: Any, total: int, piece: int) -> None:
        share(task, total, piece, worth_using(self._workers, total // piece // _PIECES_PER_THREAD))

    def _expand(
        self, fathers: Nodes, labels: Labels, left: int, wanted: Array = _EVERY_EDGE
    ) -> Edges:
        """Number the sons of some labels."""
        words, places, starts = fathers.words, fathers.places, self._starts(fathers)
        total, edges = len(places) - 1, int(starts[-1])
        memory.require(edges * (4 + 8 * self._mask_words))
        sons = np.zeros(edges, np.uint32)
        survivors = np.empty((edges, self._mask_words), np.uint64) if self._mask_words else NO_MASKS
        numbering = threading.Lock()

        def find(pieces: Pieces) -> None:
            with numbering:
                expander = self._idle.pop() if self._idle else self._expander()
            for first, end in pieces:
                ours, ends = slice(starts[first], starts[end]), places[first : end + 1]
                expander.find_sons(words, ends, left, wanted[ours], survivors[ours], work.left())
                work.spend(expander.work)
                with numbering:
                    expander.number_sons(labels, sons[ours])
                    if self._bar is not None:
                        self._bar.set_postfix_str(f"{labels.count:,} labels", refresh=False)
                        self._bar.update(0)
            self._idle.append(expander)

        piece_words = _PIECE_WORDS * self._threats.ways  # a slot tree's edges are mostly dead
        self._share(find, total, max(1, piece_words * total * total // (1 + edges * len(words))))
        self._edge_bytes += 3 * starts.nbytes + sons.nbytes + survivors.nbytes
        work.hold(self._edge_bytes + words.nbytes + 2 * labels.nbytes)
        if self._bar is not None:
            self._bar.update()
        return Edges(starts, sons, survivors)


def _one_label(label: Array, marked: Array | None) -> Nodes:
    labels = Labels()
    labels.add(label)
    return Nodes(*labels.since(0), marked)


def _edge_counts(parts: list[Edges]) -> Array:
    return np.concatenate([part.starts[1:] - part.starts[:-1] for part in parts])


def _sons(parts: list[Edges]) -> Array:
    return np.concatenate([part.sons for part in parts])


def _joined(parts: list[Edges], counts: list[int]) -> list[Edges]:
    """Levels that each have all the labels of those before, and so the same edges."""
    size = sum(array.nbytes for part in parts for array in part)
    memory.require(size)
    work.hold(2 * size)
    sons, survivors = _sons(parts), np.concatenate([part.survivors for part in parts])
    starts = np.append(0, np.cumsum(_edge_counts(parts)))
    return [Edges(starts[: count + 1], sons, survivors) for count in counts]
