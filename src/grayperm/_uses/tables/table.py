"""Table, which hands a scan to whatever reads Arrow, and the columns that it is asked for."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ..._runtime import checks
from ..._runtime.caches import lazy
from ..._runtime.checks import show
from ..._runtime.extras import load
from ..._runtime.progress import showing_bars
from ..scans.ranked import bar_over
from ..scans.sources import Setup
from ..scans.values import ValueSpec, parse_of, text_of

_FORMS = "columns", "list", None


class ColumnSpec(NamedTuple):
    rank: bool
    permutation: str | None
    measured: tuple[tuple[str, ValueSpec], ...]

    def names(self, n: int) -> list[str]:
        entries = {"columns": [f"p{at}" for at in range(1, n + 1)], "list": ["permutation"]}
        own = ["rank"] * self.rank + entries.get(self.permutation or "", [])
        return own + [name for name, _ in self.measured]

    @property
    def has_functions(self) -> bool:
        return any(callable(source) for _, of in self.measured for source in of.sources)


def parse_columns(columns: object, permutation: Any, rank: object, n: int) -> ColumnSpec:
    if not (permutation is None or (isinstance(permutation, str) and permutation in _FORMS)):
        raise ValueError(f"permutation must be 'columns', 'list' or None, not {show(permutation)}")
    wanted = ColumnSpec(bool(checks.flag(rank, "rank")), permutation, _measured(columns))
    names = Counter(name.lower() for name in wanted.names(n))
    if not names:
        raise ValueError("the table would have no column; ask for some, or for rank=True")
    name, times = names.most_common(1)[0]
    if times > 1:
        alike = dict.fromkeys(show(each) for each in wanted.names(n) if each.lower() == name)
        case = ", which SQL does not tell apart" * (len(alike) > 1)
        raise ValueError(
            f"{times} columns would be named {' and '.join(alike)}{case}; name them in a dict"
        )
    return wanted


def _measured(columns: Any) -> tuple[tuple[str, ValueSpec], ...]:
    if isinstance(columns, Mapping):
        return tuple((_checked(name), parse_of(of)) for name, of in columns.items())
    if columns is None or (isinstance(columns, list | tuple) and not columns):
        return ()
    if isinstance(columns, set | frozenset):
        raise TypeError(
            f"columns must be a list or a dict, which have an order, not {show(columns)}"
        )
    each = columns if parse_of(columns).is_a_list else [columns]
    return tuple((_checked(_name_of(typed)), parse_of(typed)) for typed in each)


def _name_of(typed: object) -> str:
    of = parse_of(typed)
    if isinstance(typed, str):
        return typed
    name = getattr(typed, "__name__", "<") if callable(of.sources[0]) else text_of(of.sources[0])
    if of.is_a_list or name.startswith("<"):
        raise TypeError(f"{show(typed)} has no name for its column; give columns as a dict")
    return name


def _checked(name: object) -> str:
    if not isinstance(name, str):
        raise TypeError(f"a column's name must be text, not {show(name)}")
    if not name or "\0" in name or name != name.encode(errors="replace").decode():
        raise ValueError(f"a column's name must be Unicode text without NUL, and not {show(name)}")
    return str(name)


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
