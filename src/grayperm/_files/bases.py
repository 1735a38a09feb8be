"""Reads a basis from each line, perhaps of a table with a header and an index."""

import re
import warnings
from collections.abc import Iterable

from .._notation.parser import read_patterns
from .._runtime.checks import show
from .headers import CORNERS, ERROR_CELL, cells_of

_BLANK = re.compile(r"""[\s,;"\ufeff\x1a]*""")
_WORDS = re.compile(r"""(?:"?[^\W\d][\w.]*+"?[,;\t ]*+)++""")


def lines_with_bases(text: Iterable[str], header: bool | None) -> list[tuple[int, str]]:
    """With their numbers. `header` says whether the first is one, if that is known."""
    found = ((number, _uncommented(number, line)) for number, line in enumerate(text, 1))
    lines = [(number, line) for number, line in found if not _BLANK.fullmatch(line)]
    if header is False or not lines:
        return lines
    (number, first), *rest = lines
    first = first.lstrip("\ufeff")
    delimiter = next((each for each in "\t;," if each in first), ",")
    names = cells_of(first, delimiter)
    if not rest and not header:
        return lines
    if _has_an_index(names, [cells_of(line, delimiter) for _, line in rest], header):
        first_cell = re.compile(rf'\s*(?:"[^"]*"|[^{delimiter}]*){delimiter}?')
        return [(at, first_cell.sub("", line, count=1)) for at, line in rest]
    if header:
        return rest
    if _is_words(first):
        warnings.warn(f"line {number} is taken as a heading: {show(first)}", stacklevel=1)
        return rest
    if _are_column_numbers(names):
        warnings.warn(
            f"line {number} is taken as a basis, though it may number the columns; "
            "say which with --header or --no-header",
            stacklevel=1,
        )
    return lines


def _uncommented(number: int, line: str) -> str:
    kept = line.partition("#")[0]
    if error := re.match(ERROR_CELL, line[len(kept) :]):
        raise ValueError(f"line {number}: a value is missing, where {show(error[0])} stands")
    return kept


def _is_words(text: str) -> bool:
    """And not a pattern in letters, such as bca."""
    try:
        return bool(_WORDS.fullmatch(text.strip())) and not read_patterns(text)
    except ValueError:
        return True


def _are_column_numbers(names: list[str]) -> bool:
    return names == [*map(str, range(len(names)))]


def _has_an_index(names: list[str], rows: list[list[str]], header: bool | None) -> bool:
    corner, *others = names
    firsts = [row[0] for row in rows]
    if not others or not all(firsts):
        return False
    if corner in CORNERS:
        return bool(header) or _are_column_numbers(others) or _is_words(",".join(others))
    # A name such as "id" is told by the 0, 1, 2 below it, for no basis would list those.
    is_numbered = any(firsts == [str(at + base) for at in range(len(rows))] for base in (0, 1))
    return is_numbered and _is_words(corner)
