"""Takes the header and the row names off a table, as pandas and R write one."""

import csv
import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from .._runtime.checks import show

MAX_HEADINGS = 20
MAX_LINE = 4_000_000  # bytes, which hold the longest permutation as np.savetxt writes it
_SAMPLE = 5  # rows, that tell what a header's first column is
_LINE = re.compile(rb"(?:\xef\xbb\xbf)?([^\r\n]*)[\r\n]")
ERROR_CELL = r"#(?:[A-Z/0]{3,}[!?]|[A-Z0]/[A-Z/0]+)"  # a spreadsheet's, which is no comment
_IS_BLANK = re.compile(rf"""[\s,;"]*$|\s*(?!{ERROR_CELL})#""")
_NUMBERS = re.compile(r"""[\s,;"'()\[\]{}]*[0-9][-+0-9.eE\s,;"'()\[\]{}]*""")
CORNERS = ("", "Unnamed: 0")


class _Line(NamedTuple):
    number: int
    start: int
    end: int
    text: str


def without_header(blocks: Iterator[bytes], header: bool | None) -> Iterator[bytes]:
    """Lines keep their numbers. With `header` the first line is one, whatever it holds."""
    head = b""
    for block in () if header is False else blocks:
        head += block
        if len(head) > MAX_LINE or (re.search(rb"[\r\n]", block) and _shows_enough(head, header)):
            break
    else:
        head += b"\n" if header is not False and head else b""
    lines = _first_lines(head)
    for at, line in enumerate(lines[: 1 if header else MAX_HEADINGS]):
        if not header and _is_plain(line.text):
            break
        if _has_an_index_name(*lines[at : at + 3]):
            name = lines[at + 1]
            yield head[: line.start] + head[line.end : name.start]
            yield from _without_first_cells(chain([head[name.end :]], blocks), " ")
            return
        delimiter = _row_names(line, [row.text for row in lines[at + 1 :][:_SAMPLE]], bool(header))
        if header or delimiter:
            yield head[: line.start]
            rest = chain([head[line.end :]], blocks)
            yield from _without_first_cells(rest, delimiter) if delimiter else rest
            return
    yield head
    yield from blocks


def _has_an_index_name(*lines: _Line) -> bool:
    """As pandas prints it: on a line of its own, between the header and the first row."""
    if len(lines) < 3:
        return False
    header, name, row = (line.text for line in lines)
    is_aligned = len(header) == len(row) and (header[0] == " " or len(name) == len(row))
    is_aligned &= "  " in header and "  " in row
    is_a_name = re.fullmatch(r"[^\W\d][\w.-]*(?: [\w.-]+)* *", name) is not None
    return is_aligned and is_a_name and is_row(row.split()[1:])


def _first_lines(head: bytes) -> list[_Line]:
    lines: list[_Line] = []
    complete = head[: max(head.rfind(b"\n"), head.rfind(b"\r")) + 1]
    number = 1
    for line in _LINE.finditer(complete):
        if not _IS_BLANK.match(text := line[1].decode(errors="replace")):
            lines.append(_Line(number, line.start(), line.end(1), text))
        number += complete[line.end() - 1 : line.end() + 1] != b"\r\n"
        if len(lines) == MAX_HEADINGS + _SAMPLE:
            break
    return lines


def _shows_enough(head: bytes, header: bool | None) -> bool:
    """Plain rows are passed on at once, for their writer may be slow."""
    lines = _first_lines(head)
    if lines and not header and _is_plain(lines[0].text):
        return True
    return len(lines) == MAX_HEADINGS + _SAMPLE


def _is_plain(line: str) -> bool:
    """It begins a row or a list, and is neither indented as a header of numbers nor cornered."""
    return bool(re.match(r"""["']?[0-9][^A-DF-Za-df-z]*$|\s*[\[({]""", line))


def cells_of(line: str, delimiter: str) -> list[str]:
    try:
        (cells,) = csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True)
    except csv.Error:
        return [line]
    return [cell.strip() for cell in cells]


def is_row(cells: list[str]) -> bool:
    text = " ".join(cells)
    numerals = re.findall(r"(?<![.0-9])[0-9]{1,11}", text)
    values = sorted(map(int, numerals[0] if len(numerals) == 1 else numerals))
    from_either_base = ([*range(len(values))], [*range(1, len(values) + 1)])
    return bool(_NUMBERS.fullmatch(text)) and values in from_either_base


def _is_cut_within_brackets(cells: list[str]) -> bool:
    """As Perm((0, 1)) is at its comma. Its first cell is then no name."""
    return bool(re.search(r"[(\[{][^()\[\]{}]*$", cells[0]) and re.search(r"[)\]}]", cells[-1]))


class _Table(NamedTuple):
    """A line that may be a header, and the first rows below it, as cells."""

    names: list[str]
    rows: list[list[str]]
    has_words: bool  # in that line, or else the user has said that it is a header

    @property
    def is_as_wide(self) -> bool:
        return len(self.names) == len(self.rows[0])

    @property
    def has_a_corner(self) -> bool:
        is_above_a_name = self.has_words or self.rows[0][0] != ""
        return self.is_as_wide and self.names[0] in CORNERS and is_above_a_name

    @property
    def needs_names(self) -> bool:
        """Its rows are permutations only without their first cells, which all differ."""
        are_distinct = len({row[0] for row in self.rows}) == len(self.rows)
        rests_are_rows = all(is_row(row[1:]) for row in self.rows)
        return are_distinct and rests_are_rows and not all(map(is_row, self.rows))

    @property
    def is_numbered(self) -> bool:
        firsts = [row[0] for row in self.rows]
        return any(firsts == [str(at + base) for at in range(len(firsts))] for base in (0, 1))


def _empty_corner(table: _Table) -> bool:
    return table.has_a_corner and any(map(_NUMBERS.fullmatch, table.rows[0][1:]))


def _no_corner(table: _Table) -> bool:
    is_shorter = len(table.names) + 1 == len(table.rows[0])
    if table.has_words and table.names == [*map(str, range(len(table.names)))]:
        return is_shorter and all(is_row(row[1:]) for row in table.rows)
    return is_shorter and table.needs_names and (table.has_words or table.is_numbered)


def _named_index(table: _Table) -> bool:
    return table.is_as_wide and table.needs_names and table.has_words and table.is_numbered


# The tables whose rows have names. The tests read each example.
FORMS = [
    ("an empty corner, as from pandas", ",a,b,c\n0,3,1,2\n", _empty_corner),
    ("no corner, as from R", '"V1" "V2" "V3"\n"1" 3 1 2\n', _no_corner),
    ("a named index", "id,a,b,c\n1,3,1,2\n", _named_index),
]


def _row_names(line: _Line, below: list[str], is_header: bool) -> str | None:
    """The delimiter, if the line is a header and the rows below it have names."""
    delimiter = next(
        (each for each in "\t;, " if below and len(cells_of(below[0], each)) > 1), None
    )
    if delimiter is None:
        return None
    names, *rows = (cells_of(text, delimiter) for text in [line.text, *below])
    if any(map(_is_cut_within_brackets, rows)):
        return None
    table = _Table(names, rows, is_header or not _NUMBERS.fullmatch(line.text))
    _refuse_a_column_of_text(table, line.number)
    return delimiter if any(fits(table) for _, _, fits in FORMS) else None


def _refuse_a_column_of_text(table: _Table, line: int) -> None:
    if table.has_words and table.is_as_wide and not any(map(_NUMBERS.fullmatch, table.names)):
        cells = list(zip(table.names, table.rows[0], strict=True))[table.has_a_corner :]
        texts = [(name, cell) for name, cell in cells if cell and not _NUMBERS.fullmatch(cell)]
        if texts and is_row([cell for name, cell in cells if (name, cell) not in texts]):
            raise ValueError(
                f"line {line}: the column {show(texts[0][0])} holds text, such as "
                f"{show(texts[0][1])}, which cannot stand beside the rows"
            )


def _without_first_cells(blocks: Iterator[bytes], delimiter: str) -> Iterator[bytes]:
    content = rf"""(?:"[^"\r\n]*(?:""[^"\r\n]*)*"|[^{delimiter}\r\n]*)"""
    cell = rf"(?<=[\r\n])(?!(?!{ERROR_CELL})#) *{content}{delimiter}"
    first_cell, unfinished = re.compile(cell.encode()), b""
    for block in blocks:
        text = unfinished + block
        line_end = max(text.rfind(b"\n"), text.rfind(b"\r"), 0)
        end = line_end if len(unfinished) <= MAX_LINE else len(text)
        yield first_cell.sub(b"", text[:end])
        unfinished = text[end:]
    yield first_cell.sub(b"", unfinished)
