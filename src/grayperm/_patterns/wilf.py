"""Single classical patterns that are proved to have equal counts. Only counts carry over."""

from collections.abc import Iterator
from functools import lru_cache

from .._runtime.types import Pattern
from .symmetry import SYMMETRIES

_LONGEST = 32  # a longer pattern may have too many equivalents to list
# Each may replace the other as the first summand of a direct sum.
_SUMMANDS = {(2, 3, 1): (3, 1, 2), (3, 1, 2): (2, 3, 1)}


def least_image(pattern: Pattern) -> Pattern:
    return min(symmetry.of_pattern(pattern) for symmetry in SYMMETRIES)


def _neighbours(pattern: Pattern) -> Iterator[tuple[Pattern, str]]:
    for k in range(2, len(pattern) + 1):
        head, tail, rising = pattern[:k], pattern[k:], tuple(range(1, k + 1))
        if head in (rising, rising[::-1]):
            yield head[::-1] + tail, "Backelin, West and Xin"
        if head in _SUMMANDS:
            yield _SUMMANDS[head] + tail, "Stankova and West"
    if pattern in (pair := [(1, 3, 4, 2), (2, 4, 1, 3)]):
        yield pair[pattern == pair[0]], "Stankova"


@lru_cache(maxsize=64)
def equivalents(pattern: Pattern) -> dict[Pattern, tuple[str, ...]]:
    """Map the least image of each equivalent pattern to the authors whose theorems lead to it.

    The given pattern comes first.
    """
    found: dict[Pattern, tuple[str, ...]] = {least_image(pattern): ()}
    waiting = [*found] if len(pattern) <= _LONGEST else []
    for known in waiting:
        for symmetry in SYMMETRIES:
            for other, authors in _neighbours(symmetry.of_pattern(known)):
                if (least := least_image(other)) not in found:
                    found[least] = tuple(dict.fromkeys([*found[known], authors]))
                    waiting.append(least)
    return found


def by_equivalence(pattern: Pattern, other: Pattern) -> str:
    """Return the words that a plan adds to its description when it counts `other` instead."""
    authors = equivalents(pattern)[other]
    return f", and Wilf equivalence ({'; '.join(authors)})" * bool(authors)
