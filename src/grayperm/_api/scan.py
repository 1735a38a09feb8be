"""Scan, which runs a user's functions over the rows of a listing."""

from __future__ import annotations

import operator
import os
from collections.abc import Callable
from typing import Any

from .._rows.ranges import check_bounds
from .._runtime import checks
from .._runtime.extras import importing, load, require_extra
from .._runtime.futures import check_executor
from .._runtime.progress import showing_bars
from .._runtime.threads import check_workers
from .._runtime.types import Array
from .._uses.export.locked import as_path
from .._uses.scans import answers, ordering
from .._uses.scans.answers import Found
from .._uses.scans.running import Setup, run
from .._uses.scans.values import parse_of, parse_test
from .._uses.tables.columns import ColumnSpec, parse_columns
from .._uses.tables.table import Table


class Scan:
    """Some rows of a listing, to ask a question of. `Listing.scan` makes one, and it is immutable.

    Below, `of` is a statistic's name, a pattern, a function, or a list of those. A function takes
    a read-only matrix of rows, and gives a value or a line of values for each. Threads may call
    it at the same time.
    """

    __slots__ = ("_setup",)

    def __init__(self, setup: Setup) -> None:
        if not isinstance(setup, Setup):
            raise TypeError("a Scan is made by Listing.scan()")
        self._setup = setup

    def where(self, test: object) -> Scan:
        """The rows that pass: by a function that gives booleans, or anything that `only=` takes."""
        return Scan(self._setup._replace(tests=(*self._setup.tests, parse_test(test))))

    def count(self) -> int:
        """The number of rows."""
        if not self._setup.tests and self._setup.checkpoint is None:
            first, end = self._setup.span()
            return end - first
        count: int = run(self._setup, answers.CountRows())
        return count

    def first(self) -> Found | None:
        """The first row in the listing's order, as `(rank, row)`; or None. It looks no further."""
        found: Found | None = run(self._setup, answers.FirstRow())
        return found

    def rows(self) -> Array:
        """The rows, in order, as the listing gives them."""
        rows: Array = run(self._setup, answers.GatherRows(self._setup.rows.dtype))
        return rows

    def ranks(self) -> Array:
        """The ranks of the rows: int64, or as the range needs uint64 or Python ints."""
        ranks: Array = run(self._setup, answers.GatherRanks())
        return ranks

    def map(self, of: object) -> Array:
        """The value of each row, in order."""
        if self._setup.checkpoint is not None:
            raise ValueError(
                "map takes no checkpoint, which would be as large as the result; map a part at a "
                "time, or write a table with save(part_rows=...), which goes on after a kill"
            )
        values: Array = run(self._setup, answers.GatherValues(parse_of(of)))
        return values

    def tally(self, of: object) -> dict[Any, int]:
        """How many rows have each value, sorted by value. Several values make a tuple."""
        counts: dict[Any, int] = run(self._setup, ordering.TallyValues(parse_of(of)))
        return counts

    def min(self, of: object, k: int | None = None) -> Any:
        """The row with the least value, as `(value, rank, row)`; or None. With `k`, a list of the
        best k. Ties go to the lower rank."""
        return self._best(of, k, largest=False)

    def max(self, of: object, k: int | None = None) -> Any:
        """As `min`, for the largest value."""
        return self._best(of, k, largest=True)

    def _best(self, of: object, k: object, largest: bool) -> Any:
        wanted, parsed = None if k is None else checks.integer(k, "k", least=0), parse_of(of)
        return [] if wanted == 0 else run(self._setup, ordering.BestRows(parsed, wanted, largest))

    def reduce(
        self, function: Callable[[Array], Any], combine: Callable[[Any, Any], Any] = operator.add
    ) -> Any:
        """What the function gives for each chunk, combined from left to right; None for no rows."""
        for name, given in [("function", function), ("combine", combine)]:
            if not callable(given):
                raise TypeError(f"reduce's {name} must be callable, not {checks.show(given)}")
        return run(self._setup, answers.Reduce(function, combine))

    def table(
        self, columns: object = (), *, permutation: str | None = "columns", rank: bool = False
    ) -> Table:
        """The rows as a table, which DuckDB, Polars, pandas and pyarrow read as a stream.

        `columns` is a list of statistics' names and patterns, or a dict from a name to any `of`.
        `permutation` is "columns" for p1 to pn, "list" for one column of lists, or None.
        """
        return Table(self._setup, self._wanted(columns, permutation, rank))

    def save(
        self,
        path: str | os.PathLike[str],
        columns: object = (),
        *,
        permutation: str | None = "columns",
        rank: bool = False,
        part_rows: int | None = None,
        overwrite: bool = False,
    ) -> None:
        """Write that table as .parquet, .csv, .arrow or .feather.

        With `part_rows`, the path is a folder with a file for each so many ranks. If that is
        interrupted, call it again.
        """
        target, setup, overwrite = as_path(path), self._setup, checks.flag(overwrite, "overwrite")
        size = None if part_rows is None else checks.integer(part_rows, "part_rows", least=1)
        wanted = self._wanted(columns, permutation, rank)
        with importing:
            from .._uses.tables.formats import format_of
            from .._uses.tables.parts import save_parts
            from .._uses.tables.saving import save_file
        extension, kind = format_of(path)
        with showing_bars(setup.progress):
            if size is None:
                save_file(setup, wanted, target, kind, overwrite)
            else:
                save_parts(setup, wanted, target, extension, size, overwrite)

    def _wanted(self, columns: object, permutation: object, rank: object) -> ColumnSpec:
        wanted = parse_columns(columns, permutation, rank, self._setup.rows.length)
        require_extra("pyarrow", "arrow")
        load("grayperm._uses.tables.source").check_scan(self._setup, wanted)
        return wanted

    def __repr__(self) -> str:
        return f"<Scan of {self._setup}>"


def scan_of(
    listing: Any,
    start: object,
    stop: object,
    dtype: object,
    workers: object,
    executor: object,
    progress: object,
    checkpoint: object,
) -> Scan:
    largest = listing.n - listing.zero_based
    return Scan(
        Setup(
            listing,
            *check_bounds(start, stop),
            checks.dtype_for("int64" if dtype is None else dtype, largest),
            check_workers(workers),
            check_executor(executor),
            checks.flag(progress, "progress"),
            None if checkpoint is None else as_path(checkpoint, "checkpoint"),
        )
    )
