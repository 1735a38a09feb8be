"""Grows the populations, in threads."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._patterns.symmetry import INVERSE
from ..._runtime.progress import progress_bar
from ..._runtime.threads import Pieces, share, worth_using
from ..._runtime.types import Array, Classical, Pattern
from .population import Population

POPULATIONS = 32
_SWEEPS = 2  # more sweeps cost more than they reduce the error
_CELLS_PER_THREAD = 1 << 14
# Where the separating point lies from the new one. board.pxd has the same numbers.
ALONE, LEFT_LOWER, LEFT_HIGHER, RIGHT_LOWER, RIGHT_HIGHER, BELOW_LEFT, BELOW_RIGHT = range(7)
_WALL = 0  # entries are numbered from 1, in the order of their placing
_LEFT, _RIGHT, _LOW, _HIGH = 1, 2, 4, 8  # the directions in which an entry leaves more room
_FIELDS = 10


def grow(basis: Classical, rows: Array, seeds: Array, workers: int | None) -> tuple[Array, Array]:
    """Fill the rows. Return the log of each population's estimate by length, and each row's
    population.

    A population that has died out has the log -inf, and leaves its rows unchanged.
    """
    size, n = rows.shape
    searches = compile_searches(basis), compile_searches(tuple(map(INVERSE.of_pattern, basis)))
    logs = np.full((n + 1, POPULATIONS), -math.inf)
    logs[0] = -math.inf if () in basis else 0
    ends = np.arange(POPULATIONS + 1) * size // POPULATIONS

    def grow_some(pieces: Pieces) -> None:
        for which, _ in pieces:
            first, end = ends[which : which + 2].tolist()
            population = Population(end - first, n, *searches, int(seeds[which]))
            for m in range(1, n + 1):
                if logs[m - 1, which] > -math.inf and (cells := population.grow(_SWEEPS)):
                    logs[m, which] = logs[m - 1, which] + math.log(cells / m)
                bar.update(m)  # a step takes time in proportion to its length
            rows[first:end] = population.rows + 1

    steps = POPULATIONS * n * (n + 1) // 2
    with progress_bar(total=steps, bar_format="{l_bar}{bar}| {elapsed}<{remaining}") as bar:
        share(grow_some, POPULATIONS, 1, worth_using(workers, size * n * n // _CELLS_PER_THREAD))
    return logs, np.repeat(np.arange(POPULATIONS), np.diff(ends))


class Searches(NamedTuple):
    firsts: Array  # the first search of each relation, and then the end
    searches: Array  # each is its first step, its number of steps, and its pattern's length
    steps: Array


def _pins(pattern: Pattern) -> Iterator[tuple[int, list[int]]]:
    """Yield each relation, with the positions of the new point and of its neighbour."""
    for at, value in enumerate(pattern):
        yield ALONE, [at]
        if at:
            yield LEFT_LOWER + (pattern[at - 1] > value), [at, at - 1]
        if at + 1 < len(pattern):
            yield RIGHT_LOWER + (pattern[at + 1] > value), [at, at + 1]
        if value > 1:
            below = pattern.index(value - 1)
            yield BELOW_LEFT + (below > at), [at, below]


def _leanings(pattern: Pattern, at: int, waiting: set[int]) -> int:
    values = {pattern[other] for other in waiting}
    right, left = at + 1 in waiting, at - 1 in waiting
    above, below = pattern[at] + 1 in values, pattern[at] - 1 in values
    return _LEFT * right | _RIGHT * left | _LOW * above | _HIGH * below


def _bounds(pattern: Pattern, at: int, placed: list[int]) -> list[int]:
    """Return the nearest placed entry on each side, and then how many entries must come between."""
    k, names, rooms = len(pattern), [], []
    for place, own in (lambda j: j + 1, at + 1), (pattern.__getitem__, pattern[at]):
        marks = [(0, _WALL), (k + 1, _WALL), *((place(j), t) for t, j in enumerate(placed, 1))]
        for mark, name in max(m for m in marks if m[0] < own), min(m for m in marks if m[0] > own):
            names.append(name)
            rooms.append(abs(mark - own) - 1)
    return names + rooms


def _steps(pattern: Pattern, pins: list[int]) -> list[list[int]]:
    """Order the steps, with the entries that have few candidates first.

    An extra last step bounds the shaded cells, and names the entry that was found last.
    """

    def breadth(at: int) -> tuple[int, int]:
        leanings = _leanings(pattern, at, waiting)
        is_torn = leanings & 3 == 3 or leanings >> 2 == 3
        return leanings.bit_count() + 2 * is_torn, _bounds(pattern, at, placed)[:4].count(_WALL)

    placed, waiting, steps = [*pins], set(range(len(pattern))) - set(pins), []
    while waiting:
        at = min(sorted(waiting), key=breadth)
        waiting.remove(at)
        steps.append(
            [*_bounds(pattern, at, placed), _leanings(pattern, at, waiting), len(placed) + 1]
        )
        placed.append(at)
    return [*steps, [*_bounds(pattern, pins[0], placed), 0, len(placed) * bool(steps)]]


def compile_searches(basis: Classical) -> Searches:
    """Plan the searches of population.pyx, for an occurrence that includes a given new point.

    If the cell beside the new point is free, an occurrence must also include the one point that
    separates the two cells. That search has one entry fewer to find.
    """
    found = sorted(
        (relation, len(pattern), _steps(pattern, pins))
        for pattern in basis
        for relation, pins in _pins(pattern)
    )
    starts = np.cumsum([0, *(len(steps) for _, _, steps in found)])
    searches = [
        (start, len(steps) - 1, k) for start, (_, k, steps) in zip(starts, found, strict=False)
    ]
    return Searches(
        np.searchsorted([relation for relation, _, _ in found], range(8)).astype(np.int32),
        np.array([*searches, (0, 0, 0)], np.int32),
        np.array([*(step for _, _, steps in found for step in steps), [0] * _FIELDS], np.int32),
    )
