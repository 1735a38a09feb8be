"""Reads the rows of .npy data a piece at a time. Nothing is ever unpickled."""

import os
import stat
import tempfile
from collections.abc import Iterator
from io import BytesIO
from typing import IO

import numpy as np

from ..._patterns.permutations import (
    MAX_LENGTH,
    narrowed,
    piece_rows,
    valid_rows,
    why_no_permutation,
)
from ..._runtime.checks import show
from ..._runtime.threads import cut
from ..._runtime.types import Array, DType
from .batch import Batch

MAGIC = np.lib.format.MAGIC_PREFIX
_MAX_HEADER = 10_000


def read_arrays(stream: IO[bytes]) -> Iterator[Batch]:
    """Read from just after the magic bytes, and on through any arrays that follow."""
    done, magic = 0, MAGIC
    while magic:
        if magic != MAGIC:
            raise ValueError(f"after the {done:,} rows of the .npy data comes something else")
        for piece in _pieces(stream):
            yield from checked_batches(piece, done)
            done += len(piece)
        magic = stream.read(len(MAGIC))


def checked_batches(piece: Array, done: int) -> Iterator[Batch]:
    """Yield the rows before the first that is no permutation, and then raise its error."""
    with np.errstate(invalid="ignore"):  # NaN and infinity cannot be cast
        rows = narrowed(piece)
    valid = valid_rows(rows.copy())
    if valid:
        yield Batch.of_matrix(rows[:valid], done)
    if valid < len(rows):
        row = piece[valid].tolist()
        why = why_no_permutation(row)
        raise ValueError(f"row {done + valid}: {show(tuple(row))} is not a permutation: {why}")


def _pieces(stream: IO[bytes]) -> Iterator[Array]:
    shape, by_columns, dtype = _read_header(stream)
    if dtype.kind not in "iuf":
        raise ValueError(f"the .npy data must hold integers, not {dtype}")
    if len(shape) not in (1, 2) or min(shape) < 0:
        raise ValueError(f"the .npy data must be a permutation or a matrix, not of shape {shape}")
    count, n = (1, *shape)[-2:]
    if n > MAX_LENGTH or (n == 0 and count > 1 << 24):
        raise ValueError(f"the .npy data has shape {shape}; a row has 1 to {MAX_LENGTH:,} entries")
    if not (by_columns and n):
        for first, end in cut(0, count, piece_rows(n)):
            yield _read(stream, (end - first) * n, dtype).reshape(end - first, n)
    elif can_seek(stream):
        yield from _from_columns(stream, count, n, dtype)
    else:
        with tempfile.TemporaryFile() as copy:
            for first, end in cut(0, count * n, 1 << 17):
                copy.write(_read(stream, end - first, dtype).data)
            copy.seek(0)
            yield from _from_columns(copy, count, n, dtype)


def can_seek(stream: IO[bytes]) -> bool:
    """Return whether a stream can really seek. On Windows a pipe claims that it can."""
    try:
        return stream.seekable() and stat.S_ISREG(os.fstat(stream.fileno()).st_mode)
    except OSError:  # it has no descriptor, and is held in memory
        return stream.seekable()


def _from_columns(stream: IO[bytes], count: int, n: int, dtype: DType) -> Iterator[Array]:
    start = stream.tell()
    if count * n * dtype.itemsize > stream.seek(0, 2) - start:
        raise ValueError("the .npy data is cut short")
    for first, end in cut(0, count, 8 * piece_rows(n)):
        columns = []
        for column in range(n):
            stream.seek(start + (column * count + first) * dtype.itemsize)
            columns.append(_read(stream, end - first, dtype))
        yield np.stack(columns, axis=1)
    stream.seek(start + count * n * dtype.itemsize)


def _read_header(stream: IO[bytes]) -> tuple[tuple[int, ...], bool, DType]:
    version = _read(stream, 2, np.dtype("u1"))[0]
    size = _read(stream, 1, np.dtype("<u2" if version == 1 else "<u4"))
    if version not in (1, 2, 3) or size[0] > _MAX_HEADER:
        raise ValueError("the header of the .npy data is damaged")
    header = BytesIO(size.tobytes() + _read(stream, int(size[0]), np.dtype("u1")).tobytes())
    formats = np.lib.format
    parse = formats.read_array_header_1_0 if version == 1 else formats.read_array_header_2_0
    try:
        return parse(header)
    except Exception as error:  # it is parsed as a Python literal, which can fail in many ways
        raise ValueError("the header of the .npy data is damaged") from error


def _read(stream: IO[bytes], count: int, dtype: DType) -> Array:
    data = stream.read(count * dtype.itemsize)
    if len(data) < count * dtype.itemsize:
        raise ValueError("the .npy data is cut short")
    return np.frombuffer(data, dtype)
