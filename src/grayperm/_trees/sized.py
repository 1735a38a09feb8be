"""A generating tree by levels, whose subtree sizes are known, so that every rank is direct.

All that lies below a node depends on its label. On every level, label 0 has no sons and no rows,
and stands for a son that is not there.
"""

from abc import abstractmethod
from typing import NamedTuple

import numpy as np

from .._patterns.symmetry import Symmetry
from .._rows.constructions.construction import OneRank, Unranking
from .._rows.wide import from_words, to_words
from .._runtime.types import Array, DType
from . import ranks as kernel
from .tree import Tree, TreeWalker

DEAD, ROOT = 0, 1
SMALL = 0xFFFF
NO_MASKS = np.zeros((0, 1), np.uint64)
_SHORT_ROW = 64  # as in row_kernel.pxd


class Level(NamedTuple):
    starts: Array  # int64: choice v of a label is the edge starts[label] + v
    sons: Array  # uint32: each edge's label on the next level
    survivors: Array  # uint64: for each edge of an insertion tree, the sites that stay active
    sizes: Array  # uint64: the rows below each label, in no fewer words than the next level
    small_sizes: Array  # uint16: the same, capped at SMALL
    odd_sizes: Array  # uint64: for each label, bit d is the parity of its nodes d levels down


class SizedTree(Unranking[TreeWalker]):
    @abstractmethod
    def tree_for(self, end: int) -> Tree:
        """Return the tree, with sizes wide enough for the ranks below `end`."""

    def unrank(self, walker: TreeWalker, ranks: Array) -> Array:
        tree = self.tree_for(int(ranks.max()) + 1)
        rows = np.empty((len(ranks), self.length), np.uint16)
        kernel.unrank(walker, tree, to_words(ranks, tree.words), rows)
        return rows

    def rank(self, rows: Array) -> Array:
        tree = self.tree_for(self.count_up_to(None))
        ranks = np.empty((len(rows), tree.words), np.uint64)
        return from_words(ranks[: kernel.rank(self.walker(False), tree, rows, ranks)])

    def single_ranks(self, symmetry: Symmetry, lowest: int, dtype: DType) -> OneRank | None:
        count = self.count_up_to(None)
        if (
            not (0 < self.length <= _SHORT_ROW and 0 < count < 1 << 63)
            or self.tree_for(1).words > 1
        ):
            return None
        return kernel.SingleRanks(self.walker(False), count, symmetry, lowest, dtype)
