"""Warns of text that is read as one-line notation, and may have been meant as cycles."""

import re
import warnings
from collections.abc import Iterator

from .._runtime.checks import show

_OPENING = 4096  # bytes, that decide
_BARE_TUPLE = re.compile(rb"(?<![\w()])\(\s*[0-9]+(?:[,\s]+[0-9]+)+\)(?![(0-9])")
_AS_PYTHON_PRINTS = re.compile(rb"\([0-9]+(?:,\s+[0-9]+)+\)")


def doubting_cycles(blocks: Iterator[bytes]) -> Iterator[bytes]:
    opening = b""
    for block in blocks:
        yield block
        opening += block[:_OPENING]
        if len(opening) >= _OPENING:
            break
    tuples = _BARE_TUPLE.findall(re.sub(rb"#.*", b"", opening[:_OPENING]))
    if tuples and all(map(_may_be_a_cycle, tuples)):
        warnings.warn(
            f"rows such as {show(tuples[0].decode())} are read as one-line notation, though they "
            "may be cycles, as SymPy and GAP print them; square brackets leave no doubt",
            stacklevel=1,
        )
    yield from blocks


def _may_be_a_cycle(text: bytes) -> bool:
    """Both programs begin a cycle with its least entry."""
    entries = [int(numeral[:9]) for numeral in re.findall(rb"[0-9]+", text)]
    return entries[0] == min(entries) and not _AS_PYTHON_PRINTS.fullmatch(text)
