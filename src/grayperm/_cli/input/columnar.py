"""Reads the rows of Parquet and Arrow files, a batch at a time."""

import contextlib
import json
import re
import shutil
import tempfile
import warnings
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from ..._patterns.permutations import MAX_LENGTH
from ..._runtime.checks import show
from ..._runtime.extras import load, require_extra
from ..._runtime.types import Array
from .arrays import can_seek, checked_batches
from .batch import Batch
from .fields import columns_of_rows

_BATCH_ENTRIES = 1 << 20
# The byte after the first word tells these from a heading such as PAR1,PAR2.
KINDS = {rb"PAR1[\0-\x08\x0e-\x1f]": "Parquet", rb"ARROW1\0": "Arrow", rb"\xff{4}": "Arrow stream"}


def columnar_kind(head: bytes) -> str | None:
    return next((kind for magic, kind in KINDS.items() if re.match(magic, head)), None)


def read_columnar(head: bytes, stream: IO[bytes]) -> Iterator[Batch]:
    """Read a table from a stream whose first bytes, `head`, are already taken."""
    kind, done = columnar_kind(head), 0
    arrow = require_extra("pyarrow", "arrow", f", to read {kind}")
    with _from_its_start(head, stream) as file:
        try:
            for columns in _columns(file, kind):
                for matrix in _matrices(columns, done):
                    yield from checked_batches(matrix, done)
                    done += len(matrix)
        except (arrow.ArrowException, OSError) as error:
            if getattr(error, "errno", None):
                raise
            raise ValueError(f"the {kind} data is damaged or cut short: {error}") from error


@contextlib.contextmanager
def _from_its_start(head: bytes, stream: IO[bytes]) -> Iterator[IO[bytes]]:
    """Give a seekable file. These formats are read from their end, so a pipe is copied first."""
    if can_seek(stream) and stream.tell() == len(head):
        stream.seek(0)
        yield stream
        return
    with tempfile.TemporaryFile() as copy:
        copy.write(head)
        shutil.copyfileobj(stream, copy)
        copy.seek(0)
        yield copy


def _columns(file: IO[bytes], kind: str | None) -> Iterator[list[Any]]:
    """Yield, for each batch, the columns that hold the rows."""
    if kind == "Parquet":
        parquet = load("pyarrow.parquet").ParquetFile(file)
        names = _names(parquet.schema_arrow)
        size = _BATCH_ENTRIES // max(32, len(names))
        # One group at a time, or pyarrow would keep all that it has read.
        groups = ([group] for group in range(parquet.num_row_groups))
        batches = (b for g in groups for b in parquet.iter_batches(size, g, names, False))
    elif kind == "Arrow":
        reader = load("pyarrow").ipc.open_file(file)
        names = _names(reader.schema)
        batches = (reader.get_batch(at) for at in range(reader.num_record_batches))
    else:
        batches = load("pyarrow").ipc.open_stream(file)
        names = _names(batches.schema)
    return ([batch.column(name) for name in names] for batch in batches if len(batch))


def _names(schema: Any) -> list[str]:
    names = schema.names
    # Trust our metadata first, since a user's column may be named p5.
    with contextlib.suppress(KeyError, TypeError, ValueError):
        told = json.loads(schema.metadata[b"grayperm"])
        own = {"columns": [f"p{at + 1}" for at in range(min(told["n"], len(names)))]}
        ours = (own | {"list": ["permutation"]})[told["permutation"]]
        if ours and all(names.count(name) == 1 for name in ours):
            names = ours
    if (places := columns_of_rows(names)) is not None:
        if (following := f"P{len(places) + 1}") in names and "p1" in names:
            message = (
                f"the column {following!r} is passed over; if it holds entries, name it with p"
            )
            warnings.warn(message, stacklevel=1)
        return [names[place] for place in places]
    if len(names) == 1 and _is_a_list(schema.types[0]):
        return [names[0]]
    raise ValueError(
        f"the table needs the columns p1 to pn, or one named permutation, and has {show(names)}"
    )


def _is_a_list(arrow_type: Any) -> bool:
    """Recognise a list type. In older pyarrow, `is_nested` misses fixed-size lists."""
    return hasattr(arrow_type, "value_field")


def _matrices(columns: list[Any], done: int) -> Iterator[Array]:
    """Yield a matrix for each run of rows of the same length."""
    first = columns[0]
    if len(columns) > 1 or not _is_a_list(first.type):
        ends = np.arange(1, len(first) + 1)
        yield np.stack([_numbers(column, ends, done) for column in columns], axis=1)
        return
    _refuse_nulls(first, np.arange(1, len(first) + 1), done)
    lengths = load("pyarrow.compute").list_value_length(first).to_numpy().astype(np.int64)
    if lengths.max() > MAX_LENGTH:
        raise ValueError(f"row {done + lengths.argmax()} has more than {MAX_LENGTH:,} entries")
    ends = np.cumsum(lengths)
    entries, runs = _numbers(first.flatten(), ends, done), np.flatnonzero(np.diff(lengths)) + 1
    for at, after in zip([0, *runs], [*runs, len(lengths)], strict=True):
        yield entries[ends[at] - lengths[at] : ends[after - 1]].reshape(after - at, lengths[at])


def _numbers(column: Any, ends: Array, done: int) -> Array:
    _refuse_nulls(column, ends, done)
    numbers: Array = column.to_numpy(zero_copy_only=False)
    if len(numbers) and numbers.dtype.kind not in "iuf":
        raise ValueError(f"the table's rows must hold integers, not {column.type}")
    return numbers


def _refuse_nulls(column: Any, ends: Array, done: int) -> None:
    if column.null_count:
        at = column.is_null().to_numpy(zero_copy_only=False).argmax()
        raise ValueError(f"row {done + np.searchsorted(ends, at, 'right')} has a null for a value")
