"""Reads a basis from each line, perhaps of a table with a header and an index."""

import re
from collections.abc import Iterable
from typing import TypeAlias

from ..._patterns.notation.names import CLASS_NAME
from ..._patterns.notation.parser import read_patterns
from ..._runtime.checks import show
from .fields import cells_of
from .headings import INDEX_NAMES, is_numbered, warn_of_column_numbers, warn_of_title
from .text import ERROR_CELL

_Lines: TypeAlias = list[tuple[int, str]]  # each with its number
_BLANK = re.compile(r"""[\s,;"\ufeff\x1a]*""")
_OF_A_BASIS = re.compile("bas[ie]s|pattern|avoid", re.I)
_NAMES_BASES = re.compile(r"(?<![a-z])(?:bas[ie]s|pattern|avoid)[^(\[{]*$", re.I)
_OF_A_NUMBER = re.compile("n|counts?|length|size|total|id|index", re.I)
_WORDS = re.compile(r"""(?:"?[^\W\d][\w.]*+"?[,;\t ]*+)++""")


def lines_with_bases(text: Iterable[str], header: bool | None) -> _Lines:
    """Return the lines that hold a basis. `header` says whether the first is one, if known."""
    found = ((number, _uncommented(number, line)) for number, line in enumerate(text, 1))
    lines = [(number, line) for number, line in found if not _BLANK.fullmatch(line)]
    return lines if header is False or not lines else _below_headings(lines, header)


def _below_headings(lines: _Lines, header: bool | None, has_title: bool = False) -> _Lines:
    (number, first), *rest = lines
    delimiter = next((each for each in "\t;," if each in first), ",")
    names = cells_of(first, delimiter)
    if not rest and not header:
        return lines
    if places := _columns_of_bases(names):
        return [(at, _cells_at(at, line, delimiter, places, len(names))) for at, line in rest]
    if _has_an_index(names, [cells_of(line, delimiter) for _, line in rest], header):
        first_cell = re.compile(rf'\s*(?:"[^"]*"|[^{delimiter}]*){delimiter}?')
        return [(at, first_cell.sub("", line, count=1)) for at, line in rest]
    if header:
        return rest
    # A class's name above other bases has always been a title. Above more names, it is a basis.
    if _is_words(first) and not (_names_a_class(first) and any(_names_a_class(x) for _, x in rest)):
        more = "; to read it as a class, pass --no-header" * _names_a_class(first)
        warn_of_title(number, first, more)
        has_header = not has_title and _NAMES_BASES.search(rest[0][1])
        return _below_headings(rest, None, has_title=True) if has_header else rest
    if _are_column_numbers(names):
        warn_of_column_numbers(f"line {number} is taken as a basis")
    return lines


def _columns_of_bases(names: list[str]) -> list[int]:
    """Return the columns that hold a basis, if a header names some others beside them."""
    if len(names) < 2 or not all(name in INDEX_NAMES or name[0].isalpha() for name in names):
        return []
    places = [at for at, name in enumerate(names) if _OF_A_BASIS.match(name)]
    if not places and any(map(_OF_A_NUMBER.fullmatch, names)):
        others = (name in INDEX_NAMES or _OF_A_NUMBER.fullmatch(name) for name in names)
        places = [at for at, is_other in enumerate(others) if not is_other]
    has_others = len(places) + (names[0] in INDEX_NAMES) < len(names)
    return places if has_others else []


def _cells_at(number: int, line: str, delimiter: str, places: list[int], width: int) -> str:
    if len(cells := cells_of(line, delimiter)) != width:
        raise ValueError(
            f"line {number}: there are {len(cells)} cells, and {width} names above them; put a "
            "basis of several patterns in quotes"
        )
    return "; ".join(filter(None, (cells[at] for at in places)))


def _uncommented(number: int, line: str) -> str:
    kept = line.partition("#")[0]
    if error := re.match(ERROR_CELL, line[len(kept) :]):
        raise ValueError(f"line {number}: a value is missing, where {show(error[0])} stands")
    return kept


def _is_words(text: str) -> bool:
    """Return whether the text is words, and not a pattern in letters."""
    try:
        return bool(_WORDS.fullmatch(text.strip())) and not read_patterns(text)
    except ValueError:
        return True


def _names_a_class(text: str) -> bool:
    return re.search(CLASS_NAME, text) is not None


def _are_column_numbers(names: list[str]) -> bool:
    return names == [*map(str, range(len(names)))]


def _has_an_index(names: list[str], rows: list[list[str]], header: bool | None) -> bool:
    index_name, *others = names
    firsts = [row[0] for row in rows]
    if not others or not all(firsts):
        return False
    if index_name in INDEX_NAMES:
        return bool(header) or _are_column_numbers(others) or _is_words(",".join(others))
    # A name such as "id" is recognised by the 0, 1, 2 below it, since no basis would list those.
    return is_numbered(firsts) and _is_words(index_name)
