"""Decides what stands above the rows of a text.

A header is a line that names the columns of a table. It may say which fields hold the rows. A title
is any other line of words above the rows. Both are blanked, so that lines keep their numbers.
"""

import re
import warnings
from collections.abc import Iterator
from itertools import chain, dropwhile, islice, takewhile
from typing import NamedTuple

import numpy as np

from ..._runtime.checks import show
from .batch import Batch
from .fields import (
    cells_of,
    columns_in_any_case,
    columns_of_rows,
    fields_at,
    without_first_fields,
    without_margin,
)
from .rewrites import NUMBERS, is_row
from .rows import MISSING, RowReader, UnexpectedText
from .text import COMMENT, MAX_LINE, Text

INDEX_NAMES = ("", "Unnamed: 0")  # what pandas and R write above an index
_MAX_TITLES = 20
_SAMPLE = 5  # rows that are enough to tell what a header's first column is
_FILLED_LINE = re.compile(rf"""^(?!(?:[^\S\n]|[,;"])*$|[^\S\n]*{COMMENT}).*(?=\n)""", re.M)


class Line(NamedTuple):
    number: int
    text: str
    start: int


class Top:
    """The first lines of a text that are not blank, read ahead of the rest."""

    def __init__(self, text: Text, wants_rows: bool = False) -> None:
        self._head, self._rest = "", text
        self.lines: list[Line] = []
        for block in chain(text, ["\n"]):
            self._head += block
            if "\n" in block:
                found = islice(_FILLED_LINE.finditer(self._head), _MAX_TITLES + _SAMPLE)
                self.lines = [
                    Line(self._head.count("\n", 0, m.start()) + 1, m[0], m.start()) for m in found
                ]
            # Plain rows are passed on at once, since their writer may be slow.
            is_plain = self.lines and not wants_rows and _starts_a_row(self.lines[0].text)
            if is_plain or len(self.lines) == _MAX_TITLES + _SAMPLE or len(self._head) > MAX_LINE:
                return
        self._head = self._head[:-1]

    def below(self, at: int) -> list[str]:
        return [line.text for line in self.lines[at + 1 :][:_SAMPLE]]

    def above(self, line: Line) -> str:
        return self._head[: line.start]

    def without(self, lines: list[Line], start: int = 0) -> Text:
        """Return the text from `start` on, with some of the first lines blanked."""
        head = self._head
        for line in reversed(lines):
            head = head[: line.start] + head[line.start + len(line.text) :]
        return chain([head[start:]], self._rest)


def _starts_a_row(line: str) -> bool:
    """Return whether a line plainly begins a row or a list. A header of numbers is indented."""
    return bool(re.match(r"""["']?[0-9][^A-DF-Za-df-z]*$|\s*[\[({]""", line))


def warn_of_title(line: int, text: str, remedy: str = "") -> None:
    warnings.warn(f"line {line} is taken as a heading: {show(text)}{remedy}", stacklevel=1)


def warn_of_column_numbers(subject: str) -> None:
    warnings.warn(
        f"{subject}, though it may number the columns; say which with --header or --no-header",
        stacklevel=1,
    )


def is_numbered(cells: list[str]) -> bool:
    """Return whether some cells count up from 0 or from 1."""
    return any(cells == [str(at + base) for at in range(len(cells))] for base in (0, 1))


def read_below_headings(text: Text, header: bool | None, is_a_table: bool) -> Iterator[Batch]:
    """Yield the rows. `header` says whether the first line is one, if the user has said so."""
    top = Top(text, bool(header))
    if is_a_table and (margin := _margin(top.lines)):
        top = Top(without_margin(top.without([]), margin), bool(header))
    if header is False:
        yield from RowReader().batches(top.without([]))
        return
    if is_a_table and (named := _named_columns(top)):
        yield from RowReader().batches(named)
        return
    if is_a_table and (body := _without_header(top, bool(header))):
        top, header = Top(body), True
    titles = _titles(top.lines)
    batches = RowReader().batches(top.without(titles))
    if is_a_table and not header and not titles:
        first = next((line.text for line in top.lines if re.search("[0-9]", line.text)), "")
        batches = _checking_the_first_row(batches, first)
        if re.fullmatch(r"\s*[1-9][0-9]{0,8}(?:\s+[0-9]{1,9})?\s*", first):
            batches = _checking_for_a_count(batches, first)
    yield from batches


def _margin(lines: list[Line]) -> str:
    """Return the empty cells with which all the rows of a sheet begin."""
    rows = [*dropwhile(lambda text: not re.match(r'[,;"]*[0-9]', text), (x.text for x in lines))]
    found = rows and re.match(r'(?:(?:"")?[,;])+', rows[0])
    # Alone, this is pandas' header of a table without rows.
    is_a_header = (
        len(rows) == 1
        and re.match(r".{1,3}\b0\b", rows[0])
        and is_numbered(re.findall("[0-9]+", rows[0]))
    )
    return (
        found[0] if found and not is_a_header and all(r.startswith(found[0]) for r in rows) else ""
    )


def _named_columns(top: Top) -> Text | None:
    """Find a header with the names p1 to pn, or `permutation`, and keep only those columns."""
    above_rows = takewhile(
        lambda line: not re.match(r"""[\s,;"']*[0-9(\[{]""", line.text), top.lines
    )
    for at, line in enumerate(islice(above_rows, _MAX_TITLES)):
        for delimiter in ",\t;":
            names, *rows = (cells_of(each, delimiter) for each in [line.text, *top.below(at)[:1]])
            places = _places_of_rows(names, rows)
            if not places or any(len(row) != len(names) for row in rows):
                continue
            has_more = len(places) < len(names) or places != sorted(places)
            if has_more and not all(is_row([row[place] for place in places]) for row in rows):
                continue
            for title in top.lines[:at]:
                warn_of_title(title.number, title.text.partition("#")[0].strip(",; \t"))
            text = top.without(top.lines[: at + 1])
            # If the rows are all that there is, they may have different lengths.
            return fields_at(text, delimiter, places, len(names)) if has_more else text
    return None


def _places_of_rows(names: list[str], rows: list[list[str]]) -> list[int] | None:
    """Return the columns that hold the rows, by a header's names and the first row below it."""
    if any(len(row) != len(names) for row in rows):
        return columns_of_rows(names)
    if places := columns_in_any_case(names, rows[0] if rows else None):
        return places
    if len(names) < 2 or not rows or any(map(NUMBERS.fullmatch, names)):
        return None
    # Otherwise a cell that holds a whole row would run on into the numbers beside it.
    named = [at for at, name in enumerate(names) if re.fullmatch("perm(utation)?s?", name.lower())]
    whole = [at for at, cell in enumerate(rows[0]) if re.search("[0-9][ ,]+[0-9]", cell)]
    found = named or whole
    return found if len(found) == 1 and is_row([rows[0][found[0]]]) else None


def _without_header(top: Top, is_header: bool) -> Text | None:
    """Drop a header and the index below it. If the user says so, drop the first line anyway."""
    for at, line in enumerate(top.lines[: 1 if is_header else _MAX_TITLES]):
        if not is_header and _starts_a_row(line.text):
            break
        if _has_an_index_name(line.text, *top.below(at)[:2]):
            delimiter, dropped = " ", top.lines[at : at + 2]
        elif found := _index_delimiter(line, top.below(at), is_header):
            delimiter, dropped = found, [line]
        else:
            continue
        table = top.without(dropped, start=line.start)
        return chain([top.above(line)], without_first_fields(table, delimiter))
    return top.without(top.lines[:1]) if is_header else None


def _has_an_index_name(header: str, name: str = "", row: str = "") -> bool:
    """Recognise how pandas prints an index's name: on its own line, below the header."""
    is_aligned = len(header) == len(row) and (header[0] == " " or len(name) == len(row))
    is_aligned &= "  " in header and "  " in row
    is_a_name = re.fullmatch(r"[^\W\d][\w.-]*(?: [\w.-]+)* *", name) is not None
    return is_aligned and is_a_name and is_row(row.split()[1:])


def _is_cut_within_brackets(cells: list[str]) -> bool:
    """Recognise a row such as Perm((0, 1)) split at its comma. Its first cell is no index."""
    return bool(re.search(r"[(\[{][^()\[\]{}]*$", cells[0]) and re.search(r"[)\]}]", cells[-1]))


class _Table(NamedTuple):
    """A line that may be a header, and the first rows below it, as cells."""

    names: list[str]
    rows: list[list[str]]
    has_words: bool  # the line has words, or the user has said that it is a header

    @property
    def is_as_wide(self) -> bool:
        return len(self.names) == len(self.rows[0])

    @property
    def has_an_unnamed_index(self) -> bool:
        is_above_an_index = self.has_words or self.rows[0][0] != ""
        return self.is_as_wide and self.names[0] in INDEX_NAMES and is_above_an_index

    @property
    def needs_an_index(self) -> bool:
        """Whether the rows are permutations only without their first cells, which all differ."""
        are_distinct = len({row[0] for row in self.rows}) == len(self.rows)
        rests_are_rows = all(is_row(row[1:]) for row in self.rows)
        return are_distinct and rests_are_rows and not all(map(is_row, self.rows))

    @property
    def is_numbered(self) -> bool:
        return is_numbered([row[0] for row in self.rows])


def _empty_name(table: _Table) -> bool:
    return table.has_an_unnamed_index and any(map(NUMBERS.fullmatch, table.rows[0][1:]))


def _no_name(table: _Table) -> bool:
    is_shorter = len(table.names) + 1 == len(table.rows[0])
    if table.has_words and table.names == [*map(str, range(len(table.names)))]:
        return is_shorter and all(is_row(row[1:]) for row in table.rows)
    return is_shorter and table.needs_an_index and (table.has_words or table.is_numbered)


def _named_index(table: _Table) -> bool:
    return table.is_as_wide and table.needs_an_index and table.has_words and table.is_numbered


# The forms of a table with an index. The tests read each example.
FORMS = [
    ("an index with an empty name, as from pandas", ",a,b,c\n0,3,1,2\n", _empty_name),
    ("an index without a name, as from R", '"V1" "V2" "V3"\n"1" 3 1 2\n', _no_name),
    ("a named index", "id,a,b,c\n1,3,1,2\n", _named_index),
]


def _index_delimiter(line: Line, below: list[str], is_header: bool) -> str | None:
    """Return the delimiter, if the line is a header and the rows below it have an index."""
    delimiter = next(
        (each for each in "\t;, " if below and len(cells_of(below[0], each)) > 1), None
    )
    if delimiter is None:
        return None
    names, *rows = (cells_of(text, delimiter) for text in [line.text, *below])
    if any(map(_is_cut_within_brackets, rows)):
        return None
    table = _Table(names, rows, is_header or not NUMBERS.fullmatch(line.text))
    _refuse_a_column_of_text(table, line.number)
    return delimiter if any(fits(table) for _, _, fits in FORMS) else None


def _refuse_a_column_of_text(table: _Table, line: int) -> None:
    if table.has_words and table.is_as_wide and not any(map(NUMBERS.fullmatch, table.names)):
        cells = list(zip(table.names, table.rows[0], strict=True))[table.has_an_unnamed_index :]
        texts = [(name, cell) for name, cell in cells if cell and not NUMBERS.fullmatch(cell)]
        if texts and is_row([cell for name, cell in cells if (name, cell) not in texts]):
            raise ValueError(
                f"line {line}: the column {show(texts[0][0])} holds text, such as "
                f"{show(texts[0][1])}, which cannot stand beside the rows"
            )


def _titles(lines: list[Line]) -> list[Line]:
    """Return the titles among the first lines, and warn of each. Titles alone are an error."""
    titles: list[Line] = []
    for line in lines:
        reader = RowReader()
        try:
            if not any(True for _ in reader.feed(line.text + "\n")) and not reader.in_brackets:
                continue  # only noise, such as a fence of Markdown
        except UnexpectedText:
            if len(titles) == _MAX_TITLES:
                raise _no_permutation(titles[0], "") from None
            if _is_a_title(line.text):
                titles.append(line)
                continue
        except ValueError:
            pass  # the scanner will meet this fault again, and name its line
        break
    else:
        if titles:
            raise _no_permutation(titles[0], ", and none follows")
    for title in titles:
        warn_of_title(title.number, title.text.strip()[:200])
    return titles


def _no_permutation(line: Line, more: str) -> ValueError:
    return ValueError(f"line {line.number}: {show(line.text.strip())} is not a permutation{more}")


def _is_a_title(line: str) -> bool:
    """Tell a title from a mistyped row: it is mostly words, or has a first word and few entries."""
    fields = re.findall(r"""[^\s,;"'()\[\]{}]+""", line)
    words = [
        not re.match(rf"#|{MISSING}$|[-+.]?[0-9](?!.*[^\W\d]{{3}})", field) for field in fields
    ]
    entries = sum(field.isdigit() and len(field) < 3 for field in fields)
    is_title = any(words[:1]) and len(fields[0]) > 1 and entries < 3
    return "\0" not in line and (is_title or 2 * sum(words) > len(words))


def _checking_the_first_row(batches: Iterator[Batch], first_line: str) -> Iterator[Batch]:
    """Warn if the first row looks like a header that numbers the columns."""
    rows: list[list[int]] = []
    for batch in batches:
        if len(rows) < 2:
            rows += [row.tolist() for row in np.split(batch.entries, batch.ends[:2])[:-1]]
            if len(rows) > 1 and _may_number_columns(first_line, *rows[:2]):
                warn_of_column_numbers("the first row is taken as a permutation")
        yield batch


def _checking_for_a_count(batches: Iterator[Batch], first_line: str) -> Iterator[Batch]:
    """Name --header where a first line of numbers may count the rows or their entries."""
    numbers, count, lengths = [*map(int, first_line.split())], 0, list[int]()
    try:
        for batch in batches:
            count += len(batch.ends)
            lengths += np.diff(batch.ends[: max(0, 2 - len(lengths))], prepend=0).tolist()
            yield batch
    except ValueError as error:
        if count or "not a permutation" not in str(error):
            raise
        raise ValueError(f"{error}; if it is a count or a length, pass --header") from None
    if count > 1 and lengths[0] != lengths[1] and numbers in ([count - 1], [lengths[1]]):
        warnings.warn(
            f"the first line, {show(first_line.strip())}, is taken as a permutation, though it may "
            "count the rows or their entries; say which with --header or --no-header",
            stacklevel=1,
        )


def _may_number_columns(line: str, first: list[int], second: list[int]) -> bool:
    if first == [0]:  # it may head a single column
        return len(second) > 1
    if first != sorted(first):
        return False
    if re.match(r"[^0-9(\[{]*  0  ", line) and len(second) == len(first) + 1:
        return second[0] == 0  # a printed table, whose index starts at 0
    has_delimiters = bool(re.match(r'[^0-9(\[{]*[01]"?[,;\t]', line))
    return len(first) == len(second) > 1 and (has_delimiters or (first[0] == 0 and 0 not in second))
