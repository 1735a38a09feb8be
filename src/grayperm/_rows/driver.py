"""Drives a pass over a range of ranks, in threads, and delivers its results in order.

A pass cuts the range into pieces, and takes a step for each. A step writes the piece's rows with a
cursor, and makes a result of them. The cuts depend only on the list and the range, so no answer
depends on the threads or on a restart.
"""

import contextlib
import math
import time
from collections.abc import Callable, Generator, Iterator
from typing import Generic, NamedTuple, TypeAlias, TypeVar

from .._runtime.scopes import Lock
from .._runtime.threads import in_threads, raise_if_cancelled
from .cursor import Cursor
from .cuts import Cuts, TaskSizer

T = TypeVar("T")
# A step gets a piece's first rank and its end. It returns how many rows exist, and its result.
Step: TypeAlias = Callable[[int, int], tuple[int, T]]
# This gets the rank after a piece, and its result. It returns True to end the pass.
Take: TypeAlias = Callable[[int, T], bool | None]

_TASK_SECONDS = 0.02  # long compared with a seek, and short enough for Ctrl-C
_TASKS_PER_THREAD = 4  # tasks that may be running, or waiting for an earlier one


class TaskResult(NamedTuple, Generic[T]):
    """The outcome of one task, which is some consecutive pieces."""

    results: list[tuple[int, T]]  # each with the rank after its piece
    is_last: bool  # the list ended within the task
    error: Exception | None  # raised after those results
    rows: int
    seconds: float

    def deliver(self, take: Take[T]) -> bool:
        """Hand the results to `take`, and return whether the pass is over."""
        if any(take(end, result) for end, result in self.results):
            return True
        if self.error:
            raise self.error
        return self.is_last


class _Over(Exception):
    """Stops the other threads."""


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

    def results(
        self, first: int | None = None, end: int | None = None
    ) -> Generator[tuple[int, T], None, None]:
        """Yield the results lazily, in this thread. `first` and `end` must be cuts."""
        with self._new_cursor(1) as cursor:
            yield from self._steps(self._new_step(cursor), first, end)

    def _steps(self, step: Step[T], first: int | None, end: int | None) -> Iterator[tuple[int, T]]:
        for at, after in self._cuts.pieces(first, end):
            raise_if_cancelled()
            rows, result = step(at, after)
            if rows:
                yield at + rows, result
            if at + rows < after:
                return

    def run_task(self, first: int, end: int) -> TaskResult[T]:
        """Run one task, for a worker in another process."""
        with contextlib.closing(self.results(first, end)) as results:
            return self._gather(results, first, end)

    def _gather(self, results: Iterator[tuple[int, T]], first: int, end: int) -> TaskResult[T]:
        kept: list[tuple[int, T]] = []
        began, reached, failure = time.perf_counter(), first, None
        try:
            for reached, result in results:
                # Pop first, since a failed join may have damaged its argument.
                if self._join and kept:
                    result = self._join(kept.pop()[1], result)
                kept.append((reached, result))
        except Exception as error:  # raised later, since an earlier piece may end the pass first
            failure = error
        return TaskResult(
            kept, reached < end, failure, reached - first, time.perf_counter() - began
        )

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
        with contextlib.suppress(_Over):
            self._share(take, threads, TaskSizer(self._cuts, first, _TASK_SECONDS, most_rows))

    def _share(self, take: Take[T], threads: int, sizer: TaskSizer) -> None:
        waiting: dict[int, TaskResult[T]] = {}
        begun = delivered = 0
        turn = Lock()

        def begin() -> tuple[int, int, int] | None:
            nonlocal begun
            while True:
                raise_if_cancelled()
                with turn:
                    if begun < delivered + _TASKS_PER_THREAD * threads:
                        if (bounds := sizer.next_task(threads)) is None:
                            return None
                        begun += 1
                        return begun - 1, *bounds
                time.sleep(0.0002)  # poll, since Ctrl-C could leave a Condition's lock held

        def work() -> None:
            nonlocal delivered
            with self._new_cursor(threads) as cursor:
                step = self._new_step(cursor)
                for number, first, end in iter(begin, None):
                    task = self._gather(self._steps(step, first, end), first, end)
                    with turn:
                        sizer.note(task.rows, task.seconds)
                        waiting[number] = task
                        while delivered in waiting:
                            if waiting.pop(delivered).deliver(take):
                                raise _Over
                            delivered += 1

        in_threads(work, threads)
