"""Takes the rows out of text that holds more: by the names of columns, or as a line's K-th list.

Both keep the numbers of the lines.
"""

import csv
import io
import re
import warnings
from collections.abc import Iterator, Sequence
from itertools import chain, count, takewhile

from .._runtime.checks import show
from .headers import ERROR_CELL, MAX_HEADINGS, MAX_LINE, is_row
from .rewrites import without_noise

_LIST = re.compile(rb"[(\[{](?:[^()\[\]{}]*[0-9][^()\[\]{}]*|\s*)[)\]}]")
_COMMENT = rf"(?!{ERROR_CELL})#"
_NAMES = re.compile(rb"(?i)p1|permutation")
_BOM = b"\xef\xbb\xbf"


def columns_of_rows(names: Sequence[str]) -> list[int] | None:
    """The places of p1 to pn, or that of `permutation`."""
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


def _whole_lines(blocks: Iterator[bytes], *, quoted: bool) -> Iterator[bytes]:
    """Blocks that end with a line, which if it may be `quoted` does not end within quotes."""
    text = b""
    for block in blocks:
        text += block
        end = max(text.rfind(b"\n"), text.rfind(b"\r", 0, -1)) + 1
        if end and not (quoted and text.count(b'"', 0, end) % 2):
            yield text[:end]
            text = text[end:]
        if len(text) > MAX_LINE:
            raise ValueError(f"a line is longer than {MAX_LINE:,} bytes")
    yield text


def _records(text: bytes, delimiter: str) -> "csv._reader":  # type: ignore[name-defined, unused-ignore]
    lines = io.StringIO(text.removeprefix(_BOM).decode(errors="replace"), newline="")
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def by_names(blocks: Iterator[bytes]) -> tuple[Iterator[bytes], bool]:
    """The text, and whether it was a table with such names, of which only the rows are left."""
    head, titles = b"", list[bytes]()
    for block in blocks:
        head += block
        # Plain rows are passed on at once, for their writer may be slow.
        *ended, _ = re.split(rb"[\r\n]", head, maxsplit=2 * MAX_HEADINGS + 1)
        is_enough = len(ended) > 2 * MAX_HEADINGS or not all(map(_is_above_the_rows, ended))
        if is_enough or len(head) > MAX_LINE:
            break
    for line in head[:MAX_LINE].splitlines(keepends=True)[:MAX_HEADINGS]:
        text = head[sum(map(len, titles)) :]
        if _NAMES.search(line) and (rows := _named_rows(text, blocks, len(titles))):
            for number, title in enumerate(titles, 1):
                if (
                    words := title.decode(errors="replace")
                    .partition("#")[0]
                    .strip("\ufeff,; \t\r\n")
                ):
                    warnings.warn(
                        f"line {number} is taken as a heading: {show(words)}", stacklevel=1
                    )
            return chain([b"\n" * len(titles)], rows), True
        if not _is_above_the_rows(line):
            break
        titles.append(line)
    return chain([head], blocks), False


def _is_above_the_rows(line: bytes) -> bool:
    return not re.match(rb"""(?:\xef\xbb\xbf)?[\s,;"']*[0-9(\[{]""", line)


def _named_rows(head: bytes, blocks: Iterator[bytes], before: int) -> Iterator[bytes] | None:
    """If the first line has the names. `before` counts the lines above it."""
    for delimiter in ",\t;":
        try:
            records = _records(head, delimiter)
            names, first = next(records, list[str]()), next(filter(any, records), None)
        except csv.Error:
            continue
        names = [name.strip() for name in names]
        places = columns_of_rows(names) or columns_of_rows([name.lower() for name in names])
        if not places or (first and len(first) != len(names)):
            continue
        if places == list(range(len(names))):  # the rows are all there is, and may be ragged
            return chain([re.sub(rb"^[^\r\n]*", b"", head)], blocks)
        if not first or is_row([first[place] for place in places]):
            lines = _whole_lines(chain([head], blocks), quoted=True)
            return _cells(lines, delimiter, places, len(names), before)
    return None


def _cells(
    blocks: Iterator[bytes], delimiter: str, places: list[int], width: int, before: int
) -> Iterator[bytes]:
    is_header = True
    for block in blocks:
        records, lines, fault = _records(block, delimiter), list[str](), ""
        try:
            for record in records:
                cells = [record[place] for place in places] if len(record) == width else []
                if is_header or not any(record) or re.match(_COMMENT, record[0]):
                    cells, is_header = [], False
                elif not cells:
                    fault = f"there are {len(record)} cells, and {width} names above them"
                elif not all(cells):
                    fault = f"the cell in column {places[cells.index('')] + 1} is empty"
                if fault:
                    break
                lines.append(",".join(cells).replace("\n", " ").replace("\r", ""))
                lines += [""] * (records.line_num - len(lines))
        except csv.Error as error:
            fault = str(error)
        yield "".join(line + "\n" for line in lines).encode()
        if fault:
            raise ValueError(f"line {before + len(lines) + 1}: {fault}")
        before += len(lines)


def taking(blocks: Iterator[bytes], which: int, has_header: bool | None) -> Iterator[bytes]:
    """Lines without a list are passed on while no row has come, for they may be headings."""
    number, has_begun = 0, False
    for block in _whole_lines(blocks, quoted=False):
        kept = list[bytes]()
        for line in block.removeprefix(_BOM).splitlines():
            number += 1
            lists = _LIST.findall(without_noise(line) if b"." in line else line)
            if re.match(rb"""[\s,;"\x1a]*(?:%s|$)""" % _COMMENT.encode(), line):
                kept.append(b"")
            elif has_header:
                has_header = False
                kept.append(b"")
            elif len(lists) >= which:
                has_begun = True
                kept.append(lists[which - 1])
            elif not (lists or has_begun) and re.search(rb"[A-Za-z]{2}", line):
                kept.append(re.sub(rb"[^A-Za-z_\x80-\xff]+", b" ", line))
            else:
                yield b"".join(each + b"\n" for each in kept)
                found = f"{len(lists) or 'no'} list{'s' * (len(lists) != 1)} in brackets"
                raise ValueError(f"line {number} has {found}, and --take asks for list {which}")
        yield b"".join(each + b"\n" for each in kept)
