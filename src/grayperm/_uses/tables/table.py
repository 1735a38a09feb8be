"""Table, which hands a scan to whatever reads Arrow."""

from collections.abc import Iterator
from typing import Any

from ..._runtime.extras import load
from ..._runtime.lazy import lazy
from ..._runtime.progress import showing_bars
from ..scans.ranked import bar_over
from ..scans.sources import Setup
from .columns import ColumnSpec


class Table:
    """The rows of a scan as named columns. `Scan.table` makes one.

    It holds no rows. Through Arrow's stream protocol, DuckDB, Polars, pandas and pyarrow each get a
    fresh stream of them.

    Parameters
    ----------
    setup : object
        For internal use.
    wanted : object
        For internal use.

    See Also
    --------
    Scan.save : Write a table to a file.

    Examples
    --------
    >>> import grayperm as gp
    >>> import pyarrow as pa
    >>> pa.table(gp.Listing(5, "231").scan().table()).shape
    (42, 5)
    """

    def __init__(self, setup: Setup, wanted: ColumnSpec) -> None:
        if not isinstance(setup, Setup):
            raise TypeError("a Table is made by Listing.scan().table()")
        self._setup, self._wanted = setup, wanted

    @lazy
    def _source(self) -> Any:
        setup = self._setup
        return load("grayperm._uses.tables.source").source_of(
            setup, self._wanted, setup.span(may_be_open=True)
        )

    def __arrow_c_schema__(self) -> object:
        return self._source.schema.__arrow_c_schema__()

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        reader = load("pyarrow").RecordBatchReader.from_batches(
            self._source.schema, self._batches()
        )
        return reader.__arrow_c_stream__(requested_schema)

    def _batches(self) -> Iterator[Any]:
        """Yield the batches. A reader may change threads, so no scope spans a yield."""
        setup = self._source.setup
        with showing_bars(setup.progress):
            shown = bar_over(setup.start, setup.stop, setup.start)
        with shown as bar:
            yield from self._source.batches(bar.update)

    def __repr__(self) -> str:
        names = self._wanted.names(self._setup.source.length)
        shown = names if len(names) <= 8 else [*names[:3], "...", *names[-4:]]
        return f"<Table of {self._setup}, with the columns {', '.join(shown)}>"
