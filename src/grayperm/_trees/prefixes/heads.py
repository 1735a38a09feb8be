"""Turns classical patterns into the steps that sons.pyx takes to find their heads.

A pattern's head is all but its last two entries. Its entries are placed from right to left. The two
walls take the slots 0 and 1, and the entry of step t takes the slot 2 + t.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from ..._runtime.types import Array, Pattern

_FIELDS = 8


def head_steps(patterns: Iterable[Pattern]) -> Array:
    """Return a row for each entry of each head, laid out as a HeadStep."""
    steps = [step for pattern in patterns for step in _steps(pattern)]
    return np.array(steps, np.int32).reshape(-1, _FIELDS)


def _steps(pattern: Pattern) -> Iterator[tuple[int, ...]]:
    *head, next_to_last, last = pattern
    slots = {0: 0, len(pattern) + 1: 1}

    def gap(value: int) -> tuple[int, int]:
        below, above = max(v for v in slots if v < value), min(v for v in slots if v > value)
        return slots[below], slots[above]

    for remaining, value in reversed(list(enumerate(head))):
        own = gap(value)
        slots[value] = len(slots)
        yield *own, *gap(next_to_last), *gap(last), next_to_last < last, remaining
