"""Turns a chunk of a scan into a batch of Arrow, without copying its columns."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from ..._rows.writer.writer import to_columns
from ..._runtime.checks import show
from ..._runtime.types import Array, DType
from ..._sets.statistics.functions import as_numbers
from ..scans.answers import Answer, Gathering, ScanRange
from ..scans.values import Chunk
from .table import ColumnSpec


class ColumnType(NamedTuple):
    dtype: DType
    line: tuple[int, ...]  # the length of each row's list, or () for a scalar

    def in_arrow(self) -> Any:
        entry = pa.from_numpy_dtype(self.dtype)
        return pa.list_(entry, *self.line) if self.line else entry

    def __str__(self) -> str:
        return f"lines of {self.line[0]} {self.dtype}" if self.line else str(self.dtype)


def measure(wanted: ColumnSpec, chunk: Chunk) -> Iterator[Array]:
    """Yield a new array for each column after the permutation."""
    for name, of in wanted.measured:
        try:
            yield _storable(of.columns(chunk).stacked())
        except Exception as error:
            error.add_note(f"in the column {show(name)}")
            raise


def _storable(values: Array) -> Array:
    if values.dtype == object:
        values = as_numbers(values.tolist())
    if values.dtype.kind not in "biuf" or values.itemsize > 8:
        numbers = values.ravel().tolist()
        odd = (x for x in numbers if not isinstance(x, int | float) or abs(x) >= 1 << 63)
        raise TypeError(
            "a column holds booleans, integers or floats of up to 64 bits, not "
            f"{show(next(odd, numbers[0]))}"
        )
    # Few programs read floats of 16 bits, and none reads the other byte order.
    dtype = np.dtype("f4") if values.dtype == np.float16 else values.dtype.newbyteorder("=")
    return values.astype(dtype, order="C", copy=False)


class FirstValues(Answer[list[Array]]):
    """Finds the first rows' offsets and values, which fix the columns' types."""

    name, may_end_early = "table", True

    def __init__(self, wanted: ColumnSpec) -> None:
        self._wanted = wanted
        self.sources = tuple(source for _, of in wanted.measured for source in of.sources)

    def of(self, chunk: Chunk) -> list[Array]:
        return [chunk.offsets, *measure(self._wanted, chunk)]

    def join(self, earlier: list[Array], later: list[Array]) -> list[Array]:
        return earlier

    def shifted(self, partial: list[Array], rows: int) -> list[Array]:
        return [partial[0] + rows, *partial[1:]]

    def finish(self, total: list[Array] | None, scanned: ScanRange) -> list[Array] | None:
        return total


class Batches(Gathering):
    """Turns each chunk into an Arrow batch. `start` is the first rank of the scan."""

    name = "table"

    def __init__(
        self, wanted: ColumnSpec, dtype: DType, types: list[ColumnType], schema: Any, start: int
    ) -> None:
        self._wanted, self._dtype, self._types = wanted, dtype, types
        self._schema, self._start = schema, start
        self.sources = FirstValues(wanted).sources

    def of(self, chunk: Chunk) -> list[Any]:
        arrays = list(map(_in_arrow, self._columns(chunk)))
        return [pa.RecordBatch.from_arrays(arrays, schema=self._schema)]

    def _columns(self, chunk: Chunk) -> Iterator[Array]:
        """Yield the columns as new arrays, since a batch may outlive its stream."""
        wanted, rows = self._wanted, chunk.rows
        if wanted.rank:
            yield chunk.offsets + self._start
        if wanted.permutation == "list":
            yield rows.astype(self._dtype)
        elif wanted.permutation:
            to_columns(rows, matrix := _in_arrows_pool(rows.shape, self._dtype))
            yield from matrix.T
        found = zip(wanted.measured, self._types, measure(wanted, chunk), strict=True)
        yield from (_as_type(values, settled, name) for (name, _), settled, values in found)

    def shifted(self, partial: list[Any], rows: int) -> list[Any]:
        if not self._wanted.rank:
            return partial
        ranks = (np.frombuffer(each[0].buffers()[1], np.int64) + rows for each in partial)
        columns = (
            [_in_arrow(new), *old.columns[1:]] for new, old in zip(ranks, partial, strict=True)
        )
        return [pa.RecordBatch.from_arrays(each, schema=self._schema) for each in columns]

    def finish(self, total: list[Any] | None, scanned: ScanRange) -> list[Any]:
        return total or []


def _in_arrows_pool(shape: tuple[int, ...], dtype: DType) -> Array:
    """Allocate columns in Arrow's pool, which keeps pages that NumPy would fault in anew."""
    octets = pa.allocate_buffer(math.prod(shape) * dtype.itemsize)
    return np.ndarray(shape, dtype, octets, order="F")


def _as_type(values: Array, settled: ColumnType, name: str) -> Array:
    if (found := ColumnType(values.dtype, values.shape[1:])) == settled:
        return values
    with np.errstate(all="ignore"):
        cast = values.astype(settled.dtype)
    if found.line != settled.line or cast.tolist() != values.tolist():
        raise TypeError(
            f"the column {show(name)} began as {settled}, which cannot hold its later {found}; "
            "have the function give one type throughout"
        )
    return cast


def _in_arrow(values: Array) -> Any:
    """Wrap an array for Arrow. pa.array would import pandas."""
    entries = values.reshape(-1)
    octets = np.packbits(entries, bitorder="little") if values.dtype == np.bool_ else entries
    kind, buffers = pa.from_numpy_dtype(values.dtype), [None, pa.py_buffer(octets)]
    array = pa.Array.from_buffers(kind, len(entries), buffers)
    if values.ndim == 1:
        return array
    lines = pa.list_(kind, values.shape[1])
    return pa.Array.from_buffers(lines, len(values), [None], children=[array])
