"""Generating trees with a succession function, whose subtree sizes give every rank directly."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from .._rows.wide import to_words, words_for
from .._runtime.caches import lazy
from .._runtime.threads import raise_if_cancelled
from .._runtime.types import Array
from .._trees.branching import Branching
from .._trees.sized import NO_MASKS, ROOT, SMALL, Level, SizedTree
from .._trees.son_order import JUSTIFIED_TREE, SonOrder
from .._trees.tree import Tree
from .chi_walker import ChiWalker

_SATURATED = (1 << 64) - 1


class _Sizes(NamedTuple):
    counts: list[int]
    saturated: Array  # capped at 2^64 - 1, which serves every rank of 64 bits
    parities: Array


class ChiTree(SizedTree):
    def __init__(self, n: int, chi: Array, order: SonOrder) -> None:
        super().__init__(n)
        self.chi = chi
        self._order = order

    @lazy
    def _branching(self) -> Branching:
        return Branching(self._order, JUSTIFIED_TREE, len(self.chi))

    @property
    def known_count(self) -> int:
        return self._sizes.counts[-1]

    @property
    def nbytes(self) -> int:
        built = (vars(self).get(name) for name in ("_narrow_tree", "_wide_tree"))
        return sum(tree.nbytes for tree in built if tree)

    def counts(self) -> list[int]:
        return self._sizes.counts

    def _exact_levels(self) -> Iterator[Array]:
        """Yield, for d = 0..n, the number of descendants d levels below a node, by its k.

        In every class met in practice, the sum for k differs from that for k - 1 in a few terms.
        Using that takes n = 1,000 from n³ additions to n².
        """
        labels = len(self.chi) + 1
        sons = np.array([np.bincount(row[:k], minlength=labels) for k, row in enumerate(self.chi)])
        changes = np.diff(sons, axis=0)
        fathers, terms = np.nonzero(changes)
        weights = changes[fathers, terms].astype(object)
        ends = np.searchsorted(fathers, np.arange(len(changes)), side="right")

        sizes = np.ones(labels, object)
        yield sizes
        for d in range(1, self.length + 1):
            raise_if_cancelled()
            reached = ends[: self.length - d + 1]  # a node of level n - d has k <= n - d + 1
            sums = np.cumsum(sizes[terms[: reached[-1]]] * weights[: reached[-1]])
            sizes = np.zeros(labels, object)
            sizes[1 : len(reached) + 1] = sums[reached - 1]
            yield sizes

    @lazy
    def _sizes(self) -> _Sizes:
        labels = len(self.chi) + 1
        saturated = np.empty((self.length + 1, labels), np.uint64)
        parities = np.zeros((labels, self.length // 64 + 1), np.uint64)
        counts = []
        for d, sizes in enumerate(self._exact_levels()):
            counts.append(sizes[ROOT])
            saturated[d] = np.minimum(sizes, np.array(_SATURATED, object))
            if self._branching.needs_parity:
                parities[:, d // 64] |= (sizes & 1).astype(np.uint64) << np.uint64(d % 64)
        return _Sizes(counts, saturated, parities)

    def _tree_with(self, sizes_by_height: Iterable[Array]) -> Tree:
        _, saturated, parities = self._sizes
        starts = np.cumsum([0, *range(len(self.chi))], dtype=np.int64)
        sons = self.chi[np.tri(len(self.chi), k=-1, dtype=bool)].astype(np.uint32)
        small = np.minimum(saturated, SMALL).astype(np.uint16)
        levels = [
            Level(starts, sons, NO_MASKS, sizes, small[d], parities)
            for d, sizes in enumerate(sizes_by_height)
        ]
        return Tree(levels[::-1], self._branching)

    @lazy
    def _narrow_tree(self) -> Tree:
        return self._tree_with(self._sizes.saturated[:, :, None])

    @lazy
    def _wide_tree(self) -> Tree:
        """The tree with exact sizes, for ranks past 64 bits. It takes 50 MB at n = 1,000."""
        levels, words = [], 1
        for d, sizes in enumerate(self._exact_levels()):
            words = max(words, words_for(sizes.max()))
            levels.append(to_words(sizes[: self.length - d + 2], words))
        return self._tree_with(levels)

    def prepare(
        self, rank: int, rows: int, workers: int | None = None, *, scattered: bool = False
    ) -> None:
        self.tree_for(rank + 1)

    def tree_for(self, end: int) -> Tree:
        return self._narrow_tree if end <= _SATURATED else self._wide_tree

    def walker(self, inverse: bool) -> ChiWalker:
        return ChiWalker(self._narrow_tree, inverse)
