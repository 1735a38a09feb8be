"""Reads permutations from a stream in constant memory: as text, .npy, Parquet or Arrow.

Text goes through one pipeline: bytes to text (text.py), text to fields (fields.py, as headings.py
decides), and fields to rows (rows.py).
"""

import errno
import io
import re
import warnings
from argparse import ArgumentTypeError
from collections.abc import Iterator
from io import BufferedReader
from pathlib import Path

import numpy as np

from ..._runtime.checks import show
from ..._runtime.types import Array
from ..._uses.export.extensions import part_named
from .arrays import MAGIC, read_arrays
from .batch import Batch
from .columnar import columnar_kind, read_columnar
from .fields import taken_lists
from .headings import read_below_headings
from .text import Text, decoded, lines_in, whole_lines

_ARCHIVES = {b"\x1f\x8b": "gzip", b"PK\x03": "zip, as .npz and .xlsx are", b"\xfd7z": "xz"}
_OPENING = 4096  # characters that decide whether rows may be cycles
_BARE_TUPLE = re.compile(r"(?<![\w()])\(\s*[0-9]+(?:[,\s]+[0-9]+)+\)(?![(0-9])")
_AS_PYTHON_PRINTS = re.compile(r"\([0-9]+(?:,\s+[0-9]+)+\)")


def read_rows(
    stream: BufferedReader, header: bool | None = None, take: int | None = None
) -> Iterator[Batch]:
    """Yield the rows. All those before a fault come before its ValueError.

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
    text = _checking_for_cycles(decoded(head, stream))
    if take:
        text, header = taken_lists(text, take, header), None if header else header
    return read_below_headings(text, header, is_a_table=not take)


def files_of(folder: Path) -> list[Path]:
    """Return the parts of the table in a folder, in order."""
    names = sorted(
        entry.name for entry in folder.iterdir() if not entry.name.startswith((".", "_"))
    )
    if ours := [*filter(None, map(part_named, names))]:
        parts = (ours[0]._replace(number=number) for number in range(ours[0].parts))
        wanted = [str(part) for part in parts if not (folder / part.as_empty).exists()]
        if lost := set(wanted).difference(names):
            raise ValueError(f"the table in {folder} is not whole: it lacks {min(lost)}")
        if len(ours) > len(wanted):
            raise ValueError(f"the folder {folder} holds the parts of several tables")
        return [folder / name for name in wanted]
    raise IsADirectoryError(errno.EISDIR, "the folder holds no parts of a table", str(folder))


def read_lines(stream: BufferedReader) -> Iterator[str]:
    """Yield the lines of a stream that must be text."""
    head = _head(stream)
    if head == MAGIC or columnar_kind(head):
        raise ValueError(f"the input is {columnar_kind(head) or '.npy'}, and must be text")
    for block in whole_lines(decoded(head, stream)):
        yield from map(str.rstrip, lines_in(block))


def _head(stream: BufferedReader) -> bytes:
    """Read enough bytes to tell the kind of data, but do not wait for more after a short line."""
    head = b""
    while len(head) < len(MAGIC) and not re.fullmatch(rb"[^\0]+\n", head):
        if not (more := stream.read1(1)):
            break
        head += more
    if head == b"ARROW1":
        head += stream.read1(1)
    for magic, kind in _ARCHIVES.items():
        if head.startswith(magic):
            raise ValueError(f"the input is compressed ({kind}); unpack it first")
    return head


def _checking_for_cycles(blocks: Text) -> Text:
    """Pass the text on, and warn if its rows may have been meant as cycles."""
    opening = ""
    for block in blocks:
        yield block
        opening += block[:_OPENING]
        if len(opening) >= _OPENING:
            break
    tuples = _BARE_TUPLE.findall(re.sub(r"#.*", "", opening[:_OPENING]))
    if tuples and all(map(_may_be_a_cycle, tuples)):
        warnings.warn(
            f"rows such as {show(tuples[0])} are read as one-line notation, though they "
            "may be cycles, as SymPy and GAP print them; square brackets leave no doubt",
            stacklevel=1,
        )
    yield from blocks


def _may_be_a_cycle(text: str) -> bool:
    """SymPy and GAP both begin a cycle with its least entry."""
    entries = [int(numeral[:9]) for numeral in re.findall(r"[0-9]+", text)]
    return entries[0] == min(entries) and not _AS_PYTHON_PRINTS.fullmatch(text)


def read_matrix(kind: str, path: str) -> dict[str, Array]:
    """Return the condition that `only=` takes, from a .npy file or from text."""
    with open(path, "rb") as file:
        head = file.read(len(MAGIC))
        try:
            if head == MAGIC:
                return {kind: np.load(io.BytesIO(head + file.read()), allow_pickle=False)}
            text = re.sub('[,;"\x1a]', " ", "".join(decoded(head, file))).lower()
            lines = text.replace("true", "1").replace("false", "0").splitlines()
            with warnings.catch_warnings(action="ignore"):  # an empty file has the wrong shape
                return {kind: np.loadtxt(lines, ndmin=2)}
        except (ValueError, EOFError) as error:
            raise ArgumentTypeError(f"{path} is not a matrix of 0 and 1: {error}") from None
