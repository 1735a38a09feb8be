"""The rows of a class as the paths of a graph, with the sum of x^statistic over them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._rows.wide import from_words, words_for
from ..._runtime import costs, memory, work
from ..._runtime.progress import progress_bar
from ..._runtime.types import Array
from ..tree_kind import Accumulator, Letter
from .deriving.derive import Rule
from .listing import sums
from .listing.derived import root_size, sizes_upward

_SIDES = 3  # if sides are known, an edge's letter is 3 * choice + side + 1


class _LiveEdges(NamedTuple):
    fathers: Array
    letters: Array
    sons: Array


class _Polynomials(NamedTuple):
    """A polynomial for each label and mark of a level, in the form that sums.pyx takes."""

    degrees: Array
    origins: Array
    terms: Array


class PathGraph:
    """A layered graph whose paths are the rows. A path starts at any label of the first level."""

    def __init__(
        self,
        steps: list[_LiveEdges],
        count: int,
        with_sides: bool = False,
        occurrences: tuple[Array, ...] = (),
    ) -> None:
        self.occurrences = occurrences  # as in Rule
        self.length, self._steps = len(steps), steps
        self._words, self._with_sides = words_for(count), with_sides
        self._term_work = costs.added_term(count)
        self._edge_bytes = sum(array.nbytes for edges in steps for array in edges)
        work.spend(costs.KEPT_EDGE * sum(len(edges.sons) for edges in steps))

    def tally(
        self,
        accumulators: Sequence[tuple[Accumulator, int]],
        first_mark: int = 0,
        ends: Array | None = None,
    ) -> Array:
        """Return an array whose entry k counts the paths on which the weighted accumulators sum to
        k. `ends` has a further term for each last label.
        """
        last_sons = self._steps[-1].sons
        shifts, kinds = np.zeros(1, np.int64), np.zeros_like(last_sons)
        if ends is not None and len(last_sons):
            shifts, kinds = np.unique(ends[last_sons], return_inverse=True)
        labels = int(self._steps[0].fathers.max(initial=0)) + 1
        degrees = np.zeros((labels, 1, 2), np.int32)
        degrees[:, 0, 1] = 1
        one = np.eye(1, self._words, dtype=np.uint64)
        level = _Polynomials(degrees, np.zeros((labels, 1), np.int64), one)
        marks = np.full((len(accumulators), 1), first_mark)
        with progress_bar(total=self.length, unit=" levels") as bar:
            for m, edges in enumerate(self._steps):
                letters = np.arange(int(edges.letters.max(initial=0)) + 1)[:, None]
                next_marks, gains, marks = self._moves(accumulators, marks, letters, m)
                if m + 1 == self.length:  # merge the last labels that add the same term
                    edges, next_marks[:] = edges._replace(sons=kinds.astype(np.uint32)), 0
                # Where levels share their numbering, a label may have no incoming edge.
                fathers = [following.fathers for following in self._steps[m + 1 : m + 2]]
                labels = max(int(each.max(initial=0)) for each in [edges.sons, *fathers]) + 1
                level = self._advance(level, edges, labels, next_marks, gains)
                bar.update()
        terms, found = from_words(level.terms).astype(object), np.zeros(0, object)
        last_labels = zip(shifts, level.degrees[:, 0], level.origins[:, 0], strict=True)
        for shift, (low, high), origin in last_labels:
            if high:
                found = np.append(found, np.zeros(max(0, shift + high - len(found)), object))
                found[shift + low : shift + high] += terms[origin + low : origin + high]
        return found

    def _moves(
        self, accumulators: Sequence[tuple[Accumulator, int]], marks: Array, letters: Array, m: int
    ) -> tuple[Array, Array, Array]:
        """Tabulate one step of the accumulators.

        `marks` has a column of marks for each state. Return the next state and the gain, both by
        letter and state, and then the columns of the next states.
        """
        choices, sides = divmod(letters, _SIDES) if self._with_sides else (letters, letters)
        following = np.empty((len(accumulators), len(letters), marks.shape[1]), np.int32)
        gains = np.zeros(following.shape[1:], np.int32)
        for at, (accumulator, weight) in enumerate(accumulators):
            letter = sides - 1 if accumulator.letter == Letter.SIDE else choices
            following[at], gain = accumulator.step(marks[at], letter, m, self.length - m)
            gains += weight * gain
        if not accumulators:
            return gains.copy(), gains, marks
        if len(accumulators) == 1:
            return following[0], gains, np.arange(following.max() + 1)[None]
        columns, states = np.unique(following.reshape(len(accumulators), -1), False, True, axis=1)
        return states.astype(np.int32).reshape(gains.shape), gains, columns

    def _advance(
        self, level: _Polynomials, edges: _LiveEdges, labels: int, next_marks: Array, gains: Array
    ) -> _Polynomials:
        states = labels, int(next_marks.max()) + 1
        memory.require(24 * math.prod(states))
        degrees = np.empty((*states, 2), np.int32)
        additions = sums.find_degrees(*edges, next_marks, gains, level.degrees, degrees)
        lengths = np.maximum(0, degrees[..., 1] - degrees[..., 0]).astype(np.int64)
        origins = lengths.cumsum().reshape(states) - lengths - degrees[..., 0]
        terms = int(lengths.sum())

        visits = len(edges.sons) * level.origins.shape[1] + 4 * math.prod(states) + 2 * gains.size
        work.spend(costs.POLYNOMIAL_VISIT * visits + (additions + 4 * terms) * self._term_work)
        held = sum(array.nbytes for array in level) + 32 * lengths.size + 8 * terms * self._words
        work.note_memory(self._edge_bytes + held)
        memory.require(8 * terms * self._words)
        following = _Polynomials(degrees, origins, np.zeros((terms, self._words), np.uint64))
        sums.add_terms(*edges, next_marks, gains, *level, origins, following.terms)
        return following


def _are_living(sizes: Array) -> Array:
    return np.asarray(sizes.any(axis=1)).view(np.uint8)


def of_rule(rule: Rule) -> PathGraph:
    """Return the graph of a rule, keeping only the edges that lead to rows."""
    steps, sizes = [], sizes_upward(rule)
    living_below = _are_living(next(sizes))
    with_sides = any(level.sides.size for level in rule.levels)
    for (starts, sons, _, sides), level_sizes in zip(reversed(rule.levels), sizes, strict=True):
        memory.require(16 * int(starts[-1]))
        living = _are_living(level_sizes)
        fathers, choices, found = sums.living_edges(starts, sons, living, living_below)
        letters = rule.tree.letters(choices, np.diff(starts).astype(np.int16)[fathers])
        if with_sides and len(fathers):
            letters = _SIDES * letters + sides[starts[fathers] + choices] + 1
        steps.append(_LiveEdges(fathers, letters.astype(np.uint16, copy=False), found))
        living_below = living
    return PathGraph(steps[::-1], root_size(level_sizes), with_sides, rule.occurrences)


def of_succession(chi: Array, n: int, count: int) -> PathGraph:
    """Return the graph of a succession function.

    Its active sites are the rightmost, so the choices from a leaf up to the root are a Lehmer code,
    as in a prefix tree. It is the code of the row's inverse, reversed and complemented.
    """
    sites, choices = np.tril_indices(len(chi), -1)
    edges = (
        chi[sites, choices].astype(np.uint32),
        choices.astype(np.uint16),
        sites.astype(np.uint32),
    )
    ends = np.searchsorted(sites, np.arange(n, 0, -1), "right")  # level m has at most m + 1 sites
    return PathGraph([_LiveEdges(*(array[:end] for array in edges)) for end in ends], count)
