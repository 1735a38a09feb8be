"""How often patterns occur."""

import math
from collections import Counter
from collections.abc import Hashable
from functools import lru_cache

import numpy as np

from ..._patterns.basis import format_basis, up_to_length
from ..._patterns.matching.columns import BATCH_ROWS
from ..._patterns.matching.matcher import Matcher
from ..._patterns.mesh import AnyPattern, Basis, Mesh, cells_of
from ..._patterns.pieces import Permutations, fits_a_batch
from ..._patterns.symmetry import SYMMETRIES, Symmetry
from ..._runtime import costs
from ..._runtime.lazy import lazy
from ..._runtime.types import Array
from ..._runtime.wide import from_words, words_for
from . import chains
from .membership import LONGEST_SIDE_BY_SIDE, Membership, matcher_tables
from .quantities import Quantity

_NUMPY_WORK = 20_000  # the fixed cost of counting with chains.pyx


class Occurrences(Quantity):
    """The number of occurrences of some patterns, added together."""

    def __init__(self, patterns: Basis, text: str | None = None) -> None:
        self.patterns, self.name = patterns, f"occurrences of {text or format_basis(patterns)}"

    @property
    def key(self) -> Hashable:
        return self.patterns

    @lazy
    def _each(self) -> list["_Counter"]:
        return list(map(_Counter, self.patterns))

    def measure(self, perms: Permutations, out: Array) -> None:
        self._each[0].measure(perms, out)
        for counter in self._each[1:]:
            counter.measure(perms, more := np.empty_like(out))
            out += more

    def is_zero(self, perms: Permutations) -> Array:
        return _search_for(up_to_length(self.patterns, perms.n))(perms)

    def work(self, n: int) -> float:
        return sum(counter.work(n) for counter in self._each)

    def may_overflow(self, n: int) -> bool:
        return any(counter.may_overflow(n) for counter in self._each)

    def values(self, n: int) -> range:
        """Bound the count. A subsequence matches at most one classical pattern of its length."""
        tightest: dict[object, int] = {}
        for pattern in up_to_length(self.patterns, n):
            kind = pattern if isinstance(pattern, Mesh) else len(pattern)
            tightest[kind] = _places(pattern, n)
        return range(sum(tightest.values()) + 1)

    def image(self, symmetry: Symmetry) -> Quantity:
        return Occurrences(symmetry.of_basis(self.patterns), self.text)

    def witnesses(self, value: int) -> tuple[Basis, int]:
        return self.patterns, value

    def in_patterns(self, n: int) -> list[tuple[Basis, int]]:
        return [(self.patterns, self.values(n).stop)]


_search_for = lru_cache(maxsize=32)(Membership)


def _places(pattern: AnyPattern, n: int) -> int:
    """Count the subsequences that could be occurrences. A shaded column fixes a position."""
    k, shaded = len(pattern), Counter(column for column, _ in cells_of(pattern))
    tied = min(k, list(shaded.values()).count(k + 1))
    return math.comb(n - tied, k - tied) if k <= n else 0


class _Counter:
    def __init__(self, pattern: AnyPattern) -> None:
        self._pattern, self._tables = pattern, matcher_tables(pattern)
        self._to_model = None  # the symmetry to a pattern that is counted without listing
        if not isinstance(pattern, Mesh):
            models = tuple(sorted(pattern)), (1, 3, 2)
            self._to_model = next((s for s in SYMMETRIES if s.of_pattern(pattern) in models), None)

    def measure(self, perms: Permutations, out: Array) -> None:
        n, k = perms.n, len(self._pattern)
        if k > n:
            perms.check()
            out[:] = 0
        elif perms.go_side_by_side and self._suits_batches(n, len(perms)):
            counts = out if out.dtype == np.int64 else np.empty(len(out), np.int64)
            Matcher(*self._tables).in_batches(perms.batches, False, counts, math.inf)
            out[:] = counts
        elif self._to_model is None:
            out[:] = Matcher(*self._tables).in_rows(perms.rows, False)
        elif self._pattern in ((1, 3, 2), (2, 1, 3), (2, 3, 1), (3, 1, 2)):
            out[:] = _count_132(self._to_model.of_rows(perms.rows))
        else:
            out[:] = _count_increasing(self._to_model.of_rows(perms.rows), k)

    def _suits_batches(self, n: int, count: int) -> bool:
        if len(self._pattern) > LONGEST_SIDE_BY_SIDE or _places(self._pattern, n) >= 1 << 32:
            return False
        batched = self._matching_work(n) * max(count, BATCH_ROWS)
        return self._to_model is None or batched < self._chaining_work(n) * count + _NUMPY_WORK

    def _matching_work(self, n: int) -> float:
        return n + min(_places(self._pattern, n), 10**30) * costs.MATCHED_SUBSET

    def _chaining_work(self, n: int) -> float:
        return costs.CHAINED_ENTRY * n * len(self._pattern)

    def work(self, n: int) -> float:
        matching = self._matching_work(n) if fits_a_batch(n) or not self._to_model else math.inf
        return min(matching, self._chaining_work(n)) if self._to_model else matching

    def may_overflow(self, n: int) -> bool:
        """Return whether a count could pass int64. One that lists its occurrences never does."""
        return self._to_model is not None and math.comb(n, len(self._pattern)) >= 1 << 63


def _count_increasing(rows: Array, k: int) -> Array:
    """Count increasing subsequences of length k, as those that a new last maximum extends."""
    count, n = rows.shape
    rows = np.hstack([rows, np.full((count, 1), n, np.uint16)])
    weights = np.zeros((count, n + 1, words_for(math.comb(n, k))), np.uint64)
    weights[:, :, 0] = 1
    for _ in range(k):
        if weights.any():
            # A partial sum may wrap, but the final one fits and is exact.
            chains.extend(rows, weights)
    return from_words(weights[:, n])


def _count_132(rows: Array) -> Array:
    """Count 132: an entry with two larger ones to its right forms either 123 or 132."""
    n = rows.shape[1]
    weights = np.ones((*rows.shape, 1), np.uint64)
    chains.extend(rows, weights)
    smaller_left = weights[:, :, 0].view(np.int64)
    larger_right = n - 1 - np.arange(n) - (rows - smaller_left)
    counts: Array = (larger_right * (larger_right - 1) // 2 - smaller_left * larger_right).sum(1)
    return counts
