"""Scan, which runs a user's functions over the rows of a listing."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from typing import Any, Literal, SupportsIndex, overload

from .._rows.ranges import check_bounds
from .._rows.samples import Draw
from .._runtime import checks
from .._runtime.executors import check_executor
from .._runtime.extras import importing, load, require_extra
from .._runtime.progress import showing_bars
from .._runtime.threads import check_workers
from .._runtime.types import (
    Array,
    ColumnLike,
    ColumnsLike,
    DTypeLike,
    FileName,
    Flag,
    Matrix,
    Measured,
    OnlyLike,
    Row,
    RowsFunction,
    RowsLike,
    Seed,
    Vector,
)
from .._uses.export.locked import as_path
from .._uses.scans import answers, ordering, sampling
from .._uses.scans.answers import Found
from .._uses.scans.ordering import Best
from .._uses.scans.ranked import FromMatrix
from .._uses.scans.running import run
from .._uses.scans.sources import RowSource, Setup
from .._uses.scans.values import parse_of, parse_test
from .._uses.tables.table import ColumnSpec, Table, parse_columns


class Scan:
    """Some rows, over which to run your own functions.

    `Listing.scan` and `search` make one too. A function takes a read-only matrix of some thousand
    rows, and gives a value or a line of values for each. Threads may call it at the same time. A
    scan is immutable, and no answer depends on the threads or on a restart.

    Parameters
    ----------
    rows : array_like
        A matrix of your own, with a permutation in each row. All count from 0, or all from 1. The
        scan keeps a copy, and a rank is the index of a row.
    dtype : data-type, default "int64"
        The integer type of the matrices that your functions get.
    workers : int, optional
        The number of threads, or -1 for all CPUs. By default a large job uses them all.
    executor : concurrent.futures.Executor, optional
        Runs the work elsewhere, such as in a process pool or on Dask's ``client.get_executor()``.
    progress : bool, default False
        Whether to show a bar for long work.
    checkpoint : str or path-like, optional
        A file in which to save progress. After a kill, the same call goes on from there.

    See Also
    --------
    rowwise : Use a function of one row.

    Examples
    --------
    >>> import grayperm as gp
    >>> scan = gp.Listing(4, "231").scan()
    >>> scan.tally(lambda p: p[:, 0])
    {1: 5, 2: 2, 3: 2, 4: 5}
    """

    __slots__ = ("_setup",)

    def __init__(
        self,
        rows: RowsLike | ColumnLike,
        *,
        dtype: DTypeLike = "int64",
        workers: SupportsIndex | None = None,
        executor: Executor | None = None,
        progress: Flag = False,
        checkpoint: FileName | None = None,
    ) -> None:
        self._setup = setup_of(
            FromMatrix(rows), 0, None, dtype, workers, executor, progress, checkpoint
        )

    @classmethod
    def _of(cls, setup: Setup) -> Scan:
        scan = cls.__new__(cls)
        scan._setup = setup
        return scan

    def where(self, test: RowsFunction | OnlyLike) -> Scan:
        """Keep only the rows that pass a test.

        Parameters
        ----------
        test : callable, str, list or dict
            A function that gives a boolean for each row, or conditions as ``only=`` takes them.

        Returns
        -------
        Scan
            A new scan. Later tests and functions see only the rows that passed.

        See Also
        --------
        Scan.count : Count them.

        Examples
        --------
        >>> scan = gp.Listing(4, "231").scan()
        >>> scan.where("descents=1").where(lambda p: p[:, 0] == 4).count()
        1
        """
        parsed = parse_test(test, self._setup.source.length, self._setup.source.lowest == 0)
        return Scan._of(self._setup._replace(tests=(*self._setup.tests, parsed)))

    def count(self) -> int:
        """Count the rows.

        Returns
        -------
        int
            The number of rows that pass the tests.

        See Also
        --------
        Scan.tally : Count them by value.

        Examples
        --------
        >>> scan = gp.Listing(4, "231").scan()
        >>> scan.where("involution").count()
        8
        """
        if not self._setup.tests and self._setup.checkpoint is None:
            first, end = self._setup.span()
            if end is not None:
                return end - first
        count: int = run(self._setup, answers.CountRows())
        return count

    def first(self) -> Found | None:
        """Find the first row, and look no further.

        Returns
        -------
        Found or None
            Its rank and the row, or None if no row passes.

        See Also
        --------
        Scan.rows : All the rows.

        Examples
        --------
        >>> scan = gp.Listing(4, "231").scan()
        >>> scan.where(lambda p: p[:, 1] == 2).first()
        Found(rank=1, row=array([4, 2, 1, 3], dtype=uint8))
        """
        found: Found | None = run(self._setup, answers.FirstRow())
        return found

    def rows(self) -> Matrix:
        """Gather the rows, in order.

        Returns
        -------
        ndarray of shape (count, n)
            The rows that pass, in the listing's dtype.

        See Also
        --------
        Scan.ranks : Their ranks.

        Examples
        --------
        >>> scan = gp.Listing(4, "231").scan()
        >>> scan.where("descents=3").rows()
        array([[4, 3, 2, 1]], dtype=uint8)
        """
        rows: Array = run(self._setup, answers.GatherRows(self._setup.source.dtype))
        return rows

    def ranks(self) -> Vector:
        """Gather the ranks of the rows, in order.

        Returns
        -------
        ndarray of shape (count,)
            The ranks as int64, or as the range needs uint64 or Python ints.

        See Also
        --------
        Scan.rows : The rows themselves.

        Examples
        --------
        >>> scan = gp.Listing(4, "231").scan()
        >>> scan.where("descents=0").ranks()
        array([13])
        """
        ranks: Array = run(self._setup, answers.GatherRanks())
        return ranks

    def map(self, of: Measured | Sequence[Measured]) -> Array:
        """Gather a value for each row, in order.

        Parameters
        ----------
        of : str, callable or list
            The name of a statistic, a pattern, a function of a matrix of rows, or a list of those.

        Returns
        -------
        ndarray
            An array of shape (count,), or (count, k) for k values of a row.

        See Also
        --------
        Scan.tally : Only count the values.

        Examples
        --------
        >>> gp.Listing(3, "231").scan().map("inversions")
        array([2, 3, 1, 1, 0])
        """
        if self._setup.checkpoint is not None:
            raise ValueError(
                "map takes no checkpoint, which would be as large as the result; map a part at a "
                "time, or write a table with save(part_rows=...), which goes on after a kill"
            )
        values: Array = run(self._setup, answers.GatherValues(parse_of(of)))
        return values

    def tally(self, of: Measured | Sequence[Measured]) -> dict[Any, int]:
        """Count the rows with each value.

        Parameters
        ----------
        of : str, callable or list
            The name of a statistic, a pattern, a function of a matrix of rows, or a list of those.

        Returns
        -------
        dict
            The number of rows for each value, sorted by value. Several values of a row make a
            tuple.

        See Also
        --------
        distribution : Counts by a statistic without visiting the rows.

        Examples
        --------
        >>> scan = gp.Listing(4, "231").scan()
        >>> scan.tally("descents")
        {0: 1, 1: 6, 2: 6, 3: 1}
        """
        counts: dict[Any, int] = run(self._setup, ordering.TallyValues(parse_of(of)))
        return counts

    @overload
    def min(self, of: Measured | Sequence[Measured], k: None = None) -> Best | None: ...
    @overload
    def min(self, of: Measured | Sequence[Measured], k: SupportsIndex) -> list[Best]: ...
    def min(
        self, of: Measured | Sequence[Measured], k: SupportsIndex | None = None
    ) -> Best | list[Best] | None:
        """Find the row with the least value. Ties go to the lower rank.

        Parameters
        ----------
        of : str, callable or list
            The name of a statistic, a pattern, a function of a matrix of rows, or a list of those.
        k : int, optional
            How many of the best rows to give, as a list.

        Returns
        -------
        Best, None or list of Best
            The best row, or None if no row passes. With `k`, a list of up to k, the best first.

        See Also
        --------
        Scan.max : The other extreme.

        Examples
        --------
        >>> scan = gp.Listing(4, "231").scan()
        >>> scan.min("inversions").value
        0
        """
        return self._best(of, k, largest=False)

    @overload
    def max(self, of: Measured | Sequence[Measured], k: None = None) -> Best | None: ...
    @overload
    def max(self, of: Measured | Sequence[Measured], k: SupportsIndex) -> list[Best]: ...
    def max(
        self, of: Measured | Sequence[Measured], k: SupportsIndex | None = None
    ) -> Best | list[Best] | None:
        """Find the row with the largest value. Ties go to the lower rank.

        Parameters
        ----------
        of : str, callable or list
            The name of a statistic, a pattern, a function of a matrix of rows, or a list of those.
        k : int, optional
            How many of the best rows to give, as a list.

        Returns
        -------
        Best, None or list of Best
            The best row, or None if no row passes. With `k`, a list of up to k, the best first.

        See Also
        --------
        Scan.min : The other extreme.

        Examples
        --------
        >>> scan = gp.Listing(4, "231").scan()
        >>> scan.max("inversions").value
        6
        """
        return self._best(of, k, largest=True)

    def _best(self, of: object, k: object, largest: bool) -> Best[int] | list[Best[int]] | None:
        wanted, parsed = None if k is None else checks.integer(k, "k", least=0), parse_of(of)
        return [] if wanted == 0 else run(self._setup, ordering.BestRows(parsed, wanted, largest))

    def reduce(
        self, function: RowsFunction, combine: Callable[[Any, Any], Any] = operator.add
    ) -> Any:
        """Apply a function to each chunk of rows, and combine the results from left to right.

        Parameters
        ----------
        function : callable
            Takes a matrix of rows, and gives one result for them all.
        combine : callable, default operator.add
            Takes the result so far and the next one, and gives their combination.

        Returns
        -------
        object
            The combined result, or None if no row passes.

        See Also
        --------
        Scan.map : A value for each row.

        Examples
        --------
        >>> scan = gp.Listing(4, "231").scan()
        >>> scan.reduce(lambda p: p.sum(axis=0)).tolist()
        [35, 30, 33, 42]
        """
        for name, given in [("function", function), ("combine", combine)]:
            if not callable(given):
                raise TypeError(f"reduce's {name} must be callable, not {checks.show(given)}")
        return run(self._setup, answers.Reduce(function, combine))

    @overload
    def sample(
        self, size: None = None, *, rng: Seed | None = None, replace: Flag = True
    ) -> Row: ...
    @overload
    def sample(
        self, size: SupportsIndex, *, rng: Seed | None = None, replace: Flag = True
    ) -> Matrix: ...
    @overload
    def sample(
        self, size: Sequence[SupportsIndex], *, rng: Seed | None = None, replace: Flag = True
    ) -> Array: ...
    def sample(
        self,
        size: SupportsIndex | Sequence[SupportsIndex] | None = None,
        *,
        rng: Seed | None = None,
        replace: Flag = True,
    ) -> Array:
        """Draw rows exactly uniformly from among those that pass the tests.

        It draws and tests, so the scan may be far too large to go through. A seed draws the same
        rows within a release.

        Parameters
        ----------
        size : int or tuple of int, optional
            How many rows to draw. By default one.
        rng : int or numpy.random.Generator, optional
            A seed or a generator. By default a fresh one is used.
        replace : bool, default True
            Whether a row may be drawn twice. If not, the rows are distinct and in random order.

        Returns
        -------
        ndarray
            One row of shape (n,), or with `size` an array of shape (size, n).

        Raises
        ------
        OutOfReach
            If too few draws pass, and there are too many rows to go through.

        See Also
        --------
        sample : Rows of a set that conditions describe.

        Examples
        --------
        >>> scan = gp.Listing(60, "231").scan().where(lambda p: p[:, 0] > p[:, -1])
        >>> scan.sample(5, rng=0).shape
        (5, 60)
        """
        with showing_bars(self._setup.progress):
            return sampling.sample(self._setup, Draw(size, rng, replace))

    def table(
        self,
        columns: ColumnsLike = (),
        *,
        permutation: Literal["columns", "list"] | None = "columns",
        rank: Flag = False,
    ) -> Table:
        """Lay the rows out as a table, which DuckDB, Polars, pandas and pyarrow read.

        This needs the ``arrow`` extra.

        Parameters
        ----------
        columns : list or dict, default ()
            Further columns: a list of statistics' names and patterns, or a dict from a column's
            name to one of those or to a function.
        permutation : {"columns", "list", None}, default "columns"
            Whether the permutation is the columns ``p1`` to ``pn``, one column of lists, or left
            out.
        rank : bool, default False
            Whether to add a first column with each row's rank.

        Returns
        -------
        Table
            A table that holds no rows, and streams them to each reader.

        See Also
        --------
        Scan.save : Write the table to a file.

        Examples
        --------
        >>> import pyarrow as pa
        >>> scan = gp.Listing(4, "231").scan()
        >>> pa.table(scan.table(["descents"])).column_names
        ['p1', 'p2', 'p3', 'p4', 'descents']
        """
        return Table(self._setup, self._wanted(columns, permutation, rank))

    def save(
        self,
        path: FileName,
        columns: ColumnsLike = (),
        *,
        permutation: Literal["columns", "list"] | None = "columns",
        rank: Flag = False,
        part_rows: SupportsIndex | None = None,
        overwrite: Flag = False,
    ) -> None:
        """Write the rows as a table in Parquet, CSV or Arrow.

        This needs the ``arrow`` extra. The file gets its name only when it is whole.

        Parameters
        ----------
        path : str or path-like
            Where to write. It ends in ``.parquet``, ``.csv``, ``.arrow`` or ``.feather``.
        columns : list or dict, default ()
            Further columns: a list of statistics' names and patterns, or a dict from a column's
            name to one of those or to a function.
        permutation : {"columns", "list", None}, default "columns"
            Whether the permutation is the columns ``p1`` to ``pn``, one column of lists, or left
            out.
        rank : bool, default False
            Whether to add a first column with each row's rank.
        part_rows : int, optional
            Write a folder, with a file for each so many ranks. After an interruption, the same call
            keeps the finished files.
        overwrite : bool, default False
            Whether to replace what is already there.

        See Also
        --------
        Scan.table : The same table as a stream.
        Listing.save : Write a .npy file.

        Examples
        --------
        >>> scan = gp.Listing(4, "231").scan()
        >>> scan.save("av4.csv", ["descents"])
        >>> np.loadtxt("av4.csv", delimiter=",", skiprows=1).shape
        (14, 5)
        """
        target, setup, overwrite = as_path(path), self._setup, checks.flag(overwrite, "overwrite")
        size = None if part_rows is None else checks.integer(part_rows, "part_rows", least=1)
        wanted = self._wanted(columns, permutation, rank)
        with importing:
            from .._uses.tables.formats import format_of
            from .._uses.tables.parts import save_parts
            from .._uses.tables.saving import save_file
        extension, kind = format_of(path)
        names = wanted.names(setup.source.length)
        if extension == ".csv" and all(name.isdigit() for name in names):
            checks.warn(
                "every column is named by a number, so a reader may take the heading for a row; "
                "name the columns in a dict, or tell the reader that there is a header",
                UserWarning,
            )
        with showing_bars(setup.progress):
            if size is None:
                save_file(setup, wanted, target, kind, overwrite)
            else:
                save_parts(setup, wanted, target, extension, size, overwrite)

    def _wanted(self, columns: object, permutation: object, rank: object) -> ColumnSpec:
        wanted = parse_columns(columns, permutation, rank, self._setup.source.length)
        require_extra("pyarrow", "arrow")
        load("grayperm._uses.tables.source").check_scan(self._setup, wanted)
        return wanted

    def __repr__(self) -> str:
        return f"<Scan of {self._setup}>"


def setup_of(
    source: RowSource,
    start: object,
    stop: object,
    dtype: object,
    workers: object,
    executor: object,
    progress: object,
    checkpoint: object,
) -> Setup:
    return Setup(
        source,
        *check_bounds(start, stop),
        checks.dtype_for("int64" if dtype is None else dtype, source.lowest + source.length - 1),
        check_workers(workers),
        check_executor(executor),
        checks.flag(progress, "progress"),
        None if checkpoint is None else as_path(checkpoint, "checkpoint"),
    )
