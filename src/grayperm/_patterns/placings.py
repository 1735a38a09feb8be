"""Compiles patterns of any kind into the placings that matching/placing.h describes."""

import math
from bisect import bisect
from collections import Counter
from collections.abc import Iterable
from itertools import zip_longest
from typing import NamedTuple, TypeAlias

import numpy as np

from .._runtime.types import Array
from .constraints import transitive_closure
from .mesh import AnyPattern, cells_of, entries_of, runs
from .notation.partial_orders import PartialOrder

Sought: TypeAlias = AnyPattern | PartialOrder
_Box: TypeAlias = tuple[int, int, int, int]
_Bounds: TypeAlias = tuple[int, int, int, int]  # the first four fields of an entry


class Placings(NamedTuple):
    code: Array
    reach: int  # no two entries of a row that are further apart are compared
    looks_back: bool  # some box compares an entry with one to its left


def placings_of(patterns: Iterable[Sought]) -> Placings:
    code, reach, looks_back = list[int](), 0, False
    for pattern in patterns:
        k = len(pattern)
        bounds, boxes = _of_order(pattern) if isinstance(pattern, PartialOrder) else _of(pattern)
        entries, checked = _in_steps(bounds, boxes)
        code += [k, len(checked), *(field for line in entries + checked for field in line)]
        is_shaded = any(left != right for left, right, _, _ in checked)
        is_consecutive = all(entry[4:6] == (0, k + 1) for entry in entries[2:]) and not is_shaded
        reach, looks_back = max(reach, k if is_consecutive else 1 << 16), looks_back or is_shaded
    return Placings(np.array(code, np.int32), reach, looks_back)


def _of(pattern: AnyPattern) -> tuple[list[_Bounds], list[_Box]]:
    k, cells = len(pattern), cells_of(pattern)
    entry_of = {value: t for t, value in enumerate((0, *entries_of(pattern), k + 1))}
    boxes = [
        (column, column + 1, entry_of[below], entry_of[above])
        for column in {column for column, _ in cells}
        for below, above in runs([(column, row) in cells for row in range(k + 1)], True)
    ]
    bounds, placed = [], [0, k + 1]
    for value in entries_of(pattern):
        at = bisect(placed, value)
        below, above = placed[at - 1 : at + 1]
        placed.insert(at, value)
        bounds.append((entry_of[below], entry_of[above], value - below - 1, above - value - 1))
    return bounds, boxes


def _of_order(order: PartialOrder) -> tuple[list[_Bounds], list[_Box]]:
    k = len(order)
    exceeds = np.zeros((k + 1, k + 1), np.bool_)
    for t, smaller in enumerate(order.smaller, 1):
        exceeds[t, [at + 1 for at in smaller]] = True
    exceeds = transitive_closure(exceeds)

    def nearest(beyond: Array, t: int) -> list[int]:
        """Return the earlier entries on one side of entry t that have no other in between."""
        return np.flatnonzero(beyond[t, :t] & ~(beyond[t, :t] @ beyond[:t, :t])).tolist()

    bounds, boxes = [], [(t, t + 1, 0, k + 1) for t in range(1, k) if order.is_consecutive]
    for t in range(1, k + 1):
        pairs = zip_longest(nearest(exceeds, t), nearest(exceeds.T, t))
        first, *more = [(below or 0, above or k + 1) for below, above in pairs] or [(0, k + 1)]
        bounds.append((*first, 0, 0))
        boxes += [(t, t, *pair) for pair in more]
    return bounds, boxes


def _in_steps(
    bounds: list[_Bounds], boxes: list[_Box]
) -> tuple[list[tuple[int, ...]], list[tuple[int, ...]]]:
    """Return the entries and their boxes. Each box is checked as soon as its ends are placed."""
    k, entries, checked = len(bounds), list[tuple[int, ...]]([(0,) * 8]), list[tuple[int, ...]]()
    needed = {end for each in bounds for end in each[:2]}
    needed |= {end for box in boxes for end in box[2 * (box[0] == box[1]) :]}
    for t, its_bounds in enumerate(bounds, 1):
        due = [box for box in boxes if max(1, *(end for end in box if end <= k)) == t]
        band = next((box for box in due if box[:2] == (t - 1, t) and t not in box[2:]), (0,) * 4)
        checked += [box for box in due if box != band]
        entries.append((*its_bounds, *band[2:], len(checked), t not in needed))
    return entries, checked


def most_occurrences(pattern: Sought, n: int) -> int:
    """Count the subsequences that could be occurrences. A shaded column fixes a position."""
    k = len(pattern)
    if isinstance(pattern, PartialOrder):
        tied = (k - 1) * pattern.is_consecutive
    else:
        tied = min(
            k, list(Counter(column for column, _ in cells_of(pattern)).values()).count(k + 1)
        )
    return math.comb(n - tied, k - tied) if k <= n else 0
