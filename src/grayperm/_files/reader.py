"""Reads permutations from a stream in constant memory, as any usual text, .npy or a table."""

import codecs
import errno
import re
import warnings
from collections.abc import Iterator
from io import BufferedReader
from pathlib import Path

import numpy as np

from .._patterns.permutations import MAX_LENGTH, why_no_permutation
from .._runtime.checks import show
from .._runtime.types import Array
from .arrays import MAGIC, read_arrays
from .batch import Batch
from .columnar import columnar_kind, read_columnar
from .cycles import doubting_cycles
from .extensions import part_named
from .headers import ERROR_CELL, MAX_HEADINGS, MAX_LINE, without_header
from .named_columns import by_names, taking
from .rewrites import NO_ROW, Rewriter, awaits_more
from .scanner import Fault, Scanner

_BLOCK = 1 << 19
_LOOK_AHEAD = 200  # bytes that tell what some word is
_ARCHIVES = {b"\x1f\x8b": "gzip", b"PK\x03": "zip, as .npz and .xlsx are", b"\xfd7z": "xz"}
_MISSING = "(?i:nan?|n/a|null|none|inf(?:inity)?)"
_ENCODINGS = [
    (rb"\xff\xfe\0\0|[^\0]\0\0\0", "utf-32-le"),
    (rb"\0\0", "utf-32-be"),
    (rb"\xff\xfe|[^\0]\0", "utf-16-le"),
    (rb"\xfe\xff|\0", "utf-16-be"),
]


def read_rows(
    stream: BufferedReader, header: bool | None = None, take: int | None = None
) -> Iterator[Batch]:
    """All the rows before a fault come before its ValueError.

    `header` says whether the first line of text is one, if that is known. With `take`, a line's row
    is that one of its lists, from 1.
    """
    head = _head(stream)
    if head == MAGIC or columnar_kind(head):
        if take:
            raise ValueError(
                f"--take is for text, and the input is {columnar_kind(head) or '.npy'}"
            )
        return read_arrays(stream) if head == MAGIC else read_columnar(head, stream)
    blocks = doubting_cycles(_as_utf_8(head, stream))
    if take:
        return _TextReader(header is not False).batches(taking(blocks, take, header))
    if header is not False:
        blocks, has_names = by_names(blocks)
        if has_names:
            return _TextReader(False).batches(blocks)
    return _TextReader(header).batches(without_header(blocks, header))


def files_of(folder: Path) -> list[Path]:
    """Those that hold a table's rows, in order."""
    names = sorted(
        entry.name for entry in folder.iterdir() if not entry.name.startswith((".", "_"))
    )
    if ours := [*filter(None, map(part_named, names))]:
        wanted = [str(ours[0]._replace(number=number)) for number in range(ours[0].parts)]
        if lost := set(wanted).difference(names):
            raise ValueError(f"the table in {folder} is not whole: it lacks {min(lost)}")
        if len(ours) > len(wanted):
            raise ValueError(f"the folder {folder} holds the parts of several tables")
        return [folder / name for name in wanted]
    raise IsADirectoryError(errno.EISDIR, "the folder holds no parts of a table", str(folder))


def read_lines(stream: BufferedReader) -> Iterator[str]:
    """Of text in any of the same encodings."""
    head, rest = _head(stream), b""
    if head == MAGIC or columnar_kind(head):
        raise ValueError(f"the input is {columnar_kind(head) or '.npy'}, and must be text")
    for block in _as_utf_8(head, stream):
        *lines, rest = (rest + block).splitlines(keepends=True) or [b""]
        yield from (line.decode(errors="replace").rstrip() for line in lines)
        if len(rest) > MAX_LINE:
            raise ValueError(f"a line is longer than {MAX_LINE:,} bytes")
    yield rest.decode(errors="replace").rstrip()


def _head(stream: BufferedReader) -> bytes:
    """Enough to tell the kind of data."""
    head = b""
    while len(head) < len(MAGIC) and not head.endswith(b"\n", 1) and (more := stream.read1(1)):
        head += more
    if head == b"ARROW1":
        head += stream.read1(1)
    for magic, kind in _ARCHIVES.items():
        if head.startswith(magic):
            raise ValueError(f"the input is compressed ({kind}); unpack it first")
    return head


def _as_utf_8(head: bytes, stream: BufferedReader) -> Iterator[bytes]:
    encoding = next((name for start, name in _ENCODINGS if re.match(start, head)), None)
    decoder = codecs.getincrementaldecoder(encoding)("replace") if encoding else None
    block = head
    while block:
        yield decoder.decode(block).encode() if decoder else block
        block = stream.read1(_BLOCK)
    yield decoder.decode(b"", True).encode() if decoder else b""


class _TextReader:
    def __init__(self, header: bool | None) -> None:
        self._scanner, self._rewriter, self._header = Scanner(), Rewriter(), header
        self._has_delimiters = False  # on the first row, as a table has
        self._is_indented = False  # likewise, as a printed table's header is
        self._text = b""  # what has come, and is not done with
        self._headings: list[tuple[int, str]] = []
        self._first_rows: list[list[int]] = []
        self._last_line = 0  # that had a row

    def batches(self, blocks: Iterator[bytes]) -> Iterator[Batch]:
        for block in blocks:
            self._text += block
            yield from self._scan()
            if len(self._text) > MAX_LINE:
                raise ValueError(f"line {self._scanner.line} is longer than {MAX_LINE:,} bytes")
        self._text += b"\n"
        yield from self._scan()
        if self._text or self._scanner.in_brackets:
            line = self._scanner.line - (not self._text)
            raise ValueError(f"line {line}: the input ends with a bracket still open")
        if self._headings and not self._first_rows:
            line, heading = self._headings[0]
            raise ValueError(f"line {line}: {show(heading)} is not a permutation, and none follows")
        if self._rewriter.has_met_keys and not self._first_rows:
            raise ValueError("line 1: no key has a row or a list of rows as its value")

    def _scan(self) -> Iterator[Batch]:
        while True:
            text = self._text
            entries, ends, lines, done, fault, at, line, numbers = self._scanner.scan(text)
            self._text, at = text[done:], at - done
            if len(ends):
                if not self._first_rows:
                    self._has_delimiters = bool(re.match(rb'[^0-9(\[{]*[01]"?[,;\t]', text))
                    self._is_indented = bool(re.match(rb"[^0-9(\[{]*  0  ", text))
                self._note_first_rows(entries, ends, lines)
                self._last_line = lines[-1]
                yield Batch(entries, ends, lines)
            if fault == Fault.END or not self._get_past(fault, at, line, numbers):
                return

    def _get_past(self, fault: Fault, at: int, line: int, numbers: Array) -> bool:
        """Make the text fit to be scanned again, or return False if that needs more of it."""
        text = self._text
        if fault == Fault.NO_PERMUTATION:
            raise ValueError(f"line {line}: {_spell_fault(text[:at], numbers)}")
        if fault == Fault.TOO_LONG:
            raise ValueError(f"line {line}: a permutation may have {MAX_LENGTH:,} entries")
        if fault == Fault.RAGGED:
            raise ValueError(f"line {line}: a field is empty that the row beside it has filled")
        end = re.compile(rb"[\r\n]").search(text, at)
        if not end and (len(text) < at + _LOOK_AHEAD or awaits_more(text, at)):
            return False
        try:
            rewritten = self._rewriter.rewritten(text, at)
        except ValueError as error:
            raise ValueError(f"line {line}: {error}") from None
        if rewritten not in (None, text):
            self._text = rewritten or b""
            return True
        has_begun = self._first_rows or self._scanner.in_brackets or line > self._scanner.line
        if not has_begun and self._header is not False:
            if not end:
                return False
            heading = text[: end.start()].decode(errors="replace").strip()
            if len(self._headings) < MAX_HEADINGS and _is_heading(heading):
                self._headings.append((line, heading[:200]))
                self._text = text[end.start() :]
                return True
        if len(self._headings) == MAX_HEADINGS and not self._first_rows:
            line, heading = self._headings[0]
            raise ValueError(f"line {line}: {show(heading)} is not a permutation")
        follows_a_row = line == self._last_line and not self._scanner.in_brackets
        raise ValueError(f"line {line}: {_spell_stop(fault, text, at, follows_a_row)}")

    def _note_first_rows(self, entries: Array, ends: Array, lines: Array) -> None:
        if len(self._first_rows) > 1:
            return
        for line, heading in () if self._first_rows else self._headings:
            warnings.warn(f"line {line} is taken as a heading: {show(heading)}", stacklevel=1)
        self._first_rows += [row.tolist() for row in np.split(entries, ends[:2])[:-1]]
        first, *others = self._first_rows
        if others and self._header is None and self._may_number_columns(first, others[0]):
            warnings.warn(
                "the first row is taken as a permutation, though it may number the columns; "
                "say which with --header or --no-header",
                stacklevel=1,
            )

    def _may_number_columns(self, first: list[int], second: list[int]) -> bool:
        if first == [0]:  # over a single column
            return len(second) > 1
        if self._is_indented and first == sorted(first) and len(second) == len(first) + 1:
            return second[0] == 0  # which may be an index
        if first != sorted(first) or len(first) != len(second) or len(first) < 2 or self._headings:
            return False
        return self._has_delimiters or (first[0] == 0 and 0 not in second)


def _is_heading(line: str) -> bool:
    """It is mostly words, or begins with one and has few entries, unlike a row with a slip."""
    fields = re.findall(r"""[^\s,;"'()\[\]{}]+""", line)
    words = [
        not re.match(rf"#|{_MISSING}$|[-+.]?[0-9](?!.*[^\W\d]{{3}})", field) for field in fields
    ]
    entries = sum(field.isdigit() and len(field) < 3 for field in fields)
    is_title = any(words[:1]) and len(fields[0]) > 1 and entries < 3
    return "\0" not in line and (is_title or 2 * sum(words) > len(words))


def _spell_stop(fault: Fault, text: bytes, at: int, follows_a_row: bool) -> str:
    field = re.split(r"[\s,;]", text[at : at + 40].decode(errors="replace"))[0] or "whitespace"
    before, after = re.split(rb"[\r\n]", text[:at])[-1], text[at : at + 999].splitlines()[0]
    has_a_list = follows_a_row or re.search(rb"[(\[{][0-9, ]+[)\]}]", before + after)
    if missing := re.fullmatch(rf"""["'<]?({_MISSING}|{ERROR_CELL})[>"')\]}}]*""", field):
        return f"a value is missing, where {show(missing[1])} stands"
    if after[:1] in (NO_ROW, b":") and not has_a_list:
        return "a label and a colon stand before the row; take them away"
    causes = {
        Fault.UNEXPECTED: f"unexpected {show(field)}",
        Fault.NOT_WHOLE: f"{show(field)} is not a whole number",
        Fault.EMPTY_FIELD: f"there is an empty field before {show(field)}",
        Fault.OUTSIDE: f"{show(field)} stands outside the brackets of a row",
    }
    hint, is_a_word = "", re.match(r"""["']?[^\W\d]""", field)
    if field.startswith("..."):
        hint = "; the list was shortened when it was printed"
    elif has_a_list:
        hint = "; with --take K, a line's K-th list is read and the rest is passed over"
    elif is_a_word and re.search(rb"[0-9].*[,;\t]", text[: at + 99]):
        hint = "; a column of text cannot stand beside the rows"
    return causes[fault] + hint


def _spell_fault(text: bytes, numbers: Array) -> str:
    typed = show(" ".join(text.decode(errors="replace").strip(", \t\r\n").split()))
    cause = why_no_permutation(numbers.tolist())
    line = text.strip(b"\r\n").splitlines()[-1]
    if re.match(rb'(?:"")?\t[0-9"]+\t', line):
        return f"the first cell is empty, before {typed}"
    if re.search(rb'([,\t])[0-9"]+\1(?:"")?$', line) and "lacks" in cause:
        return f"the last cell is empty, after {typed}"
    may_be_a_cycle = text.rstrip().endswith(b")") and "lacks" in cause
    hint = "; cycle notation is not read" if may_be_a_cycle else ""
    return f"{typed} is not a permutation: {cause}{hint}"
