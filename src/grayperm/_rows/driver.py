"""Drives a pass over a range of ranks, in threads, and delivers its results in order.

A pass cuts the range into pieces, and takes a step for each. A step writes the piece's rows with a
cursor, and makes a result of them. The cuts depend only on the list and the range, so no answer
depends on the threads or on a restart.
"""

import contextlib
import math
import time
from collections.abc import Callable, Generator, Iterator
from functools import partial
from typing import Any, Generic, NamedTuple, TypeAlias

from .._runtime.agenda import Agenda, Deliver, Outcome, Work
from .._runtime.threads import raise_if_cancelled
from .._runtime.types import T
from .cursor import Cursor

_RAMP = 8  # a growing piece has this fraction of the rows before it
# A step gets a piece's first rank and its end. It returns how many rows exist, and its result.
Step: TypeAlias = Callable[[int, int], tuple[int, T]]
# This gets the rank after a piece, and its result. It returns True to end the pass.
Take: TypeAlias = Callable[[int, T], bool | None]

_TASK_SECONDS = 0.02  # long compared with a seek, and short enough for Ctrl-C


class Cuts(NamedTuple):
    """The boundaries of the pieces.

    With `smallest`, pieces start at that size and grow, so that a slow function returns early.
    """

    start: int
    stop: int | None  # None for the end of the list, which is not counted in advance
    size: int
    smallest: int | None = None

    def _size_at(self, cut: int) -> int:
        return min(self.size, max(self.smallest or self.size, (cut - self.start) // _RAMP))

    def after(self, cut: int, rows: int = 1) -> int:
        """Return the first cut that is at least `rows` past this one, or the stop."""
        goal = cut + rows
        while cut < goal and (size := self._size_at(cut)) < self.size:
            cut += size
        if cut < goal:
            cut += -(-(goal - cut) // self.size) * self.size
        return cut if self.stop is None else min(cut, self.stop)

    def pieces(self, first: int | None = None, end: int | None = None) -> Iterator[tuple[int, int]]:
        """Yield the pieces between two cuts; by default, all of them."""
        at = self.start if first is None else first
        while (end is None or at < end) and (after := self.after(at)) > at:
            yield at, after
            at = after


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
            if stop is not None and workers():
                rows = max(1, min(rows, (stop - first) // (2 * workers())))
            self._next = self._cuts.after(first, rows)
            yield first, self._next

    def note(self, rows: int, seconds: float) -> None:
        """Adjust the size of tasks, given that one of `rows` rows took `seconds`."""
        if rows:
            growth = min(4, self._seconds / max(seconds, 1e-9))
            self._rows = max(1, int(min(rows * growth, self._most_rows)))

    def deliver_to(self, take: Take[Any], run: Callable[[Deliver], None]) -> None:
        """Run an agenda of these tasks, until `take` or the end of the list stops it."""

        def deliver(outcome: Outcome) -> None:
            results, rows, is_last = outcome.result
            self.note(rows, outcome.seconds)
            if any(take(end, result) for end, result in results) or is_last:
                raise _Over

        with contextlib.suppress(_Over):
            run(deliver)


class Pass(Generic[T]):
    """One pass over a range.

    `new_step` is called once in each thread, so that a step can keep buffers. If `join` is given, a
    worker uses it to join the results of its consecutive pieces. It must be associative.
    """

    def __init__(
        self,
        new_cursor: Callable[[int], Cursor],
        cuts: Cuts,
        new_step: Callable[[Cursor], Step[T]],
        join: Callable[[T, T], T] | None = None,
    ) -> None:
        self._new_cursor, self._cuts, self._new_step, self._join = new_cursor, cuts, new_step, join

    def results(self, first: int | None = None) -> Generator[tuple[int, T], None, None]:
        """Yield the results lazily, in this thread. `first` must be a cut."""
        with self._new_cursor(1) as cursor:
            yield from self._steps(self._new_step(cursor), first, None)

    def _steps(self, step: Step[T], first: int | None, end: int | None) -> Iterator[tuple[int, T]]:
        for at, after in self._cuts.pieces(first, end):
            raise_if_cancelled()
            rows, result = step(at, after)
            if rows:
                yield at + rows, result
            if at + rows < after:
                return

    @contextlib.contextmanager
    def worker(self, threads: int) -> Iterator[Work]:
        """Give one of some threads the function that does a task of RangeTasks."""
        with self._new_cursor(threads) as cursor:
            yield partial(self._gather, self._new_step(cursor))

    def _gather(self, step: Step[T], task: tuple[int, int]) -> Outcome:
        kept: list[tuple[int, T]] = []
        (first, end), reached = task, task[0]
        try:
            for reached, result in self._steps(step, first, end):
                # Pop first, since a failed join may have damaged its argument.
                if self._join and kept:
                    result = self._join(kept.pop()[1], result)
                kept.append((reached, result))
        except Exception as error:
            return Outcome((kept, 0, False), error=error)
        return Outcome((kept, reached - first, reached < end))

    def drive(
        self,
        take: Take[T],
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
