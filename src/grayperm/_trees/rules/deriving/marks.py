"""Marks: small numbers kept beside a label, by which a rule adds up statistics.

An accumulator's mark takes one word. Those for cycles and for constraints take several, and belong
to a tracker, whose steps are in tracking.pyx.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np

from ...._patterns.constraints import Constraints, transitive_closure
from ...._rows.wide import words_of
from ...._runtime.types import Array
from ...tree_kind import MARK_BITS, Accumulator, Letter, TreeKind
from . import tracking


class TrackerSteps(Protocol):
    """A tracker's steps for one length."""

    words: int

    def advance(self, marks: Array, totals: Array, choices: Array, m: int) -> Array:
        """Advance the marks in place, and return what each step adds to its total."""


@dataclass(frozen=True)
class OpenPaths:
    """Counts cycles. The last step always closes one, so that one is counted at the first step."""

    def at_length(self, n: int) -> TrackerSteps:
        return _PathSteps(n)


@dataclass(frozen=True)
class Constrained:
    """Its total is 1 once a row is certain to break some constraints, and otherwise 0."""

    sources: tuple[Callable[[int], Constraints], ...]  # each gives them for a length

    def at_length(self, n: int) -> TrackerSteps:
        return _constrained_steps(self, n)

    def constraints(self, n: int) -> Constraints:
        each = (source(n) for source in self.sources)
        return reduce(Constraints.joined, each, Constraints.none(n))


Tracker: TypeAlias = OpenPaths | Constrained


class _PathSteps:
    def __init__(self, n: int) -> None:
        self._n, self.words = n, -(-n // 8)

    def advance(self, marks: Array, totals: Array, choices: Array, m: int) -> Array:
        closes = np.empty(len(marks), np.uint8)
        tracking.advance_paths(marks, choices, self._n - m, closes)
        gains: Array = closes * (m + 1 < self._n) + np.uint8(m == 0)
        return gains


def _numbered(lines: Array) -> Array:
    """Give equal rows of a matrix the same byte."""
    numbers: dict[bytes, int] = {}
    return np.array([numbers.setdefault(line.tobytes(), len(numbers)) for line in lines], np.uint8)


class _ConstrainedSteps:
    def __init__(self, given: Constraints) -> None:
        self._n = n = len(given.allowed)
        self._allowed, before, smaller, neighbours = given
        neighbours = neighbours | np.eye(n, dtype=np.bool_)
        names_values = before.any() or not (given.allowed.all() and neighbours.all())
        words = -(-n // 64) * bool(names_values)
        none = np.zeros((n, 0), np.uint64)
        self._masks = (
            words_of(before.T, words) if words else none,
            none if neighbours.all() else words_of(~neighbours, words),
        )
        self._roles = np.hstack([before, before.T, neighbours, neighbours.T])
        self._sides = smaller.T.astype(np.int32) - smaller
        self._is_impossible = not given.narrowed().allowed.any(axis=1).all()
        # For each position, how many later entries must be below it, and how many above.
        implied = transitive_closure(smaller)
        self._room = np.triu(implied.T).sum(axis=1), np.triu(implied).sum(axis=1)
        # A position has an interval from the first step that compares it, until its own.
        compared = np.logical_or.accumulate(np.triu(self._sides != 0, 1), axis=0)
        self._open = [np.flatnonzero(line[m + 1 :]) + m + 1 for m, line in enumerate(compared)]
        interval_words = -(-max(map(len, self._open), default=0) // 4)
        self.words = max(1, sum(mask.shape[1] for mask in self._masks) + interval_words)
        self._steps: dict[int, tracking.ConstrainedStep] = {}

    def advance(self, marks: Array, totals: Array, choices: Array, m: int) -> Array:
        if m not in self._steps:
            self._steps[m] = self._step(m)
        left, below, above = self._n - m, self._room[0][m], self._room[1][m]
        broken: Array = (totals > 0) | self._is_impossible
        if below or above:
            broken |= (choices < below) | (choices >= left - above)
        self._steps[m].advance(marks, choices, broken.view(np.uint8))
        return broken

    def _step(self, m: int) -> tracking.ConstrainedStep:
        n, later, words = self._n, self._allowed[m + 1 :], -(-self._n // 64)
        known = {at: j for j, at in enumerate(self._open[m - 1].tolist())} if m else {}
        intervals = [(known.get(at, -1), self._sides[m, at]) for at in self._open[m].tolist()]
        return tracking.ConstrainedStep(
            n,
            m,
            self._masks,
            np.ascontiguousarray(self._allowed[m]).view(np.uint8),
            _numbered(np.hstack([self._roles, later.T])),
            words_of(later.sum(axis=0) == 0, words),
            words_of(later[2 * later.sum(axis=1) <= n], words),
            known.get(m, -1),
            np.array(intervals, np.int32).reshape(-1, 2),
        )


@lru_cache(maxsize=16)
def _constrained_steps(tracker: Constrained, n: int) -> _ConstrainedSteps:
    return _ConstrainedSteps(tracker.constraints(n))


class CappedSum(NamedTuple):
    accumulator: Accumulator | Tracker
    cap: int  # the total stops here, since larger values are all alike
    # A bound on the rest of the sum, from the entries left and n.
    most_gain: Callable[[int, int], int]


class Marks:
    """The marks of a node: a word for each sum, with its mark and total, then the diagonal's mask.

    The marks of trackers follow. With `every_length`, paths begin on every level. A last word is
    then 0 at a root, and alternates between 1 and 2 below it.
    """

    def __init__(
        self,
        tree: TreeKind,
        capped_sums: Sequence[CappedSum],
        with_sides: bool,
        n: int,
        every_length: bool,
    ) -> None:
        self._tree, self._capped_sums, self._n = tree, capped_sums, n
        self.every_length = every_length
        letters = (getattr(capped.accumulator, "letter", None) for capped in capped_sums)
        self.with_sides = with_sides or Letter.SIDE in letters
        self._sides = slice(len(capped_sums), len(capped_sums) + self.with_sides * (n // 64 + 1))
        self._tracked, end = {}, self._sides.stop
        for at, (tracker, *_) in enumerate(capped_sums):
            if not isinstance(tracker, Accumulator):
                steps = tracker.at_length(n)
                self._tracked[at], end = (steps, slice(end, end + steps.words)), end + steps.words
        self.words = end + every_length

    def advance(self, marks: Array, edges: Array, edge_counts: Array, m: int) -> Array:
        """Advance each row of marks along its edge, and return the sides of the diagonal."""
        sides = np.empty(len(marks) * self.with_sides, np.int8)
        if self.with_sides:
            tracking.advance_sides(marks[:, self._sides], edges, sides)
        letters = {Letter.SIDE: sides, Letter.EDGE: edges}
        depth: Any = marks.view(np.int64)[:, -1] if self.every_length else m
        for at, (accumulator, cap, _) in enumerate(self._capped_sums):
            words = marks.view(np.int64)[:, at]
            if isinstance(accumulator, Accumulator):
                step, letter, _ = accumulator
                if letter not in letters:
                    letters[letter] = self._tree.letters(edges, edge_counts)
                mark, gain = step(words & (1 << MARK_BITS) - 1, letters[letter], depth, self._n - m)
            else:
                steps, own = self._tracked[at]
                mark, gain = 0, steps.advance(marks[:, own], words, edges, m)
            words[:] = np.minimum((words >> MARK_BITS) + gain << MARK_BITS | mark, cap << MARK_BITS)
        if self.every_length:
            depth[:] = depth % 2 + 1
        return sides

    def bounds(self, marks: Array, left: int) -> tuple[list[Array], list[Array]]:
        """Return a lower and an upper bound on each final total."""
        lows = list(marks.view(np.int64).T[: len(self._capped_sums)] >> MARK_BITS)
        gains = (capped.most_gain(left, self._n) for capped in self._capped_sums)
        return lows, [low + gain for low, gain in zip(lows, gains, strict=True)]
