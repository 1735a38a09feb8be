"""The labels of an insertion tree under an upper bound on a statistic.

A site's price is what a new maximum there adds to the statistic. A label holds the remaining
budget, and the prices of the sites within it. A dearer site can never be taken again.
"""

from typing import Any

import numpy as np

from ...._rows.wide import gathered, words_of
from ...._runtime import costs, memory, work
from ...._runtime.types import Array
from ...sized import DEAD
from ...tree_kind import Accumulator
from ..stepping.expansion import Edges, Packed
from ..stepping.labels import Labels
from .marks import CappedSum

_NO_SITE = 255  # higher than any price, since rows are shorter than this
_HEAD, _SPARE, _PRICES = range(3)  # the words of a label; prices take a byte each


class PricedExpansion:
    """Does the work of an Expansion for a capped sum."""

    def __init__(self, capped: CappedSum, mask_words: int, n: int) -> None:
        assert isinstance(capped.accumulator, Accumulator)
        self._step, self._most = capped.accumulator.step, capped.cap - 1
        self._mask_words, self._n, self._words = mask_words, n, _PRICES + n // 8 + 1

    def root(self, n: int) -> Array:
        labels = Labels()
        self._number(np.array([self._most]), np.zeros((1, 1), int), np.ones((1, 1), bool), labels)
        return labels.since(1)[0]

    def _number(self, spares: Array, prices: Array, are_kept: Array, labels: Labels) -> Array:
        lines, numbers = np.empty((len(spares), self._words), "u8"), np.empty(len(spares), "u4")
        lines[:, _SPARE] = spares
        octets = lines[:, _PRICES:].view(np.uint8)
        octets[:] = _NO_SITE
        octets[:, : prices.shape[1]] = gathered(np.where(are_kept, prices, _NO_SITE), are_kept)
        labels.add_lines(lines, numbers)
        return numbers

    def _parts(self, labels: Packed) -> tuple[Array, Array]:
        """Return the remaining budgets and the prices of the living labels."""
        lines = labels.words[labels.places[1] :].reshape(-1, self._words)
        return lines[:, _SPARE].astype(np.int64), lines[:, _PRICES:].view(np.uint8)

    def occurrences(self, labels: Packed) -> Array:
        return np.insert(self._most - self._parts(labels)[0], DEAD, self._most + 1)

    def starts(self, fathers: Packed) -> Array:
        sites = (self._parts(fathers)[1] != _NO_SITE).sum(axis=1)
        return np.concatenate([[0, 0], np.cumsum(sites)], dtype=np.int64)

    def expand(self, fathers: Packed, labels: Labels, left: int, wanted: Array, bar: Any) -> Edges:
        (spares, prices), starts = self._parts(fathers), self.starts(fathers)
        edges, width = np.flatnonzero(wanted), 1 + int(np.diff(starts).max())
        work.spend(costs.SITE_BIT * len(edges) * width)
        memory.require(len(edges) * (48 * width + 8 * self._words))
        father = np.searchsorted(starts, edges, "right") - 1
        taken, sites = edges - starts[father], np.arange(width)
        doubled = prices[father[:, None] - 1, sites - (sites > taken[:, None])].astype(np.int64)
        prices, gains = self._step(doubled, taken, self._n - left - 1, left + 1)
        spares = spares[father - 1] - gains
        are_kept = (doubled != _NO_SITE) & (prices <= spares[:, None]) & (left > 0)

        sons = np.zeros(len(wanted), np.uint32)
        survivors = np.zeros((len(wanted), self._mask_words), np.uint64)
        sons[edges] = self._number(spares, prices, are_kept, labels)
        survivors[edges] = words_of(are_kept, self._mask_words)
        return Edges(starts, sons, survivors)
