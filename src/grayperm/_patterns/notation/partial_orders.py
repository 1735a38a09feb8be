"""Partially ordered patterns, of which sequences of steps are the consecutive kind."""

import re
from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import dataclass
from itertools import islice, pairwise

from ..._runtime.checks import integer, show
from ..._runtime.types import Pattern
from .frames import lines_of
from .notations import MAX_MESH_LENGTH, MAX_PATTERNS, Shaded, shade_lines

MAX_LENGTH = 64
SETS = r"(?i:(?<![a-z])(pop|steps))\s*\(([^()]*)\)"  # each stands for several patterns


@dataclass(frozen=True, slots=True)
class PartialOrder:
    """A pattern of which only some entries are compared."""

    smaller: tuple[frozenset[int], ...]  # for each position from 0, those with smaller entries
    is_consecutive: bool = False

    def __len__(self) -> int:
        return len(self.smaller)

    def has_more_than(self, patterns: int) -> bool:
        return next(islice(_in_order([0] * len(self), 1, self.smaller), patterns, None), ()) != ()

    def extensions(self) -> list[Pattern]:
        """Return the patterns that obey the order."""
        patterns = list(islice(_in_order([0] * len(self), 1, self.smaller), MAX_PATTERNS + 1))
        if len(patterns) > MAX_PATTERNS:
            raise ValueError(
                f"a basis may have {MAX_PATTERNS:,} patterns, and this order gives more"
            )
        return sorted(patterns)

    def expanded(self) -> list[Pattern] | list[Shaded]:
        if not self.is_consecutive:
            return self.extensions()
        cells = shade_lines(tuple(range(1, len(self) + 1)), range(1, len(self))).cells
        return [Shaded(pattern, cells) for pattern in self.extensions()]


def partial_order(length: object, relations: object) -> PartialOrder:
    """Check some relations. Each is two or more positions, counted from 1, whose entries fall."""
    k = integer(length, "the length of a partially ordered pattern", least=1)
    if k > MAX_LENGTH:
        raise ValueError(
            f"a partially ordered pattern may have {MAX_LENGTH} entries, not {show(k)}"
        )
    if isinstance(relations, str | bytes) or not isinstance(relations, Iterable):
        raise TypeError(f"the relations must be pairs of positions, not {show(relations)}")
    smaller: list[set[int]] = [set() for _ in range(k)]
    for seen, chain in enumerate(lines_of(relations)):
        if seen > MAX_PATTERNS:
            raise ValueError(f"a pattern is given more than {MAX_PATTERNS:,} relations")
        for greater, lesser in pairwise(_positions(chain, k)):
            smaller[greater - 1].add(lesser - 1)
    next(_in_order([0] * k, 1, smaller))  # refuses a circle
    return PartialOrder(tuple(map(frozenset, smaller)))


def _positions(chain: object, k: int) -> list[int]:
    if not isinstance(chain, tuple | list) and not hasattr(chain, "tolist"):
        raise TypeError(f"a relation must be a pair of positions, not {show(chain)}")
    positions = [integer(position, "a position") for position in chain]  # type: ignore[attr-defined]
    if len(positions) < 2 or not all(1 <= position <= k for position in positions):
        raise ValueError(f"a relation needs two positions from 1 to {k}, not {show(chain)}")
    return positions


def _in_order(values: list[int], value: int, smaller: Sequence[Set[int]]) -> Iterator[Pattern]:
    if value > len(values):
        yield tuple(values)
        return
    free = [at for at, taken in enumerate(values) if not taken]
    ready = [at for at in free if all(values[other] for other in smaller[at])]
    if not ready:
        raise ValueError(
            f"the relations among the positions {[at + 1 for at in free]} form a circle"
        )
    for at in ready:
        values[at] = value
        yield from _in_order(values, value + 1, smaller)
        values[at] = 0


def read_order(name: str, text: str) -> PartialOrder:
    """Read the two groups that SETS has matched."""
    return _read_pop(text) if name.lower() == "pop" else _read_steps(text)


def _read_pop(text: str) -> PartialOrder:
    """Read the text inside pop(4; 3>1, 3>4, 1>2) or pop(4; {3>1, 3>4})."""
    text = re.sub(r"\{([^{}]*)\}", r"\1", text)
    length, *chains = (part.strip() for part in re.split("[;,]", text))
    if not re.fullmatch("[0-9]{1,9}", length):
        raise ValueError(f"pop(...) begins with its length, as in pop(3; 1>3), not {show(length)}")
    relations = []
    for chain in filter(None, chains):
        if not re.fullmatch(r"[0-9]{1,9}(?:\s*[<>]\s*[0-9]{1,9})+", chain):
            raise ValueError(f"in pop(...), a relation is such as 3>1, not {show(chain)}")
        positions = pairwise(map(int, re.split("[<>]", chain)))
        for pair, sign in zip(positions, re.findall("[<>]", chain), strict=True):
            relations.append(pair if sign == ">" else pair[::-1])
    return partial_order(int(length), relations)


def _read_steps(text: str) -> PartialOrder:
    """Read the text inside steps(UDU)."""
    steps = re.sub(r"[\s,;]", "", text).upper()
    if not re.fullmatch(f"[UD]{{1,{MAX_MESH_LENGTH - 1}}}", steps):
        raise ValueError(
            f"steps(...) takes 1 to {MAX_MESH_LENGTH - 1} letters U and D, for up and down, "
            f"not {show(text)}"
        )
    relations = [(at, at + 1) if step == "D" else (at + 1, at) for at, step in enumerate(steps, 1)]
    return PartialOrder(partial_order(len(steps) + 1, relations).smaller, is_consecutive=True)
