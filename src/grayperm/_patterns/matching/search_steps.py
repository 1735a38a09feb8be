"""Turns patterns into the steps of a search for them, as laid out in step.pxd."""

from bisect import bisect, insort
from collections.abc import Iterable, Iterator
from functools import lru_cache

import numpy as np

from ..._runtime.types import Array, Pattern
from .search import Search

_LEFT_WALL, _RIGHT_WALL = -2, -1
_EVERY_CANDIDATE, _RECORDS_FROM_LEFT, _RECORDS_FROM_RIGHT = range(3)
_FIELDS = 12


def compile_search(patterns: Iterable[Pattern], *, top_two_to_come: bool = False) -> Array:
    """Return the search steps of all patterns, one row for each entry.

    With `top_two_to_come`, the two largest entries are not in the row yet, as in the walk.
    """
    steps = b"".join(_compiled(pattern, 2 * top_two_to_come) for pattern in patterns)
    return np.frombuffer(steps, np.int32).reshape(-1, _FIELDS)


@lru_cache(maxsize=256)  # the bases of a survey share their patterns
def _compiled(pattern: Pattern, to_come: int) -> bytes:
    return np.array(list(_steps(pattern, to_come)), np.int32).tobytes()


def _steps(pattern: Pattern, to_come: int) -> Iterator[tuple[int, ...]]:
    k = len(pattern)
    positions = sorted(range(k), key=pattern.__getitem__, reverse=True)
    name = {-1: _LEFT_WALL, k: _RIGHT_WALL} | {position: t for t, position in enumerate(positions)}
    top_two = positions[:to_come]
    placed = [-1, k]

    def gap(position: int) -> list[int]:
        index = bisect(placed, position)
        return placed[index - 1 : index + 1]

    for t, position in enumerate(positions):
        remaining = k - 1 - t
        left, right = gap(position)
        before, after = position - left - 1, right - position - 1
        if t >= to_come:
            insort(placed, position)
        scan = _RECORDS_FROM_LEFT
        if before:
            scan = _EVERY_CANDIDATE if after else _RECORDS_FROM_RIGHT
        stands_alone = before * (left == -1) + after * (right == k) == remaining
        for_engine = [0] * 5
        if top_two:
            top, second = top_two
            for_engine = [*(name[end] for end in gap(second) + gap(top)), top < second]
        yield (
            name[left],
            name[right],
            before - sum(left < other < position for other in top_two),
            after - sum(position < other < right for other in top_two),
            scan,
            remaining,
            stands_alone,
            *for_engine,
        )


def contains(permutation: Pattern, patterns: Iterable[Pattern]) -> bool:
    steps = compile_search(p for p in patterns if len(p) <= len(permutation))
    return not avoiding(np.array([permutation], np.uint16) - 1, steps)[0]


def avoiding(rows: Array, steps: Array) -> Array:
    """Return which rows of a uint16 matrix avoid the compiled patterns."""
    found = np.empty(len(rows), np.int64)
    Search(steps).of_rows(rows, found)
    return np.logical_not(found)
