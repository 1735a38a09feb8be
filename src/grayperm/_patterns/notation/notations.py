"""The notations for one pattern. Vincular, consecutive and barred ones become mesh patterns."""

import re
from bisect import bisect
from collections.abc import Iterable
from typing import NamedTuple

from ..._runtime.checks import integer, show
from ..._runtime.types import Pattern
from .frames import lines_of
from .typography import BAR, END_UNDERLINE, UNDERLINE

MAX_PATTERN_LENGTH = 1024
MAX_MESH_LENGTH = 32
MAX_PATTERNS = 50_000
# Sage and SymPy take all but a flat list for cycles.
CYCLES = r"Permutation\s*\((?!\s*\[\s*[0-9\]n])"

_ENTRY = r"[0-9]|\([0-9]{1,4}\)|\{[0-9]{2,4}\}"
_PIECE = rf"(?:{_ENTRY}){BAR}?|\[[0-9]+\]|{UNDERLINE}(?:{_ENTRY})+{END_UNDERLINE}"
WORD = rf"(?:{_PIECE})(?:-?(?:{_PIECE})){{0,9999}}"


class Shaded(NamedTuple):
    """A mesh pattern as it was read."""

    pattern: Pattern
    cells: frozenset[tuple[int, int]]
    dashed: bool = False


class EmptyPattern(tuple[int, ...]):
    """The permutation of length 0, which every permutation contains. A plain () is no pattern."""


def format_entries(pattern: Pattern) -> str:
    return ("" if len(pattern) < 10 else "-").join(map(str, pattern)) or "Perm(())"


def format_shading(pattern: Pattern, cells: Iterable[tuple[int, int]]) -> str:
    """Format a mesh pattern. Pickles and partial files store this text, so it must not change."""
    spelled = "".join(f", ({column},{row})" for column, row in sorted(cells))
    return f"mesh({format_entries(pattern)}{spelled})"


def as_pattern(values: list[int]) -> Pattern | None:
    shift = int(0 in values)
    if sorted(values) != list(range(1 - shift, len(values) + 1 - shift)):
        return None
    if len(values) > MAX_PATTERN_LENGTH:
        raise ValueError(f"a pattern may have {MAX_PATTERN_LENGTH:,} entries, not {len(values):,}")
    return tuple(value + shift for value in values)


def shade(pattern: Pattern, cells: object) -> Shaded:
    k = len(pattern)
    if not 1 <= k <= MAX_MESH_LENGTH:
        raise ValueError(f"a mesh pattern may have 1 to {MAX_MESH_LENGTH} entries, not {k:,}")
    if isinstance(cells, str | bytes) or not isinstance(cells, Iterable):
        raise TypeError(f"the shaded cells must be pairs (column, row), not {show(cells)}")
    checked = set()
    for seen, cell in enumerate(lines_of(cells)):
        try:
            column, row = cell
        except (TypeError, ValueError):
            raise TypeError(f"a cell must be a pair (column, row), not {show(cell)}") from None
        column, row = integer(column, "a cell's column"), integer(row, "a cell's row")
        if not (0 <= column <= k and 0 <= row <= k):
            raise ValueError(
                f"the cell {show((column, row))} is off the grid of {show(pattern)}, whose "
                f"columns and rows run from 0 to {k}"
            )
        if seen > 100_000:
            raise ValueError("a mesh pattern is given more than 100,000 cells")
        checked.add((column, row))
    return Shaded(pattern, frozenset(checked))


def shade_by_number(pattern: Pattern, numeral: str) -> Shaded | None:
    """Shade by the bits of a number, as the OEIS does: bit i is the cell divmod(i, k + 1).

    Return None if some bit is off the grid.
    """
    side = min(len(pattern), MAX_MESH_LENGTH) + 1
    if len(numeral) > side * side or (bits := int(numeral)) >> side * side:
        return None
    return shade(pattern, [divmod(i, side) for i in range(side * side) if bits >> i & 1])


def shade_lines(pattern: Pattern, columns: Iterable[int], rows: Iterable[int] = ()) -> Shaded:
    across = range(len(pattern) + 1)
    cells = [(column, row) for column in columns for row in across[: MAX_MESH_LENGTH + 1]]
    return shade(pattern, cells + [(column, row) for row in rows for column in across])


def read_word(word: str) -> Pattern | Shaded | list[Shaded] | None:
    """Read one WORD as a pattern. Return None if its brackets only enclose other patterns."""
    pieces = re.findall(f"{_PIECE}|-", word)
    marked = BAR in word or UNDERLINE in word
    if not marked:
        # Try numbers between dashes, and digits with brackets around the entries past 9.
        parts = word.split("-") if "-" in word else pieces
        numerals = [part.strip("()[]{}") for part in parts]
        if all(re.fullmatch("0|[1-9][0-9]{0,8}", numeral) for numeral in numerals):
            pattern = as_pattern(list(map(int, numerals)))
            if pattern and ("-" in word or len(pattern) > 9):
                return pattern
        if len(pieces) == 1:
            return None

    shown = show(word.replace(UNDERLINE, "[").replace(END_UNDERLINE, "]"))
    values, joined, dashes, barred = list[int](), list[int](), list[int](), list[int]()
    for piece in pieces:
        entries = [int(entry.strip("(){}")) for entry in re.findall(_ENTRY, piece)]
        joined += range(len(values) + 1, len(values) + len(entries))
        if piece == "-":
            dashes.append(len(values))
        elif piece.endswith(BAR):
            barred.append(len(values))
        values += entries
    pattern = as_pattern(values)
    if not (marked or dashes or (pattern and joined)):
        long = len(values) >= 9 and not joined and any(map(str.isdigit, pieces))
        if not (long and all(value < 100 for value in values) and max(values) > 9):
            return None
    if pattern is None:
        raise ValueError(f"{shown} is not a permutation")
    if dashes:
        if joined:
            raise ValueError(f"{shown} marks adjacent entries both by dashes and by brackets")
        joined = sorted(set(range(1, len(values))) - set(dashes))
    if barred:
        return _unbar(pattern, barred, bool(joined), shown)
    return shade_lines(pattern, joined)._replace(dashed=bool(dashes)) if joined else pattern


def _unbar(pattern: Pattern, barred: list[int], vincular: bool, shown: str) -> list[Shaded]:
    """Convert a barred pattern to mesh patterns.

    Every occurrence of the unbarred entries must extend to the barred ones, so no occurrence may
    have a barred entry's cell empty. That works if the cells share no row or column, since each can
    then be filled independently.
    """
    if vincular:
        raise ValueError(f"{shown} is both barred and vincular; give its cells with mesh(...)")
    kept = [at for at in range(len(pattern)) if at not in barred]
    if not kept:
        raise ValueError(f"{shown} has no entry without a bar")
    values = sorted(pattern[at] for at in kept)
    cells = [(bisect(kept, at), bisect(values, pattern[at])) for at in barred]
    if any(len(set(lines)) < len(cells) for lines in zip(*cells, strict=True)):
        raise ValueError(
            f"{shown} has several bars whose cells share a row or a column, which no mesh "
            "patterns express"
        )
    rest = tuple(bisect(values, pattern[at]) for at in kept)
    return [shade(rest, [cell]) for cell in cells]
