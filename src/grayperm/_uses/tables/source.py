"""What a table is made from: a scan, a range, and columns whose types are settled."""

import json
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from ..._rows.ranges import Cuts, for_columns
from ..._runtime.checks import show
from ..._runtime.types import Array
from ..scans.query import Query
from ..scans.readings import Readings
from ..scans.running import run
from ..scans.sources import Setup
from ..scans.turns import Turns
from ..scans.values import text_of
from .batches import Batches, ColumnType, FirstValues
from .table import ColumnSpec

VERSION = 1
_LARGEST_RANK = (1 << 63) - 1
_BATCH_BYTES = 2 << 20  # used without functions: Arrow has a high overhead for each batch
_FIRST_BATCH_BYTES = 1 << 18
_ROUND_BYTES = 16 << 20  # the bytes that are made ahead of the reader


class TableSource(NamedTuple):
    setup: Setup  # its range is clipped to the list, but the end may be open
    wanted: ColumnSpec
    types: list[ColumnType]
    schema: Any
    first_values: list[Array] | None  # set if some column is a function
    turns: Turns | None = None  # shared by the threads that write parts

    def query(self, start: int) -> Query:
        batches = Batches(self.wanted, self.setup.source.dtype, self.types, self.schema, start)
        return Query(self.setup.dtype, self.setup.tests, batches, self.turns)

    @property
    def row_bytes(self) -> int:
        """The bytes of one row of the table, as NumPy holds it."""
        wanted = self.wanted
        measured = sum(dtype.itemsize * max(line, default=1) for dtype, line in self.types)
        return 8 * wanted.rank + self.setup.source.row_bytes * bool(wanted.permutation) + measured

    def batches(self, advance: Callable[[int], object]) -> Iterator[Any]:
        """Yield the Arrow batches. `advance` gets the number of ranks done since its last call."""
        setup, size = self.setup, max(1, self.row_bytes, self.setup.source.row_bytes)
        query = self.query(setup.start)
        if self.wanted.has_functions or any(map(callable, setup.tests)):
            cuts = query.cuts(setup.source.length, setup.start, setup.stop)
        else:
            rows = for_columns(max(64, _BATCH_BYTES // size))
            cuts = Cuts(setup.start, setup.stop, rows, max(64, _FIRST_BATCH_BYTES // size))
        if not (setup.tests or self.wanted.measured or setup.workers or setup.source.functions):
            setup = setup._replace(workers=1)  # the reader is slower than one thread of rows
        for ranks, batches in setup.source.in_rounds(setup, query, cuts, _ROUND_BYTES // size):
            advance(ranks)
            while batches:
                yield batches.pop(0)


def check_scan(setup: Setup, wanted: ColumnSpec) -> None:
    if setup.checkpoint is not None:
        raise ValueError(
            "a table takes no checkpoint; save it with part_rows, and it goes on after a kill"
        )
    if wanted.rank:
        first, end = setup.span(may_be_open=True)
        if first > _LARGEST_RANK // 2:  # from here, an open end could pass the largest rank
            first, end = setup.span()
        if end is not None and end - 1 > max(_LARGEST_RANK, first - 1):
            raise ValueError(
                f"the column rank is int64, and cannot hold the rank {show(end - 1)}; "
                "give the scan a stop of at most 2**63, or leave the column out"
            )


def readings_of(setup: Setup, wanted: ColumnSpec) -> Readings:
    given = *setup.source.functions, *setup.tests, *FirstValues(wanted).sources
    return Readings(tuple(filter(callable, given)))


def source_of(setup: Setup, wanted: ColumnSpec, span: tuple[int, int | None]) -> TableSource:
    setup = setup._replace(start=span[0], stop=span[1])
    int64, rows = np.dtype(np.int64), setup.source
    types = [ColumnType(int64, (len(of.sources),) * of.is_a_list) for _, of in wanted.measured]
    if first_values := wanted.has_functions and run(setup, FirstValues(wanted)):
        types = [ColumnType(values.dtype, values.shape[1:]) for values in first_values[1:]]
    entries = {
        "columns": [ColumnType(rows.dtype, ())] * rows.length,
        "list": [ColumnType(rows.dtype, (rows.length,))],
    }
    own = [ColumnType(int64, ())] * wanted.rank + entries.get(wanted.permutation or "", [])
    fields = zip(wanted.names(rows.length), map(ColumnType.in_arrow, own + types), strict=True)
    schema = pa.schema(fields, {"grayperm": json.dumps(description(setup, wanted))})
    return TableSource(setup, wanted, types, schema, first_values or None)


def description(setup: Setup, wanted: ColumnSpec) -> dict[str, Any]:
    """Return the metadata that files store, which must not change. docs/tables.md has its keys."""
    return {
        "version": VERSION,
        "n": setup.source.length,
        **setup.source.description(),
        "dtype": setup.source.dtype.name,
        "zero_based": setup.source.lowest == 0,
        "start": setup.start,
        "stop": setup.stop,
        "where": list(map(text_of, setup.tests)),
        "permutation": wanted.permutation,
        "columns": {name: list(map(text_of, of.sources)) for name, of in wanted.measured},
    }
