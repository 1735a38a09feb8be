"""How often patterns occur."""

import math
from collections.abc import Hashable
from functools import lru_cache

import numpy as np

from ..._patterns.basis import format_basis
from ..._patterns.matching import matcher, slices
from ..._patterns.matching.matcher import Matcher
from ..._patterns.matching.row_kernel import RowKernel
from ..._patterns.mesh import Basis, Mesh, in_order
from ..._patterns.notation.notations import MAX_PATTERNS, Shaded
from ..._patterns.notation.partial_orders import PartialOrder
from ..._patterns.permutations import Permutations, fits_a_batch
from ..._patterns.placings import Sought, most_occurrences, placings_of
from ..._patterns.symmetry import IDENTITY, SYMMETRIES, Symmetry
from ..._rows.wide import from_words, words_for
from ..._runtime import costs
from ..._runtime.caches import lazy
from ..._runtime.types import Array
from .membership import Membership
from .quantities import Quantity

_NUMPY_WORK = 20_000  # the fixed cost of counting by `extend_chains`
_GROUP_ROWS = 64  # a group of slices costs as much as this many rows at least


class Occurrences(Quantity):
    """The number of occurrences of some patterns, added together."""

    def __init__(self, patterns: Basis, text: str | None = None) -> None:
        self._patterns, self.name = patterns, f"occurrences of {text or format_basis(patterns)}"

    @property
    def patterns(self) -> Basis:
        return self._patterns

    @property
    def sought(self) -> tuple[Sought, ...]:
        """What a test of rows looks for."""
        return self._patterns

    def listed(self, briefly: bool) -> str:
        """Return the patterns as the text of a basis."""
        return format_basis(self.patterns)

    @property
    def key(self) -> Hashable:
        return self.sought

    @lazy
    def _each(self) -> list["_Counter"]:
        return list(map(_Counter, self.sought))

    @property
    def row_kernel(self) -> RowKernel:
        return self._matcher

    @lazy
    def _matcher(self) -> RowKernel:
        return Matcher(placings_of(self.sought).code, False)

    def measure(self, perms: Permutations, out: Array) -> None:
        self._each[0].measure(perms, out)
        for counter in self._each[1:]:
            counter.measure(perms, more := np.empty_like(out))
            out += more

    def is_zero(self, perms: Permutations) -> Array:
        return _search_for(self.sought)(perms)

    def work(self, n: int) -> float:
        return sum(counter.work(n) for counter in self._each)

    def may_overflow(self, n: int) -> bool:
        return any(counter.may_overflow(n) for counter in self._each)

    def values(self, n: int) -> range:
        """Bound the count. A subsequence matches at most one classical pattern of its length."""
        tightest: dict[object, int] = {}
        for pattern in self.sought:
            kind = len(pattern) if isinstance(pattern, tuple) else pattern
            tightest[kind] = most_occurrences(pattern, n)
        return range(sum(tightest.values()) + 1)

    def image(self, symmetry: Symmetry) -> Quantity:
        return Occurrences(symmetry.of_basis(self.patterns), self.text)

    def witnesses(self, value: int) -> tuple[Basis, int]:
        return self.patterns, value

    def in_patterns(self, n: int) -> list[tuple[Basis, int]]:
        return [(self.patterns, self.values(n).stop)]


class OrderOccurrences(Occurrences):
    """The occurrences of pop(...) or steps(...). Only a rule needs them as separate patterns."""

    def __init__(self, order: PartialOrder, text: str) -> None:
        super().__init__((), text)
        self._order = order

    @lazy
    def _expanded(self) -> Basis:
        read = self._order.expanded()
        return in_order([Mesh(p.pattern, p.cells) if isinstance(p, Shaded) else p for p in read])

    @property
    def patterns(self) -> Basis:
        return self._expanded

    @property
    def sought(self) -> tuple[Sought, ...]:
        return (self._order,)

    def listed(self, briefly: bool) -> str:
        is_brief = briefly or self._order.has_more_than(MAX_PATTERNS)
        return self.text if is_brief else super().listed(briefly)

    def image(self, symmetry: Symmetry) -> Quantity:
        return self if symmetry == IDENTITY else super().image(symmetry)


_search_for = lru_cache(maxsize=32)(Membership)


class _Counter:
    def __init__(self, pattern: Sought) -> None:
        self._pattern, self._placings = pattern, placings_of([pattern])
        self._to_model = None  # the symmetry to a pattern that is counted without listing
        if isinstance(pattern, tuple):
            models = tuple(sorted(pattern)), (1, 3, 2)
            self._to_model = next((s for s in SYMMETRIES if s.of_pattern(pattern) in models), None)

    def measure(self, perms: Permutations, out: Array) -> None:
        n, k = perms.n, len(self._pattern)
        counts = out if out.dtype == np.int64 else np.empty(len(out), np.int64)
        if k > n:
            perms.check()
            counts[:] = 0
        elif perms.go_side_by_side and self._suits_slices(n, len(perms)):
            planes = most_occurrences(self._pattern, n).bit_length()
            slices.search(perms.batches, self._placings, counts, planes, math.inf)
        elif self._to_model is None:
            Matcher(self._placings.code, False).of_rows(perms.rows, counts)
        elif self._pattern in ((1, 3, 2), (2, 1, 3), (2, 3, 1), (3, 1, 2)):
            counts = _count_132(self._to_model.of_rows(perms.rows))
        else:
            counts = _count_increasing(self._to_model.of_rows(perms.rows), k)
        if counts is not out:
            out[:] = counts

    def _suits_slices(self, n: int, count: int) -> bool:
        if most_occurrences(self._pattern, n) >= 1 << 32:
            return False
        sliced = self._matching_work(n) * max(count, _GROUP_ROWS)
        return self._to_model is None or sliced < self._chaining_work(n) * count + _NUMPY_WORK

    def _matching_work(self, n: int) -> float:
        return n + min(most_occurrences(self._pattern, n), 10**30) * costs.MATCHED_SUBSET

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
            matcher.extend_chains(rows, weights)
    return from_words(weights[:, n])


def _count_132(rows: Array) -> Array:
    """Count 132: an entry with two larger ones to its right forms either 123 or 132."""
    n = rows.shape[1]
    weights = np.ones((*rows.shape, 1), np.uint64)
    matcher.extend_chains(rows, weights)
    smaller_left = weights[:, :, 0].view(np.int64)
    larger_right = n - 1 - np.arange(n) - (rows - smaller_left)
    counts: Array = (larger_right * (larger_right - 1) // 2 - smaller_left * larger_right).sum(1)
    return counts
