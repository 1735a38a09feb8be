"""The kinds of threat in the involution tree, as involution_steps.pyx reads them.

An entry of a threat has a box. The threat lists the intervals of its positions from left to right,
and then those of its values from the bottom up.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...._runtime.types import Classical, Pattern
from ...tree_kind import TreeKind
from .threats import LONGEST_COVERED, Threats

LONGEST_PATTERN = 127  # a threat has no room for the intervals of a longer pattern


class _Kind(NamedTuple):
    length: int
    standing: bool
    rest: Pattern  # with values from 0


def _part(rest: Pattern, positions: tuple[int, ...]) -> _Kind:
    values = sorted(rest[at] for at in positions)
    return _Kind(len(positions), False, tuple(values.index(rest[at]) for at in positions))


def _without(rest: Pattern, position: int) -> _Kind:
    return _part(rest, tuple(at for at in range(len(rest)) if at != position))


def compile_boxes(patterns: Classical, tree: TreeKind, allowance: int) -> Threats:
    longest = max(map(len, patterns), default=0)
    wholes = [_Kind(len(p), True, tuple(value - 1 for value in p)) for p in patterns]
    # Each kind without its leftmost entry, and without its lowest.
    shorter: dict[_Kind, list[_Kind]] = {}
    waiting = wholes.copy()
    while waiting:
        if (kind := waiting.pop()).length and kind not in shorter:
            shorter[kind] = [_without(kind.rest, 0), _without(kind.rest, kind.rest.index(0))]
            waiting += shorter[kind]
    number = {kind: at for at, kind in enumerate(sorted(shorter))}

    table, code = [], list[int]()
    for kind in number:
        k, rest, moves_at = kind.length, kind.rest, len(code)
        for left_over, other_index in zip(shorter[kind], [rest[0], rest.index(0)], strict=True):
            code += [number.get(left_over, -1), other_index]
        covers_at = len(code)
        for size in range(1, k if k <= LONGEST_COVERED else 0):
            for positions in combinations(range(k), size):
                if (other := _part(rest, positions)) in number:
                    code += [number[other], *positions, *sorted(k + rest[at] for at in positions)]
        table.append([2 * k, k, 0, moves_at, covers_at, covers_at, covers_at, len(code)])
    return Threats(
        tree,
        np.array(table, np.int32).reshape(-1, 8),
        np.array([*code, 0], np.int32),
        np.array([number[kind] for kind in wholes], np.int32),
        np.empty(0, np.int32),
        longest,
        2 * longest,
        2 * max(0, longest - 1),
    )
