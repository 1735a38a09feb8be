"""The nested groups that a basis is read into, and those that have two readings.

New input with two readings is refused. What a release has read keeps its meaning, with a warning.
"""

import re
from collections.abc import Iterable
from itertools import pairwise
from typing import TypeAlias

from ..._runtime.checks import show
from ..._runtime.types import Pattern
from ..matching.search_steps import contains
from .notations import (
    EmptyPattern,
    Shaded,
    as_pattern,
    format_entries,
    format_shading,
    shade,
    shade_by_number,
    shade_lines,
)

Item: TypeAlias = "str | Shaded | EmptyPattern | Group"


class Group(list[Item]):
    """Items in brackets. `bracket` is "(" for a tuple, "{" for a set, "[" for a list, or empty."""

    def __init__(
        self, items: Iterable[Item] = (), gaps: Iterable[str] = (), bracket: str = ""
    ) -> None:
        super().__init__(items)
        self.gaps = list(gaps)  # in text, the separator before each item
        self.bracket = bracket
        self.is_bare = False  # typed in round brackets, with no name before them
        self.warning: str | None = None  # a warning about how it was read
        # The Python set that it came from, if that looks like a pattern.
        self.unordered: object = None

    def parted_at(self, separator: str) -> list["Group"]:
        cuts = [at for at, gap in enumerate(self.gaps) if at and re.search(separator, gap)]
        spans = zip([0, *cuts], [*cuts, len(self)], strict=True)
        return [Group(self[first:end], self.gaps[first:end]) for first, end in spans]


def together(items: Group) -> Pattern | None:
    """Return the pattern that the items form as separate numbers, or None."""
    values = []
    for item in items:
        if len(items) > 9 and isinstance(item, Group) and len(item) == 1 and len(item[0]) > 1:
            item = item[0]  # an entry past 9, in its brackets
        if not isinstance(item, str) or len(item) > 9 or item != str(int(item)):
            return None  # "01" is a pattern, not the number 1
        values.append(int(item))
    return as_pattern(values)


def numbers_in(item: Item) -> list[int] | None:
    if isinstance(item, Group) and all(isinstance(part, str) and len(part) < 10 for part in item):
        return [int(str(part)) for part in item]
    return None


def _bare(item: Item) -> Item:
    """Strip the extra brackets of Perm(...) or frozenset(...)."""
    while isinstance(item, Group) and item.bracket == "(" and len(item) == 1:
        if not isinstance(item[0], Group) or (_cells(item) and item[0].bracket == "("):
            break
        item = item[0]
    return item


def _one_pattern(item: Item) -> Pattern | None:
    while isinstance(item, Group) and len(item) == 1:
        item = item[0]
    if isinstance(item, str):
        return as_pattern(list(map(int, item[:11])))
    return together(item) if isinstance(item, Group) and item else None


def _cells(item: Item) -> list[list[int]] | None:
    if not isinstance(item, Group):
        return None
    pairs = [pair for pair in map(numbers_in, item) if pair and len(pair) == 2]
    return pairs if len(pairs) == len(item) else None


def _lines(item: Item, k: int) -> list[int] | None:
    numbers = numbers_in(item)
    is_set = numbers is not None and isinstance(item, Group) and (item.bracket != "(" or not item)
    return numbers if is_set and all(number <= k for number in numbers or ()) else None


def _bracket(item: Item) -> str:
    return item.bracket if isinstance(item, Group) else ""


def as_tuple_pattern(group: Group) -> Shaded | None:
    """Read (231, {(1,2)}) or (231, {1}, {1}) as a mesh pattern, unless it could be a basis."""
    if 2 <= len(group) <= 3 and (pattern := _one_pattern(group[0])):
        rest = [_bare(item) for item in group[1:]]
        lines = [_lines(item, len(pattern)) for item in rest]
        alike = {_bracket(item) for item in rest} == {_bracket(_bare(group[0]))}
        if len(rest) == 1 and (cells := _cells(rest[0])) is not None:
            plain = group.bracket == "(" and _bracket(rest[0]) != "("
            if plain or (cells and not all(map(as_pattern, cells))):
                return shade(pattern, cells)
            if cells:
                raise _two_readings(shade(pattern, cells))
        elif len(rest) == 2 and lines[0] is not None and lines[1] is not None and not alike:
            sets = all(_bracket(item) == "{" or not item for item in rest)
            if group.bracket == "(" and (sets or not all(map(as_pattern, filter(None, lines)))):
                return shade_lines(pattern, lines[0], lines[1])
            if sets or group.bracket == "(":
                raise _two_readings(shade_lines(pattern, lines[0], lines[1]))
    for first, second in pairwise(group):
        is_set = _bracket(second) == "{" != _bracket(first)
        if is_set and second and (pattern := _one_pattern(first)):
            if cells := _cells(second):
                raise _two_readings(shade(pattern, cells))
            if columns := _lines(second, len(pattern)):
                raise _two_readings(shade_lines(pattern, columns))
    return None


def _two_readings(shaded: Shaded) -> ValueError:
    digits = " ".join(map(str, shaded.pattern))
    return ValueError(
        f"what follows {digits} could be its shading, or further patterns: write "
        f"{format_shading(shaded.pattern, shaded.cells)} for the one, or give the patterns in one "
        "flat list, such as ['231', '12']"
    )


class AmbiguousBasisWarning(UserWarning):
    """The text of a basis is read as it always was, but other tools mean something else.

    See Also
    --------
    Listing.basis : Shows how the text was read.

    Examples
    --------
    >>> import grayperm as gp
    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore", category=gp.AmbiguousBasisWarning):
    ...     gp.count(4, "132 | 231")
    8
    """


def stroke_warning(spelled: list[str]) -> str:
    shown = [*spelled[:5], "..."][: len(spelled)]
    return (
        f"{' | '.join(shown)} is read as avoiding all of these, though on combos.org it means "
        f"avoiding any one: write '{', '.join(shown)}' for the first, or for the union the "
        f"basis [] with only='{' or '.join(f'avoids {each}' for each in shown)}'"
    )


def cycle_warning(group: Group, pattern: Pattern) -> str | None:
    """Return a warning if numbers in bare round brackets, read as one pattern, may be a cycle."""
    if len(pattern) < 2 or pattern[0] != 1 or not all(gap.isspace() for gap in group.gaps[1:]):
        return None
    following = dict(zip(pattern, (*pattern[1:], 1), strict=True))
    cycle = tuple(following[value] for value in sorted(pattern))
    return (
        f"{show('(' + ' '.join(map(str, group)) + ')')} is read as one-line notation, though SymPy "
        f"prints a cycle so: write {show(format_entries(pattern))} for the first, or "
        f"{show(format_entries(cycle))} for the cycle"
    )


def as_numbered_mesh(group: Group) -> str | None:
    """Return the text of the mesh pattern that the OEIS would mean by a pair such as (12, 187)."""
    if len(group) != 2 or group.bracket != "(":
        return None
    digits, number = group
    if not (isinstance(digits, str) and isinstance(number, str)):
        return None
    if number.startswith("0") and number != "0":
        return None
    pattern = as_pattern(list(map(int, digits[:11])))
    return f"mesh({digits}, {number})" if pattern and shade_by_number(pattern, number) else None


def pair_warning(group: Group, patterns: list[Pattern]) -> str | None:
    """Return a warning if two numbers in bare round brackets may be a mesh pattern of the OEIS.

    That is likely if the second pattern contains the first, since nobody types a redundant basis.
    """
    if not (mesh := as_numbered_mesh(group)) or not contains(patterns[1], patterns[:1]):
        return None
    return (
        f"({group[0]}, {group[1]}) is read as two classical patterns, though the OEIS writes a "
        f"mesh pattern so: write '{group[0]}, {group[1]}' for the first, or '{mesh}' for the mesh"
    )
