"""The second stage of reading: from text to the fields that hold rows.

Each function here keeps some fields of every line, and keeps the numbers of the lines.
headings.py decides which of them a file needs.
"""

import csv
import io
import re
import warnings
from collections.abc import Sequence
from itertools import count, takewhile

from ..._runtime.checks import show
from .rewrites import is_row, without_noise
from .text import COMMENT, Text, lines_in, whole_lines

_LIST = re.compile(r"[(\[{](?:[^()\[\]{}]*[0-9][^()\[\]{}]*|\s*)[)\]}]")


def cells_of(line: str, delimiter: str) -> list[str]:
    try:
        (cells,) = csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True)
    except csv.Error:
        return [line]
    return [cell.strip() for cell in cells]


def columns_of_rows(names: Sequence[str]) -> list[int] | None:
    """Return the places of the names p1 to pn, or that of `permutation`."""
    present = set(names)
    entries = [*takewhile(present.__contains__, (f"p{at}" for at in count(1)))]
    if "p0" in present:
        entries = []
    if entries and "permutation" in present:
        raise ValueError("both the column 'permutation' and those from 'p1' could hold the rows")
    wanted = entries or ["permutation"] * ("permutation" in present)
    if len(wanted) < sum(map(set(wanted).__contains__, names)):
        twice = next(name for name in wanted if names.count(name) > 1)
        raise ValueError(f"two columns are named {show(twice)}")
    places = {name: place for place, name in enumerate(names)}
    return [places[name] for name in wanted] or None


def columns_in_any_case(names: Sequence[str], first_row: Sequence[str] | None) -> list[int] | None:
    """Do the same, with names such as P4 too if the first row is a permutation with them."""
    exact = columns_of_rows(names)
    try:
        loose = columns_of_rows([name.lower() for name in names])
    except ValueError:
        if exact:
            return exact
        raise
    if exact and first_row is not None and not is_row([first_row[at] for at in loose or ()]):
        return exact
    return loose


def without_first_fields(text: Text, delimiter: str) -> Text:
    """Drop the index from each line of a table."""
    content = rf"""(?:"[^"\n]*(?:""[^"\n]*)*"|[^{delimiter}\n]*)"""
    first_field = re.compile(rf"^(?!{COMMENT}) *{content}{delimiter}", re.M)
    done = 0
    for block in whole_lines(text):
        hidden = re.finditer(rf"^{COMMENT}[^{delimiter}\s]+{delimiter}(.*)", block, re.M)
        for found in (each for each in hidden if is_row([each[1]])) if "#" in block else ():
            line = done + block.count("\n", 0, found.start()) + 1
            warnings.warn(
                f"line {line} is taken as a comment, though it may be a row whose index starts "
                f"with #: {show(found[0])}",
                stacklevel=1,
            )
        done += block.count("\n")
        yield first_field.sub("", block)


def without_margin(text: Text, margin: str) -> Text:
    """Drop the empty columns to the left of a sheet's rows."""
    number = 0
    for block in whole_lines(text):
        kept = list[str]()
        for line in lines_in(block):
            number += 1
            if not line.startswith(margin) and re.match(r'[,;"]*[0-9]', line):
                yield "".join(kept)
                raise ValueError(f"line {number}: a field is filled that is empty in the first row")
            kept.append(line.removeprefix(margin) + "\n")
        yield "".join(kept)


def fields_at(text: Text, delimiter: str, places: list[int], width: int) -> Text:
    """Keep some columns of a table that has `width` of them."""
    done = 0
    for block in whole_lines(text, quoted=True):
        records = csv.reader(io.StringIO(block), delimiter=delimiter, skipinitialspace=True)
        lines, fault = list[str](), ""
        try:
            for record in records:
                lines.append(_joined(record, places, width))
                lines += [""] * (records.line_num - len(lines))
        except (csv.Error, ValueError) as error:
            fault = f"line {done + len(lines) + 1}: {error}"
        yield "".join(line + "\n" for line in lines)
        if fault:
            raise ValueError(fault)
        done += len(lines)


def _joined(record: list[str], places: list[int], width: int) -> str:
    if not any(record):
        return ""
    # A row's name may start with #, as a comment does.
    if re.match(COMMENT, record[0]) and not (
        len(record) == width and is_row([record[place] for place in places])
    ):
        return ""
    if len(record) != width:
        raise ValueError(f"there are {len(record)} cells, and {width} names above them")
    cells = [record[place] for place in places]
    while len(cells) > 1 and not cells[-1]:  # a short row is padded
        cells.pop()
    if not all(cells):
        raise ValueError(f"the cell in column {places[cells.index('')] + 1} is empty")
    return ",".join(cells).replace("\n", " ")


def taken_lists(text: Text, which: int, has_header: bool | None) -> Text:
    """Keep one list in brackets from each line, for --take. `which` counts from 1.

    Above the first row, the words of a line without any list are passed on as a heading.
    """
    number, has_begun = 0, False
    for block in whole_lines(text):
        kept = list[str]()
        for line in lines_in(block):
            number += 1
            lists = _LIST.findall(without_noise(line.encode()).decode() if "." in line else line)
            if re.match(rf"""[\s,;"\x1a]*(?:{COMMENT}|$)""", line):
                kept.append("")
            elif has_header:
                has_header = False
                kept.append("")
            elif len(lists) >= which:
                has_begun = True
                kept.append(lists[which - 1])
            elif not (lists or has_begun) and re.search("[A-Za-z]{2}", line):
                kept.append(re.sub(r"[\W\d]+", " ", line))
            else:
                yield "".join(each + "\n" for each in kept)
                found = f"{len(lists) or 'no'} list{'s' * (len(lists) != 1)} in brackets"
                raise ValueError(f"line {number} has {found}, and --take asks for list {which}")
        yield "".join(each + "\n" for each in kept)
