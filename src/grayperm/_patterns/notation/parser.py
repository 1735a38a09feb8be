"""Reads patterns as people type them, for the library and the command line alike.

Text and objects both become nested groups of numerals, and one rule reads those: numbers that
together form a permutation are one pattern, and otherwise each is a pattern of its own. Where
neither holds, the group is parted at its strongest separator.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Set, Sized
from typing import Any

import numpy as np

from ..._runtime.checks import integer, show, warn
from ..._runtime.types import Pattern
from .frames import is_array_like, refuse_masked
from .groups import (
    AmbiguousBasisWarning,
    Group,
    Item,
    as_numbered_mesh,
    as_tuple_pattern,
    cycle_warning,
    numbers_in,
    pair_warning,
    stroke_warning,
    together,
)
from .names import CLASS_NAME, NAMED_CLASSES, basis_named, nearest_class
from .notations import (
    CYCLES,
    MAX_PATTERNS,
    WORD,
    EmptyPattern,
    Shaded,
    as_pattern,
    format_entries,
    format_shading,
    read_word,
    shade,
    shade_by_number,
    shade_lines,
)
from .partial_orders import SETS, read_order
from .typography import EMPTY, NAMED, has_a_parting_stroke, plain_text

MAX_ITEMS = 500_000  # numbers and brackets
MAX_TEXT = 4_000_000
MAX_NESTING = 8

_CLOSING = {"(": ")", "[": "]", "{": "}"}
_CALLS = r"mesh(?:patt)?|consecutive|(?:co|bi)?vincularpatt"
_OPENING = rf"(?i:(?P<call>{_CALLS})\s*)?[(\[{{]"
_TOKEN = rf"(?P<numeral>[0-9]+)|(?P<open>{_OPENING})|(?P<gap>[\s,;_]+)|[A-Za-z]+|."
_SIGNED = r"(?:^|[\s,;(\[{])-[0-9]"
_NO_SIGNS = "signed patterns are not served"
_NO_WORDS = "words, whose letters may repeat, are not served"
_SEPARATORS = (r"[\r\n]", ";", r"\t", r",\s", ",", r"\s")


class _Bare(tuple[int, ...]):
    """A pattern that was written as digits and nothing else."""


def parse_patterns(typed: object, *, is_a_basis: bool = False) -> list[Pattern | Shaded]:
    patterns, ambiguities = read_patterns(typed, is_a_basis=is_a_basis)
    for warning in ambiguities:
        warn(warning, AmbiguousBasisWarning)
    return patterns


def read_patterns(
    typed: object, *, is_a_basis: bool = False
) -> tuple[list[Pattern | Shaded], list[str]]:
    """Return the patterns, and warnings for the caller to issue. A basis may name classes."""
    reader = _ItemReader(is_a_basis)
    item = reader.read(typed, 0)
    patterns = [] if item == [] else _patterns(item)
    if len(patterns) > MAX_PATTERNS:
        raise ValueError(f"a basis may have {MAX_PATTERNS:,} patterns, not {len(patterns):,}")
    bare = next((p for p in patterns if isinstance(p, _Bare) and len(p) > 1), None)
    if bare and any(isinstance(p, Shaded) and p.dashed for p in patterns):
        digits = "".join(map(str, bare))
        raise ValueError(
            f"beside a dashed pattern, {digits} could mean two things: write {'-'.join(digits)} "
            f"for the classical pattern, or consecutive({digits})"
        )
    ambiguities = [group.warning for group in reader.bare_groups if group.warning][:1]
    parted = [p for text in reader.stroked for p in _patterns(text)] if len(patterns) > 1 else []
    if len(parted) > 1:
        ambiguities.append(stroke_warning(list(map(_format, parted[:6]))))
    return [tuple(p) if isinstance(p, _Bare) else p for p in patterns], ambiguities


def _format(read: Pattern | Shaded) -> str:
    return format_shading(*read[:2]) if isinstance(read, Shaded) else format_entries(read)


def parse_permutation(typed: object) -> Pattern:
    patterns = parse_patterns(typed)
    if len(patterns) > 1 or any(isinstance(pattern, Shaded) for pattern in patterns):
        raise ValueError(f"{show(typed)} is not one permutation")
    return patterns[0] if patterns else ()  # type: ignore[return-value]


class _ItemReader:
    """Turns input into items. It refuses input that is endless or that contains itself."""

    def __init__(self, takes_names: bool) -> None:
        self._takes_names = takes_names
        self.items = 0
        self.characters = 0
        self.bare_groups: list[Group] = []  # the groups in bare round brackets
        self.stroked: list[Item] = []  # the first text with a | between its numbers

    def admit(self, depth: int) -> None:
        self.items += 1
        if depth > MAX_NESTING:
            raise ValueError(f"the basis is nested more than {MAX_NESTING} deep")
        if self.items > MAX_ITEMS:
            raise ValueError(f"the basis has more than {MAX_ITEMS:,} numbers and brackets")

    def read(self, typed: Any, depth: int) -> Item:
        if isinstance(typed, str):
            return self.read_text(typed, depth)
        self.admit(depth)
        if is_array_like(typed):  # a table gives its rows
            refuse_masked(typed, "the basis")
            typed = np.asarray(typed)[()]  # a 0-d array becomes its number
        if type(typed) is not int:
            if _is_empty_permutation(typed):
                return EmptyPattern()
            if isinstance(typed, bytes | bytearray | Mapping):
                raise TypeError(
                    f"a basis is text, numbers or a sequence of them, not {show(typed)}"
                )
            cells = getattr(typed, "shaded", getattr(typed, "shading", None))  # ours, Permuta's
            if cells is not None:
                pattern = parse_permutation(typed.pattern)
                return shade(pattern, cells) if cells else _as_group(pattern)
            if isinstance(typed, tuple) and hasattr(typed, "basis"):  # Permuta's Av
                return self.read(typed.basis, depth)
        if not isinstance(typed, Iterable):
            if isinstance(typed, float | np.floating) and float(typed).is_integer():
                typed = int(typed)
            number = integer(typed, "a pattern that is neither text nor a sequence")
            if number < 0:
                raise ValueError(f"an entry must be at least 0, not {show(number)}: {_NO_SIGNS}")
            if number >= 10**10:
                raise ValueError(f"{show(number)} is not a permutation: it has too many digits")
            return str(number)
        bracket = "(" if isinstance(typed, tuple) else "{" if isinstance(typed, Set) else "["
        items = Group((self.read(item, depth + 1) for item in typed), bracket=bracket)
        if isinstance(typed, Set) and len(items) > 1 and together(items):
            items.unordered = typed
        return items

    def read_text(self, text: str, depth: int) -> Item:
        self.characters += len(text)
        if self.characters > MAX_TEXT:
            raise ValueError(f"the basis has more than {MAX_TEXT:,} characters")
        if "Permutation" in text and re.search(CYCLES, text):
            raise ValueError(
                f"{show(text)} is cycle notation to Sage and SymPy, and could be one-line notation "
                "too: write the one line as a list, as in Permutation([2, 3, 1])"
            )
        group, gap = Group(), ""
        outer: list[tuple[Group, re.Match[str]]] = []
        for token in self._tokens(plain_text(text)):
            if not isinstance(token, re.Match) or token["numeral"] or token["open"]:
                self.admit(depth + len(outer))
                is_named = NAMED in gap
                group.gaps.append(gap)
                gap = ""
            if not isinstance(token, re.Match):
                group.append(token)
            elif token["numeral"]:
                group.append(token[0])
            elif token["open"]:
                outer.append((group, token))
                group = Group(bracket=token[0][-1])
                group.is_bare = token[0] == "(" and not is_named
                self.bare_groups += [group] * group.is_bare
            elif token["gap"]:
                gap += token[0]
            elif outer and token[0] == _CLOSING[outer[-1][1][0][-1]]:
                inner, (group, opening) = group, outer.pop()
                group.append(_call(opening["call"].lower(), inner) if opening["call"] else inner)
            else:
                awaited = f", where a {outer[-1][1][0][-1]!r} is open" if outer else ""
                if token[0] == "-" and re.search(_SIGNED, token.string):
                    awaited = f": {_NO_SIGNS}"
                if token[0] in "<>":
                    awaited = ": write a partially ordered pattern as in pop(5; 1>4, 1>5)"
                if token[0].isalpha() and self._takes_names:
                    awaited = _about_names(token.string) or awaited
                raise ValueError(f"unexpected {show(token[0])} in {show(text)}{awaited}")
        if outer:
            raise ValueError(f"{show(text)} lacks a closing {_CLOSING[outer[-1][1][0][-1]]!r}")
        if not group:
            raise ValueError(f"{show(text)} holds no pattern; for all permutations, use []")
        item = group[0] if len(group) == 1 else group
        if not self.stroked and has_a_parting_stroke(text):
            self.stroked.append(item)
        return item

    def _tokens(self, text: str) -> Iterator["re.Match[str] | Item"]:
        has_words = self._takes_names and re.search("[A-Za-z]{3}", text)
        for at, part in enumerate(re.split(f"({CLASS_NAME})", text) if has_words else [text]):
            if at % 2:
                named = read_patterns(basis_named(part))[0]
                yield Group(p if isinstance(p, Shaded) else _as_group(p) for p in named)
            else:
                yield from _tokens(part)


def _about_names(text: str) -> str:
    if nearest := nearest_class(text):
        return f"; did you mean {nearest!r}?"
    is_words = not re.search("[0-9]", text)
    return f"; the classes with a name are {', '.join(NAMED_CLASSES)}" * is_words


def _is_empty_permutation(typed: object) -> bool:
    """Return whether this is the empty permutation of Permuta, Sage or SymPy."""
    kinds = isinstance(typed, EmptyPattern) or hasattr(typed, "inversions")
    entries = getattr(typed, "array_form", typed)
    return kinds and isinstance(entries, Sized) and len(entries) == 0


def _tokens(text: str) -> Iterator["re.Match[str] | Item"]:
    if stroke := re.search(rf"\|({WORD})?", text):
        raise _tied(stroke[1])
    parts = re.split(SETS, text) if "(" in text else [text]
    for at in range(0, len(parts), 3):
        if at:
            yield _set_of_patterns(*parts[at - 2 : at])
        part = parts[at]
        done = 0
        for word in re.finditer(f"{WORD}|{EMPTY}", part):
            if not word[0].isdigit() and (item := _word(word[0])) is not None:
                yield from re.finditer(_TOKEN, part[done : word.start()])
                yield item
                done = word.end()
        yield from re.finditer(_TOKEN, part[done:])


def _set_of_patterns(name: str, text: str) -> Group:
    expanded = read_order(name, text).expanded()
    return Group(each if isinstance(each, Shaded) else _as_group(each) for each in expanded)


def _word(word: str) -> "Item | None":
    read = () if word == EMPTY else read_word(word)
    if isinstance(read, list):
        return Group(read)
    return read if read is None or isinstance(read, Shaded) else _as_group(read)


def _tied(word: str | None) -> ValueError:
    read = word and (as_pattern(list(map(int, word[:10]))) if word.isdigit() else read_word(word))
    if not isinstance(read, tuple):
        return ValueError(
            "a stroke that touches a pattern could tie it to an end, or part two: give its "
            "cells with mesh(...), or put spaces around the stroke"
        )
    pattern, cells = (read.pattern, read.cells) if isinstance(read, Shaded) else (read, frozenset())
    tied = format_shading(pattern, cells | shade_lines(pattern, [0]).cells)
    return ValueError(
        f"|{word} could mean two things: write {tied} if its first entry is tied to the start, as "
        f"in FindStat, or {word if cells else format_entries(pattern)} without the stroke"
    )


def _as_group(pattern: Pattern) -> Group | EmptyPattern:
    return Group(map(str, pattern)) if pattern else EmptyPattern()


def _call(name: str, arguments: Group) -> Item:
    """Read mesh(...), consecutive(...), or the repr of one of Permuta's patterns."""
    whole = name == "consecutive"
    patterns = _patterns(arguments if whole else arguments[0]) if arguments else []
    if len(patterns) != 1 or isinstance(patterns[0], Shaded):
        raise ValueError(f"{name}(...) must begin with one permutation")
    pattern, rest = tuple(patterns[0]), arguments[1:]
    if whole:
        shaded = shade_lines(pattern, range(1, len(pattern)))
    elif name.startswith("mesh") and len(rest) == 1 and isinstance(rest[0], str):
        if not (numbered := shade_by_number(pattern, rest[0])):
            bits = (len(pattern) + 1) ** 2
            raise ValueError(
                f"the shading {show(rest[0])} must be less than 2^{bits}, for its grid"
            )
        shaded = numbered
    elif name.startswith("mesh"):
        shaded = shade(pattern, [cell for item in rest for cell in _cells(item)])
    elif len(rest) == 1 + name.startswith("bi"):
        shaded = shade_lines(pattern, *[[]] * name.startswith("co"), *map(_numbers, rest))
    else:
        raise ValueError(f"{name}(...) has the wrong number of arguments")
    return shaded if shaded.cells else _as_group(pattern)


def _numbers(item: Item) -> list[int]:
    if (numbers := numbers_in(item)) is not None:
        return numbers
    raise ValueError(f"after a mesh pattern come cells such as (1,4), not {show(item)}")


def _cells(item: Item) -> list[list[int]]:
    if isinstance(item, Group) and not any(isinstance(part, str) for part in item):
        return [cell for part in item for cell in _cells(part)]
    if len(cell := _numbers(item)) != 2:
        raise ValueError(f"a cell must be a pair (column, row), not {show(tuple(cell))}")
    return [cell]


def _patterns(item: Item, separators: tuple[str, ...] = _SEPARATORS) -> list[Pattern | Shaded]:
    if isinstance(item, Shaded | EmptyPattern):
        return [item]
    if isinstance(item, str):
        return [_Bare(_numeral(item, Group([item])))]
    if not item:
        raise ValueError("the basis holds an empty pattern; for all permutations, use []")
    if item.unordered:
        raise TypeError(f"the set {show(item.unordered)} has no order, so it cannot be a pattern")
    if pattern := together(item):
        item.warning = cycle_warning(item, pattern) if item.is_bare else None
        return [pattern]
    if shaded := as_tuple_pattern(item):
        return [shaded if shaded.cells else shaded.pattern]
    try:
        patterns = [pattern for part in item for pattern in _part(part, item)]
    except ValueError as error:
        if mesh := as_numbered_mesh(item):
            raise ValueError(f"{error}; for a mesh pattern as in the OEIS, write {mesh}") from None
        faults = [error]
    else:
        item.warning = pair_warning(item, patterns) if item.is_bare else None  # type: ignore[arg-type]
        return patterns
    for at, separator in enumerate(separators):
        parts = item.parted_at(separator)
        if 1 < len(parts) < len(item):
            weaker = separators[at + 1 :]
            try:
                return [
                    pattern
                    for part in parts
                    for pattern in _patterns(part if len(part) > 1 else part[0], weaker)
                ]
            except ValueError as error:
                faults.append(error)
    raise faults[min(1, len(faults) - 1)]


def _part(part: Item, company: Group) -> list[Pattern | Shaded]:
    if not isinstance(part, str):
        return _patterns(part)
    pattern = _numeral(part, company)
    return [_Bare(pattern) if len(company) > 1 else pattern]


def _numeral(numeral: str, company: Group) -> Pattern:
    if len(numeral) > 10:
        raise ValueError(
            f"{show(numeral)} is not a permutation: part a long one's values by spaces"
        )
    digits = [int(digit) for digit in numeral]
    if pattern := as_pattern(digits):
        return pattern
    if len(numeral) == 1 and len(company) > 1 and all(isinstance(part, str) for part in company):
        repeats = len(set(company)) < len(company)
        raise ValueError(
            f"{show(' '.join(map(str, company)))} is neither one permutation nor several: "
            f"{numeral} is no pattern by itself" + f"; {_NO_WORDS}" * repeats
        )
    first = int(0 not in digits)
    missing = min(set(range(first, first + len(digits))) - set(digits))
    repeated = [digit for digit in digits if digits.count(digit) > 1]
    cause = f"repeats {repeated[0]}; {_NO_WORDS}" if repeated else f"lacks {missing}"
    raise ValueError(f"{numeral!r} is not a permutation: it {cause}")
