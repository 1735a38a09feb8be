"""Compiles a basis into kinds of threat and the moves between them, as kinds.pxd reads them.

A threat is what a begun occurrence still needs (docs/rules.md). Patterns arrive oriented for the
tree: an entry for each step, whose value says where it falls among the choices.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...._patterns.mesh import AnyPattern, cells_of, entries_of, runs
from ...._runtime.types import Array, Classical, Pattern
from ...tree_kind import TreeKind

MOST_ALLOWED = 1 << 30  # a weight has 32 bits
LONGEST_WEIGHTED = 200
LONGEST_COVERED = 7  # a longer rest has too many subsequences to try
_EDGE = -1

Band = tuple[int, int]  # shading between two tracked entries, or up to an _EDGE
LONGEST_PATTERN = 127  # a threat has no room for the intervals of a longer pattern


class Kind(NamedTuple):
    """A kind of threat: the rest of a pattern, and the matched entries that its shading refers to.

    These tracked entries are numbered by value. Patterns with the same rest share a kind.
    """

    size: int
    rest: tuple[int, ...]  # the entries still needed, in the order in which they must come
    bands: tuple[tuple[Band, ...], ...]  # the shading before each of the rest, and after the last
    standing: bool = False  # it holds in every label, and so is not stored

    @property
    def shaded(self) -> bool:
        return any(self.bands)

    @property
    def fatal(self) -> bool:
        """Whether a threat of this kind can be certain to become an occurrence."""
        return not self.rest or (len(self.rest) == 1 and not self.bands[-1])


class Threats(NamedTuple):
    tree: TreeKind
    kinds: Array
    code: Array
    standing: Array
    at_root: Array  # the kinds that the root's label holds
    longest: int  # the length of the longest pattern
    most_entries: int  # the most entries in any threat
    most_stored: int  # the most entries in a threat that a label may hold
    pairs: tuple[int, int] = (-1, -1)  # the numbers of the kinds 12 and 21, or -1
    classical: bool = True
    allowance: int = 0  # how many occurrences a row may have


def _whole(pattern: AnyPattern, tree: TreeKind) -> Kind:
    k, cells = len(pattern), cells_of(pattern)
    # In an insertion tree the last column is empty when the occurrence is complete.
    shaded_columns = range(k if tree.has_sites else k + 1)
    columns = [[(x, y) in cells for y in range(k + 1)] if cells else [] for x in shaded_columns]
    bands = [
        tuple((low - 1, _EDGE if high > k else high - 1) for low, high in runs(column, True))
        for column in columns
    ]
    rest = tuple(value - 1 for value in entries_of(pattern))
    return Kind(k, rest, (*bands, ())[: k + 1], standing=not bands[0])


def _after_match(kind: Kind) -> tuple[Kind, list[int]]:
    """Return the kind that is left once an entry is matched, and the entries that it keeps."""
    ends = {end for column in kind.bands[1:] for band in column for end in band}
    kept = sorted({*kind.rest[1:], *ends} - {_EDGE})
    number = {entry: at for at, entry in enumerate(kept)} | {_EDGE: _EDGE}
    bands = tuple(tuple((number[a], number[b]) for a, b in column) for column in kind.bands[1:])
    return Kind(len(kept), tuple(number[entry] for entry in kind.rest[1:]), bands), kept


def _moves(kind: Kind) -> Iterator[tuple[Kind, bool, list[int], int, int]]:
    """Yield the moves from a kind.

    Each is the new kind, whether the choice is matched, the entries kept, the highest entry below
    the choice, and the lowest entry above it.
    """
    if not kind.rest:
        return
    shorter, kept = _after_match(kind)
    yield shorter, True, kept, kind.rest[0], kind.rest[0]
    if not kind.standing:  # the choice may pass through any gap in the shading
        ends = [_EDGE, *(end for band in kind.bands[0] for end in band), _EDGE]
        for gap in range(0, len(ends), 2):
            below, above = ends[gap : gap + 2]
            if not ((below == _EDGE and gap) or (above == _EDGE and gap + 2 < len(ends))):
                lowest_above = kind.size if above == _EDGE else above
                yield kind, False, [*range(kind.size)], below, lowest_above


@lru_cache(maxsize=1024)  # bases share most of their kinds
def _parts(kind: Kind) -> list[tuple[Kind, list[int]]]:
    """Return each unshaded kind whose rest is a subsequence of this one's, with its entries."""
    sizes = range(2, len(kind.rest) + kind.shaded) if len(kind.rest) <= LONGEST_COVERED else ()
    parts = ((part, sorted(part)) for size in sizes for part in combinations(kind.rest, size))
    return [
        (Kind(len(part), tuple(map(entries.index, part)), ((),) * (len(part) + 1)), entries)
        for part, entries in parts
    ]


def _source(entry: int, below: int, above: int, needed: bool) -> list[int]:
    """Return a Source of kinds.pxd. Its comparisons are stored as masks."""
    lies_above = -1 if entry >= above else 0
    not_below = 0xFFFF if entry > below else 0
    return [entry, lies_above, not_below, needed]


def compile_threats(patterns: Sequence[AnyPattern], tree: TreeKind, allowance: int) -> Threats:
    wholes = list(dict.fromkeys(_whole(pattern, tree) for pattern in patterns))
    moves = {}
    pairs = [Kind(2, rest, ((),) * 3) for rest in [(0, 1), (1, 0)]]
    for kind in wholes + pairs * (allowance > 0):  # a slot that is too dear forbids both pairs
        while kind not in moves:
            moves[kind] = list(_moves(kind))
            kind = moves[kind][0][0] if kind.rest else kind
    # A threat that covers another sorts before it.
    kinds = sorted(moves, key=lambda kind: (len(kind.rest), kind.shaded, kind.standing, kind))
    number = {kind: at for at, kind in enumerate(kinds)}

    table, code = [], list[int]()
    for kind in kinds:
        fatal, stored = list[int](), list[int]()
        for new, matches, kept, below, above in moves[kind]:
            move, needed = [number[new], matches], set(new.rest)
            for at, entry in enumerate(kept):
                move += _source(entry, below, above, at in needed)
            if new.fatal:
                fatal += move
            if new.rest and (new.shaded or not new.fatal):
                stored += move
        bands = [end for band in kind.bands[0] for end in band]
        found = ([number[other], *entries] for other, entries in _parts(kind) if other in number)
        covers = [word for cover in found for word in cover]
        table.append([kind.size, len(kind.rest), (*kind.rest, 0)[0], len(code)])
        for group in (fatal, stored, bands, covers):
            code += group
            table[-1].append(len(code))
    longest = max(map(len, patterns), default=0)
    rising, falling = (number.get(pair, -1) for pair in pairs)
    return Threats(
        tree,
        np.array(table, np.int32).reshape(-1, 8),
        np.array([*code, 0], np.int32),
        np.array([number[kind] for kind in wholes if kind.standing], np.int32),
        np.array(sorted(number[kind] for kind in wholes if not kind.standing), np.int32),
        longest,
        max(longest, 2),
        max((kind.size for kind in kinds if not kind.standing), default=0),
        (rising, falling),
        not any(map(cells_of, patterns)),
        allowance,
    )


class _BoxKind(NamedTuple):
    length: int
    standing: bool
    rest: Pattern  # with values from 0


def _box_part(rest: Pattern, positions: tuple[int, ...]) -> _BoxKind:
    values = sorted(rest[at] for at in positions)
    return _BoxKind(len(positions), False, tuple(values.index(rest[at]) for at in positions))


def _without(rest: Pattern, position: int) -> _BoxKind:
    return _box_part(rest, tuple(at for at in range(len(rest)) if at != position))


def compile_boxes(patterns: Classical, tree: TreeKind, allowance: int) -> Threats:
    """Compile the kinds of the involution tree, as involution_steps.pyx reads them.

    An entry of a threat has a box. The threat lists the intervals of its positions from left to
    right, and then those of its values from the bottom up.
    """
    longest = max(map(len, patterns), default=0)
    wholes = [_BoxKind(len(p), True, tuple(value - 1 for value in p)) for p in patterns]
    # Each kind without its leftmost entry, and without its lowest.
    shorter: dict[_BoxKind, list[_BoxKind]] = {}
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
                if (other := _box_part(rest, positions)) in number:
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
