"""Derives a succession rule: level by level, the sons of every label, with equal ones merged."""

from abc import ABC, abstractmethod
from math import inf
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from ...._runtime import costs, memory, work
from ...._runtime.progress import NO_BAR, progress_bar
from ...._runtime.types import Array
from ...sized import DEAD
from ...tree_kind import TreeKind
from ..stepping.expansion import EVERY_EDGE, Edges, Expansion, Packed
from ..stepping.labels import Labels
from ..stepping.threats import Threats
from .clauses import Clauses, may_hold

Nodes = TypeVar("Nodes")  # the distinct nodes of a level; the dead one comes first
_FIRST_CHECK = 64  # dead ends are looked for once there are this many labels
_CHECK_STEP = 1.5
_MOST_SLOTS = 251  # MAX_CHOICES of steps.pyx; each slot has four edges


class Rule(NamedTuple):
    tree: TreeKind
    levels: list[Edges]
    leaves: Array  # bool: which labels of the last level are rows
    finite: bool = False  # every level has the same edges, at any length
    dead_sons: bool = False  # a mesh pattern may leave an active site without a son
    occurrences: tuple[Array, ...] = ()  # for each total, its value in each last label


class Derivation(ABC, Generic[Nodes]):
    """The derivation of one rule for the length n. Rows need `sites`, those that stay active."""

    def __init__(self, tree: TreeKind, clauses: Clauses, n: int, sites: bool) -> None:
        assert n <= tree.longest
        self._tree, self._clauses, self._n = tree, clauses, n
        self._mask_words = n // 64 + 1 if sites and tree.has_sites else 0
        self._edge_bytes = self._levels_left = 0
        self._bar: Any = NO_BAR

    @abstractmethod
    def root(self) -> Nodes: ...

    @abstractmethod
    def sons(self, nodes: Nodes, m: int) -> tuple[Edges, Nodes]:
        """Return the edges from some nodes of level m, and the nodes that they lead to."""

    @abstractmethod
    def only(self, nodes: Nodes, node: int) -> Nodes: ...

    @abstractmethod
    def _ending(self, nodes: Nodes) -> tuple[Array, tuple[Array, ...]]:
        """Return which nodes of the last level are rows, and their occurrences."""

    def _first_levels(self, top: Nodes, depth: int) -> tuple[list[Edges], Nodes, bool]:
        return [], top, False

    def rule(self, top: Nodes | None = None, depth: int = 0) -> Rule:
        """Derive the rule of the whole tree, or of the subtree below `top`."""
        self._levels_left = self._n - depth
        with progress_bar(total=self._n - depth, unit=" levels", miniters=0) as self._bar:
            levels, nodes, finite = self._first_levels(self.root() if top is None else top, depth)
            for m in range(depth + len(levels), self._n):
                edges, nodes = self.sons(nodes, m)
                levels.append(edges)
        arrays = {id(level.sons): level.sons for level in levels if self._mask_words}
        dead_sons = not all(sons.all() for sons in arrays.values())
        leaves, occurrences = self._ending(nodes)
        return Rule(self._tree, levels, leaves, finite, dead_sons, occurrences)

    def _note(self, edges: Edges, passing_bytes: int) -> Edges:
        self._edge_bytes += edges.nbytes
        work.note_memory(self._edge_bytes + passing_bytes)
        if self._tree.has_slots:
            most_edges = (edges.starts[1:] - edges.starts[:-1]).max(initial=0)
            work.note_limit_use(most_edges / 4 / _MOST_SLOTS)
        self._bar.update()
        self._levels_left -= 1
        work.note_level(self._levels_left)
        return edges


class PlainDerivation(Derivation[Packed]):
    """A derivation whose nodes are single labels.

    With `every_length`, label 1 of level m is the root for the length n - m.
    """

    def __init__(
        self,
        threats: Threats,
        clauses: Clauses,
        n: int,
        sites: bool,
        workers: int | None,
        every_length: bool,
    ) -> None:
        super().__init__(threats.tree, clauses, n, sites)
        self._expansion = Expansion(threats, self._mask_words, workers)
        self._every_length = every_length

    def root(self) -> Packed:
        return Packed.of_one(self._expansion.root(self._n))

    def only(self, nodes: Packed, node: int) -> Packed:
        return nodes.only(node)

    def sons(self, nodes: Packed, m: int) -> tuple[Edges, Packed]:
        labels, left = Labels(), self._n - m - 1
        if self._every_length:
            labels.add(self._expansion.root(left))
        return self._expand(nodes, labels, left, EVERY_EDGE), Packed(*labels.since(0))

    def _expand(self, fathers: Packed, labels: Labels, left: int, wanted: Array) -> Edges:
        edges = self._expansion.expand(fathers, labels, left, wanted, self._bar)
        return self._note(edges, fathers.words.nbytes + 2 * labels.nbytes)

    def _ending(self, nodes: Packed) -> tuple[Array, tuple[Array, ...]]:
        found = (self._expansion.occurrences(nodes),)
        leaves = (nodes.choices() == 0) & may_hold(self._clauses, found, found)
        leaves[DEAD] = False
        return leaves, found

    def _first_levels(self, top: Packed, depth: int) -> tuple[list[Edges], Packed, bool]:
        """Derive the first levels with one numbering, so that each label is expanded once."""
        n, threats = self._n, self._expansion.threats
        longest = threats.longest
        end = self._tree.shared_levels(n, longest)
        if end <= depth:
            return [], top, False
        labels, parts, counts = Labels(), list[Edges](), [0]
        labels.add(top.words[top.places[1] :])
        next_check = _FIRST_CHECK if self._tree.has_slots and threats.classical else inf
        while depth + len(parts) < end and labels.count > counts[-1]:
            counts.append(labels.count)
            left, wanted = n - depth - len(parts) - 1, EVERY_EDGE
            fathers = Packed(*labels.since(counts[-2]))
            if labels.count >= next_check and left > max(longest, len(parts)):
                next_check = _CHECK_STEP * labels.count
                dead = dead_ends(_edge_counts(parts), _sons(parts), labels.count)[counts[-2] :]
                wanted = np.repeat(~dead, np.diff(self._expansion.starts(fathers))).view(np.uint8)
            parts.append(self._expand(fathers, labels, left, wanted))
        if end == n and not threats.allowance:  # only the numbers of choices matter now
            nodes = Packed(labels.choices(), np.arange(labels.count + 1))
        else:
            nodes = Packed(*labels.since(0))
        left = n - depth - len(parts)
        # The rule is finite if no new label came, and none was dropped for lack of entries.
        finite = labels.count == counts[-1] and left > max(longest, int(nodes.choices().max()))
        del labels
        counts += counts[-1:] * (end - depth - len(parts))
        return _joined(parts, counts[1:]), nodes, finite


def _edge_counts(parts: list[Edges]) -> Array:
    return np.concatenate([part.starts[1:] - part.starts[:-1] for part in parts])


def _sons(parts: list[Edges]) -> Array:
    return np.concatenate([part.sons for part in parts])


def _joined(parts: list[Edges], counts: list[int]) -> list[Edges]:
    """Join the steps into levels that share one array of edges. Each has all earlier labels."""
    size = sum(array.nbytes for part in parts for array in part)
    memory.require(size)
    work.note_memory(2 * size)
    sons, survivors = _sons(parts), np.concatenate([part.survivors for part in parts])
    starts = np.append(0, np.cumsum(_edge_counts(parts)))
    return [Edges(starts[: count + 1], sons, survivors) for count in counts]


def dead_ends(edge_counts: Array, sons: Array, labels: int) -> Array:
    """Return which labels are known dead ends. Only the first `len(edge_counts)` have edges yet.

    This lets a slot tree's finite rule be seen to be one. A class holds the patterns of its
    members. So if the slots can be filled at all, steps that keep no slot can fill them.
    """
    closing, closed = sons[::4], np.repeat(np.arange(len(edge_counts)), edge_counts // 4)
    dead: Array = np.arange(labels) == DEAD
    while True:
        work.spend(costs.CHECKED_EDGE * len(sons))
        found = np.zeros(labels, np.bool_)
        found[: len(edge_counts)] = edge_counts > 0
        found[closed[~dead[closing]]] = False
        found |= dead
        found[sons[np.repeat(found[: len(edge_counts)], edge_counts)]] = True
        if np.array_equal(found, dead):
            return dead
        dead = found
