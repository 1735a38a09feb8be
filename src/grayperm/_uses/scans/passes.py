"""A pass: puts a query to each piece of a range of ranks, and delivers the results in order.

The cuts depend only on the list and the range, so no answer depends on the threads or on a restart.
"""

import contextlib
import math
import time
from collections.abc import Callable, Generator, Iterator
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from ..._rows.cursor import Cursor
from ..._rows.ranges import Cuts, Rows
from ..._runtime import checks
from ..._runtime.agenda import Agenda, Deliver, Outcome, Work
from ..._runtime.memory import Recycler
from ..._runtime.threads import raise_if_cancelled
from ..._runtime.types import Array
from .query import Query, noting_ranks
from .values import Chunk

# This gets the rank after a piece, and its result. It returns True to end the pass.
Take: TypeAlias = Callable[[int, Any], bool | None]
_Results: TypeAlias = Generator[tuple[int, Any], None, None]

_TASK_SECONDS = 0.02  # long compared with a seek, and short enough for Ctrl-C


class _Over(Exception):
    """Stops the other workers at once."""


class RangeTasks:
    """Groups consecutive pieces into tasks that should take about `seconds` each.

    It uses the clock, so it decides only who does a piece, and never where a piece is cut.
    """

    def __init__(self, cuts: Cuts, first: int, seconds: float, most_rows: float = math.inf) -> None:
        self._cuts, self._next, self._seconds, self._most_rows = cuts, first, seconds, most_rows
        self._rows = 1

    def ranges(self, workers: Callable[[], int]) -> Iterator[tuple[int, int]]:
        """Yield each task's ranks. The last tasks shrink, so that any workers end together."""
        stop = self._cuts.stop
        while stop is None or self._next < stop:
            first, rows = self._next, self._rows
            if stop is not None and (sharing := workers()):
                rows = max(1, min(rows, (stop - first) // (2 * sharing)))
            self._next = self._cuts.after(first, rows)
            yield first, self._next

    def note(self, rows: int, seconds: float) -> None:
        """Adjust the size of tasks, given that one of `rows` rows took `seconds`."""
        if rows:
            growth = min(4, self._seconds / max(seconds, 1e-9))
            self._rows = max(1, int(min(rows * growth, self._most_rows)))

    def deliver_to(self, take: Take, run: Callable[[Deliver], None]) -> None:
        """Run an agenda of these tasks, until `take` or the end of the list stops it."""

        def deliver(outcome: Outcome) -> None:
            results, rows, is_last = outcome.result
            self.note(rows, outcome.seconds)
            if any(take(end, result) for end, result in results) or is_last:
                raise _Over

        with contextlib.suppress(_Over):
            run(deliver)


class Pass:
    """If there is a `log`, every test and function appends its values to it."""

    def __init__(
        self, rows: Rows, query: Query, cuts: Cuts, log: list[Array] | None = None
    ) -> None:
        self._rows, self._query, self._cuts, self._log = rows, query, cuts, log

    def _asker(self, cursor: Cursor) -> Callable[[int | None, int | None], _Results]:
        """Return one thread's function from two cuts to the results between. It keeps buffers."""
        (start, stop, size, _), n, lowest = self._cuts, self._rows.length, self._rows.lowest
        shape = size if stop is None else min(size, stop - start), n
        buffer = np.empty(shape, checks.dtype_for(None, lowest + n - 1))
        matrices = Recycler(lambda: np.empty(shape, self._query.dtype))

        def results(first: int | None, end: int | None) -> _Results:
            for at, after in self._cuts.pieces(first, end):
                raise_if_cancelled()
                if written := cursor.write(buffer[: after - at], at):
                    chunk = Chunk(buffer[:written], at - start, lowest, matrices)
                    chunk.log = self._log
                    yield at + written, noting_ranks(at, at + written, self._query.of, chunk)
                if at + written < after:
                    return

        return results

    def results(self, first: int | None = None) -> _Results:
        """Yield the results lazily, in this thread. `first` must be a cut."""
        with self._rows.cursor() as cursor:
            yield from self._asker(cursor)(first, None)

    @contextlib.contextmanager
    def worker(self, threads: int) -> Iterator[Work]:
        """Give one of some threads the function that does a task of RangeTasks."""
        with self._rows.cursor(threads) as cursor:
            yield partial(self._gather, self._asker(cursor))

    def _gather(self, results: Callable[[int, int], _Results], task: tuple[int, int]) -> Outcome:
        kept: list[tuple[int, Any]] = []
        (first, end), reached = task, task[0]
        try:
            for reached, result in results(first, end):
                # Pop first, since a failed join may have damaged its argument.
                kept.append((reached, self._query.join(kept.pop()[1] if kept else None, result)))
        except Exception as error:
            return Outcome((kept, 0, False), error=error)
        return Outcome((kept, reached - first, reached < end))

    def drive(
        self,
        take: Take,
        threads: int,
        *,
        first: int | None = None,
        most_rows: float = math.inf,
        alone_for: float = 0,
    ) -> None:
        """Hand the results to `take` in order, one at a time, from whichever thread has them.

        A task has up to `most_rows` rows. The other threads start only after the caller has worked
        alone for `alone_for` seconds.
        """
        first = self._cuts.start if first is None else first
        if threads == 1 or alone_for:
            deadline = time.perf_counter() + (alone_for if threads > 1 else math.inf)
            with contextlib.closing(self.results(first)) as results:
                for reached, result in results:
                    if take(reached, result):
                        return
                    is_a_cut, first = reached == self._cuts.after(first), reached
                    if is_a_cut and time.perf_counter() > deadline:
                        break
                else:
                    return
        tasks = RangeTasks(self._cuts, first, _TASK_SECONDS, most_rows)
        agenda, worker = Agenda(tasks.ranges(lambda: threads)), partial(self.worker, threads)
        tasks.deliver_to(take, lambda deliver: agenda.run(worker, deliver, threads))
