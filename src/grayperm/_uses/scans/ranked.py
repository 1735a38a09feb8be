"""The sources that have a row at any rank: a listing, and a user's matrix."""

import contextlib
import copy
import hashlib
import math
import pickle
import time
from abc import abstractmethod
from collections.abc import Generator, Iterator
from functools import partial
from typing import Any

import numpy as np

from ..._patterns.basis import format_basis
from ..._patterns.permutations import as_matrix, from_zero, name_row, piece_rows
from ..._patterns.symmetry import IDENTITY
from ..._rows import ranks
from ..._rows.constructions.construction import rank_dtype
from ..._rows.constructions.matrix_list import MatrixSlice
from ..._rows.ranges import Cuts, Rows
from ..._rows.samples import Drawer, RankDrawer
from ..._runtime import checks, memory
from ..._runtime.agenda import Agenda, Outcome
from ..._runtime.caches import lazy
from ..._runtime.executors import REMOTE_TASK_SECONDS, Remote, unpickled
from ..._runtime.forecasts import LongWait
from ..._runtime.progress import hiding_bars, progress_bar
from ..._runtime.threads import cut
from ..._runtime.types import Array
from .passes import Pass, RangeTasks, Take
from .query import Query, RunningAnswer
from .sources import ROUND_SECONDS, RowSource, Setup

_ALONE_SECONDS = 0.005  # a shorter scan gains nothing from threads
_FIRST_ROUND = 1 << 16
_HELD_CHUNKS = 32  # the chunks that a worker holds, if each adds to the answer
_LONGEST_BAR = 10**30
_FEW_ENTRIES = 1 << 29  # a sample may go through so many


def bar_over(start: int, stop: int | None, reached: int) -> contextlib.AbstractContextManager[Any]:
    length = stop - start if stop is not None and stop - start < _LONGEST_BAR else None
    shown = {"total": length, "initial": reached - start, "unit": " rows", "miniters": 1}
    return progress_bar(**shown, unit_scale=True)


class _Ranked(RowSource):
    """A source whose pieces are ranges of ranks."""

    @property
    @abstractmethod
    def rows(self) -> Rows: ...

    def span(self, setup: Setup, may_be_open: bool) -> tuple[int, int | None]:
        rows, start, stop = self.rows, setup.start, setup.stop
        is_known = min(start, stop or 0) < 0 or rows.construction.known_count is not None
        if is_known or not may_be_open:
            return rows.span(start, stop, None, setup.workers)[:2]
        if stop is not None and stop <= start:
            return start, start
        first, end, _ = rows.span(start, start + 1, None, setup.workers)
        return (first, stop) if first < end else (first, first)

    def prepare(self, first: int, rows: int, workers: int | None) -> None:
        self.rows.construction.prepare(first, rows, workers)

    def first_pieces(
        self, query: Query, cuts: Cuts, log: list[Array]
    ) -> Generator[tuple[int, Any], None, None]:
        return Pass(self.rows, query, cuts, log).results()

    def spread(self, first: int, end: int, count: int) -> Array:
        count = min(count, end - first)
        chosen = [first + (end - first) * at // count for at in range(count)]
        out = np.empty((count, self.length), checks.dtype_for(None, self.lowest + self.length - 1))
        ranks.rows_at(self.rows, np.array(chosen, rank_dtype(end)), out)
        return out

    def drawer(self, setup: Setup, size: int) -> tuple[Drawer, None]:
        rows = self.rows
        if setup.stop is None:
            rows.construction.count_for_rows()
        first, end, _ = rows.span(setup.start, setup.stop, None, setup.workers)
        return RankDrawer(rows.construction, rows.symmetry_of_list, first, end), None

    def few_rows(self, setup: Setup) -> Iterator[Array | None]:
        first, end, _ = self.rows.span(setup.start, setup.stop, None, setup.workers)
        if (end - first) * self.length > _FEW_ENTRIES:
            return iter([None])
        return self.rows.chunks(piece_rows(self.length), first, end)

    def go_through(self, setup: Setup, total: RunningAnswer) -> None:
        stop = None if total.may_end_early else total.cuts.stop
        wait = LongWait(total.reached, stop, setup.progress or setup.checkpoint is not None)

        def take(end: int, result: Any) -> bool:
            bar.update(end - total.reached)
            wait.note(end)
            return total.take(end, result)

        with bar_over(*total.cuts[:2], total.reached) as bar:
            for cuts in self._rounds(setup, total):
                self._drive(setup, total.query, cuts, total.reached, take)

    def _rounds(self, setup: Setup, total: RunningAnswer) -> Iterator[Cuts]:
        """Yield the ranges to run. A scan that may end early counts only a little way ahead."""
        cuts = total.cuts
        while not total.is_settled and (cuts.stop is None or total.reached < cuts.stop):
            if not total.may_end_early:
                yield cuts
                return
            done = total.reached - cuts.start
            goal = cuts.after(total.reached, max(3 * done, min(_FIRST_ROUND, 63 * done), 1))
            _, end, _ = self.rows.span(total.reached, goal, None, setup.workers)
            if end > total.reached:
                yield cuts._replace(stop=end)
            if end < goal:
                return

    def in_rounds(
        self, setup: Setup, query: Query, cuts: Cuts, most_rows: int
    ) -> Iterator[tuple[int, list[Any]]]:
        rounds, found = RangeTasks(cuts, cuts.start, ROUND_SECONDS, most_rows), list[Any]()
        for first, goal in rounds.ranges(lambda: 0):
            began, end = time.perf_counter(), self.rows.span(first, goal, None, setup.workers)[1]
            if end <= first:
                return
            within = cuts._replace(stop=end)
            self._drive(setup, query, within, first, lambda _, more: found.extend(more or ()))
            rounds.note(end - first, time.perf_counter() - began)
            yield end - first, found
            found.clear()

    def _drive(self, setup: Setup, query: Query, cuts: Cuts, first: int, take: Take) -> None:
        assert cuts.stop is not None
        is_bulky = query.answer.grows or query.answer.name == "reduce"
        is_bulky |= isinstance(self, FromMatrix)  # whose tasks carry their rows
        most_rows = _HELD_CHUNKS * cuts.size if is_bulky else math.inf
        with hiding_bars():
            if not setup.executor:
                self.prepare(first, cuts.stop - first, setup.workers)
                alone_for = 0 if setup.workers else _ALONE_SECONDS
                Pass(self.rows, query, cuts).drive(
                    take,
                    setup.threads(query),
                    first=first,
                    most_rows=most_rows,
                    alone_for=alone_for,
                )
                return
            remote = Remote(setup.executor)
            tasks = RangeTasks(cuts, first, REMOTE_TASK_SECONDS, 4 * most_rows)
            agenda = Agenda(
                (self.part(*each), each) for each in tasks.ranges(lambda: remote.workers)
            )
            tasks.deliver_to(take, partial(remote.run, agenda, partial(_run_task, query, cuts)))


def _run_task(query: Query, cuts: Cuts, task: tuple[_Ranked, tuple[int, int]]) -> Outcome:
    source, (first, end) = task
    source.prepare(first, end - first, 1)
    with Pass(source.rows, query, cuts).worker(1) as work:
        return work((first, end))


class FromListing(_Ranked):
    def __init__(self, listing: Any) -> None:
        super().__init__(listing.n, listing._rows.lowest, listing.dtype)
        self._listing = listing

    @property
    def rows(self) -> Rows:
        rows: Rows = self._listing._rows
        return rows

    @lazy
    def _description(self) -> bytes:
        return pickle.dumps(self._listing)

    def __reduce__(self) -> tuple[object, ...]:
        return _from_a_pickle, (self._description,)

    def __str__(self) -> str:
        return repr(self._listing)

    def identity(self) -> str:
        return repr(self._listing._identity())

    def description(self) -> dict[str, Any]:
        listing = self._listing
        basis = None if listing.basis is None else format_basis(listing.basis)
        return {"basis": basis, "only": list(listing.only), "order": listing.order}


def _from_a_pickle(listing: bytes) -> FromListing:
    return FromListing(unpickled(listing))


class FromMatrix(_Ranked):
    """A checked copy of a user's rows, in the narrowest type."""

    def __init__(self, given: object) -> None:
        if hasattr(given, "_rows") and hasattr(given, "scan"):
            raise TypeError(
                "the scan of a Listing is made by Listing.scan(), which holds no matrix"
            )
        matrix, is_single = as_matrix(given)
        if is_single:
            raise TypeError(
                f"a Scan takes a matrix with a permutation in each row, not {checks.show(given)}"
            )
        count, n = matrix.shape
        lowest = int(matrix[:1].all()) if matrix.size else 1
        narrow = checks.dtype_for(None, lowest + n - 1)
        super().__init__(
            n, lowest, matrix.dtype if matrix.dtype.kind in "iu" else np.dtype(np.int64)
        )
        self._first, self._matrix = 0, memory.allocate((count, n), narrow)
        for first, end in cut(0, count, piece_rows(n) + 1):
            self._matrix[first:end] = rows = from_zero(matrix, first, end)
            for at in np.flatnonzero(matrix[first:end, :1] != rows[:, :1] + lowest)[:1].tolist():
                culprit = name_row(matrix, first + at)
                raise ValueError(f"{culprit} counts from {1 - lowest}, and row 0 from {lowest}")

    @property
    def rows(self) -> Rows:
        return Rows(MatrixSlice(self._matrix, self._first), IDENTITY, self.lowest, self.dtype)

    def part(self, first: int, end: int) -> RowSource:
        part = copy.copy(self)
        part._first, part._matrix = first, self._matrix[first - self._first : end - self._first]
        return part

    def __str__(self) -> str:
        return f"a matrix of shape {self._matrix.shape}"

    def identity(self) -> str:
        digest = hashlib.sha256(self._matrix.astype("<u2").data).hexdigest()
        return f"{self}, of {self.dtype.name} from {self.lowest}: {digest}"

    def description(self) -> dict[str, Any]:
        return {"basis": None, "only": [], "order": None}
