"""The last stage of reading: from fields to rows, or to a message that names the fault."""

import re
from collections.abc import Iterator

from ..._patterns.permutations import MAX_LENGTH, why_no_permutation
from ..._runtime.checks import show
from ..._runtime.types import Array
from .batch import Batch
from .rewrites import NO_ROW, Rewriter, awaits_more
from .scanner import Fault, Scanner
from .text import ERROR_CELL, MAX_LINE, Text

MISSING = "(?i:nan?|n/a|null|none|inf(?:inity)?)"
_LOOK_AHEAD = 200  # bytes that are enough to tell what a word is


class UnexpectedText(ValueError):
    """A line holds something other than numbers, separators and brackets."""


class RowReader:
    """Feeds text to the scanner, and mends or explains whatever stops it."""

    def __init__(self) -> None:
        self._scanner, self._rewriter = Scanner(), Rewriter()
        self._text = b""  # what has arrived and is not yet read
        self._last_line = 0  # the last line that had a row

    @property
    def in_brackets(self) -> bool:
        return self._scanner.in_brackets

    def batches(self, text: Text) -> Iterator[Batch]:
        for block in text:
            yield from self.feed(block)
            if len(self._text) > MAX_LINE:
                raise ValueError(f"line {self._scanner.line} is longer than {MAX_LINE:,} bytes")
        yield from self.feed("\n")
        if self._text or self.in_brackets:
            line = self._scanner.line - (not self._text)
            raise ValueError(f"line {line}: the input ends with a bracket still open")
        if self._rewriter.has_met_keys and not self._last_line:
            raise ValueError("line 1: no key has a row or a list of rows as its value")

    def feed(self, block: str) -> Iterator[Batch]:
        self._text += block.encode()
        while True:
            entries, ends, lines, done, fault, at, line, numbers = self._scanner.scan(self._text)
            self._text = self._text[done:]
            if len(ends):
                self._last_line = lines[-1]
                yield Batch(entries, ends, lines)
            if fault == Fault.END or not self._mend(fault, at - done, line, numbers):
                return

    def _mend(self, fault: Fault, at: int, line: int, numbers: Array) -> bool:
        """Rewrite the text so that the scan can go on. Return False if that needs more text."""
        text = self._text
        if fault == Fault.NO_PERMUTATION:
            raise ValueError(f"line {line}: {_describe_fault(text[:at], numbers)}")
        if fault == Fault.TOO_LONG:
            raise ValueError(f"line {line}: a permutation may have {MAX_LENGTH:,} entries")
        if fault == Fault.RAGGED:
            raise ValueError(f"line {line}: a field is empty that the row beside it has filled")
        if text.find(b"\n", at) < 0 and (len(text) < at + _LOOK_AHEAD or awaits_more(text, at)):
            return False
        try:
            rewritten = self._rewriter.rewritten(text, at)
        except ValueError as error:
            raise ValueError(f"line {line}: {error}") from None
        if rewritten not in (None, text):
            self._text = rewritten or b""
            return True
        follows_a_row = line == self._last_line and not self.in_brackets
        raise UnexpectedText(f"line {line}: {_describe_stop(fault, text, at, follows_a_row)}")


def _describe_stop(fault: Fault, text: bytes, at: int, follows_a_row: bool) -> str:
    field = re.split(r"[\s,;]", text[at : at + 40].decode(errors="replace"))[0] or "whitespace"
    before, after = text[:at].rpartition(b"\n")[2], text[at : at + 999].splitlines()[0]
    has_a_list = follows_a_row or re.search(rb"[(\[{][0-9, ]+[)\]}]", before + after)
    if missing := re.fullmatch(rf"""["'<]?({MISSING}|{ERROR_CELL})[>"')\]}}]*""", field):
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
    elif is_a_word and re.search(rb"[0-9].*[,;\t]", before + after):
        hint = "; a column of text cannot stand beside the rows"
    return causes[fault] + hint


def _describe_fault(text: bytes, numbers: Array) -> str:
    typed = show(" ".join(text.decode(errors="replace").strip(", \t\n").split()))
    cause = why_no_permutation(numbers.tolist())
    line = text.strip(b"\n").splitlines()[-1]
    if re.match(rb'(?:"")?\t[0-9"]+\t', line):
        return f"the first cell is empty, before {typed}"
    if re.search(rb'([,\t])[0-9"]+\1(?:"")?$', line) and "lacks" in cause:
        return f"the last cell is empty, after {typed}"
    may_be_a_cycle = text.rstrip().endswith(b")") and "lacks" in cause
    hint = "; cycle notation is not read" if may_be_a_cycle else ""
    return f"{typed} is not a permutation: {cause}{hint}"
