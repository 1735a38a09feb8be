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
_IS_BLANK = re.compile(r"""[\s,;"]*$|\s*#""")
_NUMBERS = re.compile(r"""[\s,;"'()\[\]{}]*[0-9][-+0-9.eE\s,;"'()\[\]{}]*""")
_CORNERS = ("", "Unnamed: 0")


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
        delimiter = _row_names(line, [row.text for row in lines[at + 1 :][:_SAMPLE]], bool(header))
        if header or delimiter:
            yield head[: line.start]
            rest = chain([head[line.end :]], blocks)
            yield from _without_first_cells(rest, delimiter) if delimiter else rest
            return
    yield head
    yield from blocks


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


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        (cells,) = csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True)
    except csv.Error:
        return [line]
    return [cell.strip() for cell in cells]


def _is_row(cells: list[str]) -> bool:
    text = " ".join(cells)
    numerals = re.findall(r"(?<![.0-9])[0-9]{1,11}", text)
    values = sorted(map(int, numerals[0] if len(numerals) == 1 else numerals))
    from_either_base = ([*range(len(values))], [*range(1, len(values) + 1)])
    return bool(_NUMBERS.fullmatch(text)) and values in from_either_base


def _row_names(line: _Line, below: list[str], is_header: bool) -> str | None:
    """The delimiter, if the line is a header and the rows below it have names."""
    delimiter = next((each for each in "\t;, " if below and len(_cells(below[0], each)) > 1), None)
    if delimiter is None:
        return None
    names, rows = _cells(line.text, delimiter), [_cells(row, delimiter) for row in below]
    first, has_words = rows[0], is_header or not _NUMBERS.fullmatch(line.text)
    firsts = [row[0] for row in rows]
    is_cornered = (
        len(names) == len(first) and names[0] in _CORNERS and (has_words or first[0] != "")
    )
    numeric = [not cell or bool(_NUMBERS.fullmatch(cell)) for cell in first]
    has_numbers = any(map(_NUMBERS.fullmatch, first[1:]))
    if has_words and len(names) == len(first) and not any(map(_NUMBERS.fullmatch, names)):
        texts = [at for at, is_number in enumerate(numeric) if not is_number and at >= is_cornered]
        others = [cell for at, cell in enumerate(first) if at >= is_cornered and numeric[at]]
        if texts and _is_row(others):
            raise ValueError(
                f"line {line.number}: the column {show(names[texts[0]])} holds text, such as "
                f"{show(first[texts[0]])}, which cannot stand beside the rows"
            )
    if is_cornered and has_numbers:
        return delimiter
    rests_are_rows = all(_is_row(row[1:]) for row in rows) and len(set(firsts)) == len(firsts)
    if not rests_are_rows or all(map(_is_row, rows)):
        return None
    is_counted = any(firsts == [str(at + base) for at in range(len(rows))] for base in (0, 1))
    if len(names) + 1 == len(first) and (has_words or is_counted):
        return delimiter
    return delimiter if len(names) == len(first) and has_words and is_counted else None


def _without_first_cells(blocks: Iterator[bytes], delimiter: str) -> Iterator[bytes]:
    cell = rf"""(?<=[\r\n])(?!#) *(?:"[^"\r\n]*(?:""[^"\r\n]*)*"|[^{delimiter}\r\n]*){delimiter}"""
    first_cell, unfinished = re.compile(cell.encode()), b""
    for block in blocks:
        text = unfinished + block
        end = (
            max(text.rfind(b"\n"), text.rfind(b"\r"), 0)
            if len(unfinished) <= MAX_LINE
            else len(text)
        )
        yield first_cell.sub(b"", text[:end])
        unfinished = text[end:]
    yield first_cell.sub(b"", unfinished)
