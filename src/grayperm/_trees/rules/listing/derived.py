"""A derived rule with the sizes of its subtrees: a count, or a list with every rank direct."""

from collections.abc import Iterator

import numpy as np

from ...._rows.wide import from_words
from ...._rows.writer.blocks import MOST_ROWS
from ...._runtime import costs, memory, work
from ...._runtime.types import Array
from ...branching import Branching
from ...sized import NO_MASKS, ROOT, SMALL, Level, SizedTree
from ...tree import Tree, TreeWalker
from ..deriving.derive import Rule
from ..stepping.expansion import Edges
from . import sums

_NO_SONS = np.zeros(0, np.uint32)
_EDGE_BITS = 10  # a label has fewer than 1,024 edges


def sizes_upward(rule: Rule) -> Iterator[Array]:
    """Yield the number of rows below each label, from the last level up."""
    sizes = rule.leaves.astype(np.uint64)[:, None]
    yield sizes
    word_work = costs.SUMMED_WORD * costs.words_in_a_size(len(rule.levels))
    for height, (starts, sons, *_) in enumerate(reversed(rule.levels), 1):
        below = sizes
        may_carry = int(below[:, -1].max()) >> (64 - _EDGE_BITS) > 0
        memory.require(8 * len(starts) * (below.shape[1] + may_carry))
        sizes = np.zeros((len(starts) - 1, below.shape[1] + may_carry), np.uint64)
        most_edges = 4 * height if rule.tree.has_slots else 1 << _EDGE_BITS
        work.spend(word_work * sums.add_sons(starts, sons, below, most_edges, sizes))
        if may_carry and not sizes[:, -1].any():
            sizes = sizes[:, :-1].copy()
        yield sizes


def root_size(sizes: Array) -> int:
    return sum(map(int, from_words(sizes[ROOT : ROOT + 1])))


def _merged(
    edges: Edges, representatives: Array | None, sizes: Array
) -> tuple[Edges, Array | None]:
    """Merge small labels whose sons are alike, so that they share one block table.

    `representatives` maps each label of the next level to the one that replaces it. The second
    result is the same map for this level.
    """
    if representatives is not None:
        edges = edges._replace(sons=representatives[edges.sons])
    small = np.flatnonzero((sizes > 0) & (sizes <= MOST_ROWS))
    if len(small) < 2:
        return edges, None
    firsts, ends = edges.starts[small, None], edges.starts[small + 1, None]
    places = firsts + np.arange((ends - firsts).max())
    sons = edges.sons.take(places, mode="clip") * (places < ends)
    _, first, kinds = np.unique(sons.view(f"V{sons[0].nbytes}")[:, 0], True, True)
    representatives = np.arange(len(sizes), dtype=np.uint32) * (sizes > 0)
    representatives[small] = small[first[kinds]]
    return edges, representatives


class Derived(SizedTree):
    """A list from a derived rule. With `blocks` it is prepared for runs of rows."""

    def __init__(
        self, rule: Rule, branching: Branching, parity: int = 0, blocks: bool = True
    ) -> None:
        super().__init__(len(rule.levels))
        self._walker = rule.tree.walker
        levels: list[Level] = []
        representatives: Array | None = None
        odd, words = NO_MASKS, self.length // 64 + 1
        last = Edges(np.zeros(len(rule.leaves) + 1, np.int64), _NO_SONS)
        for edges, sizes in zip([last, *rule.levels[::-1]], sizes_upward(rule), strict=True):
            small = np.minimum(sizes[:, 0], SMALL).astype(np.uint16)
            if sizes.shape[1] > 1:
                small[sizes[:, 1:].any(axis=1)] = SMALL
            if branching.needs_parity:
                odd, below = np.empty((len(sizes), words), np.uint64), odd
                sums.find_odd_sizes(edges.starts, edges.sons, below, odd)
            if levels and blocks and rule.tree.labels_are_shapes:
                edges, representatives = _merged(edges, representatives, small)
            levels.append(Level(*edges[:3], sizes, small, odd))
        self.levels = levels[::-1]
        self._count = root_size(sizes)
        self._tree = Tree(self.levels, branching, parity, rule.dead_sons)
        labels = sum(len(level.sizes) for level in levels)
        work.note_memory(self._tree.nbytes + 8 * labels * (costs.words_in_a_size(self.length) - 1))

    @property
    def known_count(self) -> int:
        return self._count

    @property
    def nbytes(self) -> int:
        return self._tree.nbytes

    def tree_for(self, end: int) -> Tree:
        return self._tree

    def walker(self, inverse: bool) -> TreeWalker:
        return self._walker(self._tree, inverse)
