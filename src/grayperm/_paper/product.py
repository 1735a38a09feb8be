"""D_n, S_n and Φ_n: the lists that split into a product of two smaller ones."""

from collections.abc import Callable

import numpy as np

from .._rows.constructions.construction import Unranking
from .._rows.wide import from_words, to_words, words_for
from .._runtime.types import Array
from . import product_ranks as kernel
from .catalan import CatalanWalker
from .product_walker import ProductWalker
from .schroder import PathWalker, PhiWalker


class Product(Unranking[ProductWalker]):
    def __init__(
        self,
        length: int,
        counts: list[int],
        first_split: int,
        walker: Callable[[list[int], bool], ProductWalker],
        holds_inverses: bool,
    ) -> None:
        super().__init__(length)
        self.holds_inverses = holds_inverses
        self._counts = counts
        self._words = words_for(counts[-1])
        self._lines = kernel.WideCounts(
            to_words(np.array(counts, object), self._words), first_split
        )
        self._walker = walker

    @property
    def known_count(self) -> int:
        return self._counts[-1]

    def counts(self) -> list[int]:
        return [1] * (self.length + 1 - len(self._counts)) + self._counts

    def walker(self, inverse: bool) -> ProductWalker:
        return self._walker(self._counts, inverse)

    def unrank(self, walker: ProductWalker, ranks: Array) -> Array:
        rows = np.empty((len(ranks), self.length), np.uint16)
        kernel.unrank(walker, self._lines, to_words(ranks, self._words), rows)
        return rows

    def rank(self, rows: Array) -> Array:
        ranks = np.empty((len(rows), self._words), np.uint64)
        return from_words(ranks[: kernel.rank(self.walker(False), self._lines, rows, ranks)])


def catalan(n: int) -> Product:
    counts = [1]
    for m in range(1, n + 1):
        counts.append(counts[-1] * (4 * m - 2) // (m + 1))
    return Product(n, counts, 1, CatalanWalker, holds_inverses=True)


def schroder_paths(semilength: int) -> Product:
    paths = Product(
        2 * semilength, _schroder_numbers(semilength), 0, PathWalker, holds_inverses=False
    )
    paths.values = 3
    return paths


def schroder_permutations(n: int) -> Product:
    """Return Φ_{n-1}, for n >= 1."""
    return Product(n, _schroder_numbers(n - 1), 0, PhiWalker, holds_inverses=True)


def _schroder_numbers(last: int) -> list[int]:
    counts = [1, 2]
    for m in range(2, last + 1):
        counts.append(((6 * m - 3) * counts[-1] - (m - 2) * counts[-2]) // (m + 1))
    return counts[: last + 1]
