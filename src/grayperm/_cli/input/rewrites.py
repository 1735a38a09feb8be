"""Turns what programs print around their numbers into text that the scanner reads."""

import re

from ..._patterns.notation.notations import CYCLES, as_pattern
from ..._runtime.checks import show

NO_ROW = b"\x1f"  # tells the scanner that the brackets around it are no empty permutation

NUMBERS = re.compile(r"""[\s,;"'()\[\]{}]*[0-9][-+0-9.eE\s,;"'()\[\]{}]*""")
_WORD = rb"(?<![\w.])"
_NAME = _WORD + rb"[A-Za-z_][\w.]*"
_LIST = rb"(?=[ \t]*(?:[\[{]|\([\[(]|(?:(?:np\.)?array|Perm|Permutation)\())"
_ASSIGNED = _NAME + rb"(?:\[[0-9]+\])?[ \t]*(?::=|=|<-)"

# Text that is skipped, except for a captured number. The tests read each example.
NOISE = [
    (
        "a scalar",
        "[np.int8(3), 1, 2]",
        _WORD + rb"(?:np|numpy)\.(?:u?int|float)[0-9]+\(([0-9.]+)\)",
    ),
    (
        "an empty matrix",
        "array([], shape=(0, 3))\n3 1 2",
        _WORD + rb"(?:np\.)?array\(\[\],\s*shape=\(0,[ 0-9]*\)[^()]*\)",
    ),
    ("Sage's class", "Permutation([3, 1, 2])", _WORD + rb"Permutation(?=\(\s*\[\s*[0-9\]n])"),
    ("another class", "Perm((3, 1, 2))", _WORD + rb"(?:Perm|(?:np\.)?array)(?=\()"),
    (
        "an option of an array",
        "array([3, 1, 2], dtype=uint8)",
        _WORD + rb"""(?:dtype=(?:[\w.]+|'[^'\s]*'|"[^"\s]*")(?=\))|shape=\([0-9, ]*\))""",
    ),
    ("a numbered output", "Out[7]: [3, 1, 2]", _NAME + rb"\[[0-9]+\][ \t]*:" + _LIST),
    ("an assignment", "p := [3, 1, 2]", _ASSIGNED + _LIST),
    ("the end of a statement in Maple", "3 1 2:", rb":(?=[ \t]*\n)"),
    ("a value in FindStat", "312=> 7", rb"=>[ \t]*(?:-?[0-9]+|\[[0-9, ]*\])(?=[^0-9])"),
    (
        "what stands for a space or a quote",
        "3\xa01\xa02",
        rb"\xef\xbb\xbf|\xc2\xa0|\xe2\x80[\x80-\x8b\x98\x99\x9c\x9d\xaf]|[\x0c\x1a]",
    ),
    ("a fence of Markdown", "```text\n3 1 2\n```", rb"```[a-z]*"),
]
_NOISE = re.compile(b"|".join(pattern for _, _, pattern in NOISE))
# A key with the start of its value, as in {"rows": [[3, 1, 2]], "n": 3}.
_KEY = re.compile(
    rb"""(?P<key>"[^"\n]{0,99}"|'[^'\n]{0,99}'|(?<![\w.])[0-9]+)\s*:\s*"""
    rb"""(?:(?P<none>\[\])|(?=[{(]|\[[^\]])|["'](?P<row>[0-9][0-9, ]*)["']"""
    rb"|(?P<other>-?[0-9][-+0-9.eE]*|true|false|null)(?=\s*[,}]))"
)
# Brackets that touch: (10)123456789 is a row, (1,2)(2,1) two, and (1,3)(2,4) cycles.
_GLUED = re.compile(rb"(?<![0-9)])[0-9]*(?:\([0-9, ]+\)[0-9]*)+")
# This is skipped only if the tuple is a row, since `size = (3, 4)` is a heading.
_NAMED_TUPLE = re.compile(_ASSIGNED + rb"(?=[ \t]*(\([0-9, ]+\))(?!\())")
_CYCLES = re.compile(CYCLES.encode())


class Rewriter:
    def __init__(self) -> None:
        self.has_met_keys = False
        self._key_of_rows: bytes | None = None

    def rewritten(self, text: bytes, at: int) -> bytes | None:
        """Return the mended text, or None if what stopped the scanner cannot be mended."""
        near = text.rfind(b"\n", 0, at) + 1
        if _NOISE.match(text, at):
            return without_noise(text)
        if (named := _NAMED_TUPLE.match(text, at)) and is_row([named[1].decode()]):
            return _NAMED_TUPLE.sub(lambda m: b"" if is_row([m[1].decode()]) else m[0], text)
        if _CYCLES.match(text, at):
            raise ValueError(_as_cycles(text[at:].splitlines()[0]))
        if _spans(_KEY, text, max(near, at - 101), at):
            self.has_met_keys = True
            return _KEY.sub(self._value, text)
        if glued := _spans(_GLUED, text, near, at):
            if _unglued(glued) != glued[0]:
                return _GLUED.sub(_unglued, text)
            if glued[0].count(b"(") > 1:
                raise ValueError(_as_cycles(glued[0]))
        return None

    def _value(self, pair: re.Match[bytes]) -> bytes:
        """Return what replaces a key and the start of its value."""
        key, lines = pair["key"].strip(b"\"'"), b"\n" * pair[0].count(b"\n")
        if other := pair["other"]:
            if len(other) > 2 and other.isdigit() and as_pattern([d - ord("0") for d in other]):
                raise ValueError(
                    f"the value of {show(key.decode(errors='replace'))} could be a number or a "
                    f"row: quote {other.decode()} if it is a row, or leave it out"
                )
            return lines + NO_ROW
        if key.isdigit():  # a length, or the number of a row
            if pair["none"]:
                return lines + NO_ROW
        elif (first := self._key_of_rows or key) != key:
            names = " and ".join(show(name.decode(errors="replace")) for name in (first, key))
            raise ValueError(f"both {names} could hold the rows; keep one of them")
        else:
            self._key_of_rows = key
        return lines + (b"[%s]" % pair["row"] if pair["row"] else pair["none"] or b"")


def is_row(cells: list[str]) -> bool:
    """Return whether some fields together are one permutation."""
    text = " ".join(cells)
    numerals = re.findall(r"(?<![.0-9])[0-9]{1,11}", text)
    values = sorted(map(int, numerals[0] if len(numerals) == 1 else numerals))
    from_either_base = ([*range(len(values))], [*range(1, len(values) + 1)])
    return bool(NUMBERS.fullmatch(text)) and values in from_either_base


def without_noise(text: bytes) -> bytes:
    return _NOISE.sub(rb" \1 ", text)


def awaits_more(text: bytes, at: int) -> bool:
    """Return whether the text ends within the row at which the scanner stopped."""
    return re.compile(rb"[0-9(), ]*").fullmatch(text, at) is not None


def _spans(pattern: re.Pattern[bytes], text: bytes, start: int, at: int) -> re.Match[bytes] | None:
    found = next((each for each in pattern.finditer(text, start) if each.end() > at), None)
    return found if found and found.start() <= at else None


def _unglued(word: re.Match[bytes]) -> bytes:
    """Mend a long row with brackets around its entries, or rows that touch. Keep anything else."""
    if re.match(rb"(?:\([0-9, ]*)?\Z", word.string[word.end() : word.end() + 99]):
        return word[0]  # more of it may follow
    entries = [alone or held for alone, held in re.findall(rb"([0-9])|\(([^)]*)\)", word[0])]
    if len(entries) > 9 and all(map(bytes.isdigit, entries)):
        return b"[%s]" % b" ".join(entries)
    rows = [sorted(int(numeral[:9]) for numeral in re.findall(rb"[0-9]+", e)) for e in entries]
    if len(entries) == word[0].count(b"(") > 1 and all(len(row) > 1 for row in rows):
        are_rows = all(row == [*range(row[0], row[0] + len(row))] and row[0] < 2 for row in rows)
        return word[0].replace(b")(", b") (") if are_rows else word[0]
    return word[0]


def _as_cycles(text: bytes) -> str:
    typed = show(text.decode(errors="replace").strip())
    return f"{typed} is cycle notation, which is not read; give the rows in one-line notation"
