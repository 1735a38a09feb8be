"""Runs a scan: in threads or on an executor, with a progress bar and a checkpoint."""

import contextlib
import hashlib
import math
import time
from collections.abc import Iterator
from concurrent.futures import Executor
from pathlib import Path
from typing import Any, NamedTuple

from ..._rows.cuts import Cuts, TaskSizer
from ..._rows.driver import Take
from ..._rows.ranges import Rows
from ..._runtime.progress import hiding_bars, progress_bar, showing_bars
from ..._runtime.threads import MAX_WORKERS, worth_using
from ..._runtime.types import DType
from .answers import Answer, ScanRange
from .checkpoint import Checkpoint
from .query import Query
from .running_answer import RunningAnswer, SavedAnswer
from .sending import drive_on
from .values import Test, text_of

_ALONE_SECONDS = 0.005  # a shorter scan gains nothing from threads
_FIRST_ROUND = 1 << 16
_ROUND_SECONDS = 0.25  # the longest that a stream's reader should wait
_HELD_CHUNKS = 32  # the chunks that a worker holds, if each adds to the answer
_LONGEST_BAR = 10**30


class Setup(NamedTuple):
    """Everything about a scan except its final call."""

    listing: Any
    start: int
    stop: int | None
    dtype: DType
    workers: int | None
    executor: Executor | None
    progress: bool
    checkpoint: Path | None
    tests: tuple[Test, ...] = ()

    @property
    def rows(self) -> Rows:
        rows: Rows = self.listing._rows
        return rows

    def __str__(self) -> str:
        wheres = "".join(f", where {text_of(test)}" for test in self.tests)
        return f"{self.listing!r}[{self.start}:{'' if self.stop is None else self.stop}]{wheres}"

    def span(self) -> tuple[int, int]:
        first, end, _ = self.rows.span(self.start, self.stop, None, self.workers)
        return first, end

    def open_span(self) -> tuple[int, int | None]:
        """Return the clipped range. The end stays as given, unless it is known without counting."""
        if min(self.start, self.stop or 0) < 0 or self.rows.construction.known_count is not None:
            return self.span()
        if self.stop is not None and self.stop <= self.start:
            return self.start, self.start
        first, end, _ = self.rows.span(self.start, self.start + 1, None, self.workers)
        return (first, self.stop) if first < end else (first, first)


def run(setup: Setup, answer: Answer[Any]) -> Any:
    query, rows = Query(setup.dtype, setup.tests, answer), setup.rows
    with showing_bars(setup.progress):
        cuts = query.cuts(
            rows.length, *(setup.open_span() if answer.may_end_early else setup.span())
        )
        try:
            if setup.checkpoint is None:
                return _finished(setup, RunningAnswer(query, cuts))
            with Checkpoint(setup.checkpoint, _identity(setup, answer)) as checkpoint:
                return _with_saves(setup, SavedAnswer(query, cuts, checkpoint), checkpoint)
        except RuntimeError as error:  # a generator turns a function's StopIteration into this
            if isinstance(error.__cause__, StopIteration) and hasattr(error.__cause__, "__notes__"):
                raise error.__cause__ from None
            raise


def _identity(setup: Setup, answer: Answer[Any]) -> dict[str, str]:
    """Return the record that names a scan in its checkpoint. It must not change."""
    return {
        "listing": hashlib.sha256(repr(setup.listing._identity()).encode()).hexdigest(),
        "range": f"{setup.start}:{'' if setup.stop is None else setup.stop}",
        "dtype": setup.dtype.name,
        "call": "".join(f"where({text_of(test)})." for test in setup.tests) + str(answer),
    }


def _with_saves(setup: Setup, total: SavedAnswer, checkpoint: Checkpoint) -> Any:
    try:
        total.begin(setup.rows)
        result = _finished(setup, total)
    except BaseException:
        with contextlib.suppress(OSError, TypeError):  # the first error is more informative
            total.save()
        raise
    checkpoint.delete()
    return result


def _finished(setup: Setup, total: RunningAnswer) -> Any:
    go_through(setup, total)
    scanned = ScanRange(total.cuts.start, total.reached, setup.rows.length, setup.rows.dtype)
    return total.query.answer.finish(total.value, scanned)


def go_through(setup: Setup, total: RunningAnswer) -> None:
    """Run the rest of the range, and add the results to the running answer."""
    with bar_over(*total.cuts[:2], total.reached) as total.bar:
        for cuts in _rounds(setup, total):
            _drive(setup, total.query, cuts, total.reached, total.take)


def bar_over(start: int, stop: int | None, reached: int) -> contextlib.AbstractContextManager[Any]:
    length = stop - start if stop is not None and stop - start < _LONGEST_BAR else None
    shown = {"total": length, "initial": reached - start, "unit": " rows", "miniters": 1}
    return progress_bar(**shown, unit_scale=True)


def in_rounds(
    setup: Setup, query: Query, cuts: Cuts, most_rows: int
) -> Iterator[tuple[int, list[Any]]]:
    """Run a scan in rounds, for a reader that may stop at any time.

    Yield each round's number of ranks and its answer, which is a list. Nothing runs between two
    rounds, and no round counts past its own end.
    """
    sizer, found = TaskSizer(cuts, cuts.start, _ROUND_SECONDS, most_rows), list[Any]()
    for first, goal in iter(lambda: sizer.next_task(0), None):
        began, (_, end, _) = time.perf_counter(), setup.rows.span(first, goal, None, setup.workers)
        if end <= first:
            return
        _drive(
            setup,
            query,
            cuts._replace(stop=end),
            first,
            lambda _, more: found.extend(more or ()),
        )
        sizer.note(end - first, time.perf_counter() - began)
        yield end - first, found
        found.clear()


def _rounds(setup: Setup, total: RunningAnswer) -> Iterator[Cuts]:
    """Yield the ranges to run. A scan that may end early counts only a little way ahead."""
    cuts, is_near = total.cuts, total.query.answer.may_end_early
    while not total.is_settled and (cuts.stop is None or total.reached < cuts.stop):
        if not is_near:
            yield cuts
            return
        goal = cuts.after(total.reached, max(_FIRST_ROUND, 3 * (total.reached - cuts.start)))
        _, end, _ = setup.rows.span(total.reached, goal, None, setup.workers)
        if end > total.reached:
            yield cuts._replace(stop=end)
        if end < goal:
            return


def _drive(setup: Setup, query: Query, cuts: Cuts, first: int, take: Take[Any]) -> None:
    assert cuts.stop is not None
    is_bulky = query.answer.grows or query.answer.name == "reduce"
    most_rows = _HELD_CHUNKS * cuts.size if is_bulky else math.inf
    with hiding_bars():
        if setup.executor:
            drive_on(setup.executor, setup.listing, query, cuts, first, take, 8 * most_rows)
            return
        threads = worth_using(setup.workers, 1 if query.is_plain_python else MAX_WORKERS)
        setup.rows.construction.prepare(first, cuts.stop - first, setup.workers)
        alone_for = 0 if setup.workers else _ALONE_SECONDS
        passing = query.over(setup.rows, cuts)
        passing.drive(take, threads, first=first, most_rows=most_rows, alone_for=alone_for)
