"""Where a scan's rows come from: a listing, a matrix or a search."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Executor
from contextlib import nullcontext
from pathlib import Path
from typing import Any, NamedTuple

from ..._rows.ranges import Cuts
from ..._rows.samples import Drawer
from ..._runtime.agenda import Agenda, Deliver, Work
from ..._runtime.executors import Remote
from ..._runtime.progress import hiding_bars
from ..._runtime.types import Array, DType
from .query import Query, RunningAnswer
from .values import Test, text_of, threads_for

ROUND_SECONDS = 0.25  # the longest that a stream's reader should wait


class Setup(NamedTuple):
    """Everything about a scan except its final call."""

    source: "RowSource"
    start: int
    stop: int | None
    dtype: DType  # of the matrices that the user's functions get
    workers: int | None
    executor: Executor | None
    progress: bool
    checkpoint: Path | None
    tests: tuple[Test, ...] = ()

    def __str__(self) -> str:
        wheres = "".join(f", where {text_of(test)}" for test in self.tests)
        return f"{self.source}[{self.start}:{'' if self.stop is None else self.stop}]{wheres}"

    def span(self, may_be_open: bool = False) -> tuple[int, int | None]:
        return self.source.span(self, may_be_open)

    def threads(self, query: Query) -> int:
        return threads_for(self.workers, *self.source.functions, *query.functions)

    def run(self, agenda: Agenda, work: Work, deliver: Deliver, threads: int) -> None:
        """Go through an agenda on the executor, or else in some threads."""
        with hiding_bars():
            if self.executor:
                Remote(self.executor).run(agenda, work, deliver)
            else:
                agenda.run(lambda: nullcontext(work), deliver, threads)


class RowSource(ABC):
    """Rows in a fixed order, which come in pieces that do not depend on the workers."""

    def __init__(
        self, length: int, lowest: int, dtype: DType, functions: tuple[Any, ...] = ()
    ) -> None:
        self.length, self.lowest, self.dtype, self.functions = length, lowest, dtype, functions
        self.row_bytes = length * dtype.itemsize

    @abstractmethod
    def identity(self) -> str:
        """Return what decides the rows. Files store its hash, so it must not change."""

    @abstractmethod
    def description(self) -> dict[str, Any]:
        """Return the basis, the conditions and the order, for a table's metadata."""

    @abstractmethod
    def span(self, setup: Setup, may_be_open: bool) -> tuple[int, int | None]:
        """Return a scan's clipped range. Its end may be None if finding it would take work."""

    @abstractmethod
    def go_through(self, setup: Setup, total: RunningAnswer) -> None:
        """Run the rest of the range, and add the results to the running answer."""

    @abstractmethod
    def in_rounds(
        self, setup: Setup, query: Query, cuts: Cuts, most_rows: int
    ) -> Iterator[tuple[int, list[Any]]]:
        """Run a scan in rounds, for a reader that may stop at any time.

        Yield each round's number of ranks and its answer, which is a list. Nothing runs between
        two rounds.
        """

    @abstractmethod
    def drawer(self, setup: Setup, size: int) -> tuple[Drawer, Callable[[Array], Array] | None]:
        """Return uniform rows of a set that holds the range, and a test for those of the range."""

    @abstractmethod
    def few_rows(self, setup: Setup) -> Iterator[Array | None]:
        """Yield the range's rows in this thread, or None as soon as they prove too many."""

    def counted(self, setup: Setup) -> "RowSource":
        """Return the same rows as a source whose span has an end, and which has parts."""
        return self

    def part(self, first: int, end: int) -> "RowSource":
        """Return a source that has at least these ranks, and is small to send to a worker."""
        return self

    def prepare(self, first: int, rows: int, workers: int | None) -> None:
        """Do once what every thread would need, to start at ranks up to `first`."""
        return

    def first_pieces(
        self, query: Query, cuts: Cuts, log: list[Array]
    ) -> Generator[tuple[int, Any], None, None]:
        """Yield the end and the result of each piece, if the source can be probed by ranks."""
        yield from ()

    def spread(self, first: int, end: int, count: int) -> Array | None:
        """Return some rows from all over a range, if the source has rows by their ranks."""
        return None

    def resumes_at(self, place: Any) -> bool:
        """Return whether it can go on from the place that a checkpoint holds."""
        return True
