"""Reads a basis from each line, perhaps of a table with a header and an index."""

import re
from collections.abc import Iterable

from ..._patterns.notation.names import CLASS_NAME
from ..._patterns.notation.parser import read_patterns
from ..._runtime.checks import show
from .fields import cells_of
from .headings import INDEX_NAMES, is_numbered, warn_of_column_numbers, warn_of_title
from .text import ERROR_CELL

_BLANK = re.compile(r"""[\s,;"\ufeff\x1a]*""")
_WORDS = re.compile(r"""(?:"?[^\W\d][\w.]*+"?[,;\t ]*+)++""")


def lines_with_bases(text: Iterable[str], header: bool | None) -> list[tuple[int, str]]:
    """Return the lines with their numbers. `header` says whether the first is one, if known."""
    found = ((number, _uncommented(number, line)) for number, line in enumerate(text, 1))
    lines = [(number, line) for number, line in found if not _BLANK.fullmatch(line)]
    if header is False or not lines:
        return lines
    (number, first), *rest = lines
    delimiter = next((each for each in "\t;," if each in first), ",")
    names = cells_of(first, delimiter)
    if not rest and not header:
        return lines
    if _has_an_index(names, [cells_of(line, delimiter) for _, line in rest], header):
        first_cell = re.compile(rf'\s*(?:"[^"]*"|[^{delimiter}]*){delimiter}?')
        return [(at, first_cell.sub("", line, count=1)) for at, line in rest]
    if header:
        return rest
    # A class's name above other bases has always been a title. Above more names, it is a basis.
    if _is_words(first) and not (_names_a_class(first) and any(_names_a_class(x) for _, x in rest)):
        more = "; to read it as a class, pass --no-header" * _names_a_class(first)
        warn_of_title(number, first, more)
        return rest
    if _are_column_numbers(names):
        warn_of_column_numbers(f"line {number} is taken as a basis")
    return lines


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
