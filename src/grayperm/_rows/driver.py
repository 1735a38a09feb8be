"""The one driver of every pass over the rows of a list.

A pass cuts a range of ranks into pieces, and takes a step for each: a step writes the piece's rows
with a cursor, and makes a result of them. The cuts depend only on the list and the range, and the
results are delivered in order. So no answer depends on the threads, or on a restart.
"""

import contextlib
import math
import time
from collections.abc import Callable, Generator, Iterator
from typing import Generic, NamedTuple, TypeAlias, TypeVar

from .._runtime.scopes import Lock
from .._runtime.threads import in_threads, raise_if_cancelled
from .cursor import Cursor
from .cuts import Cuts, Pace

T = TypeVar("T")
# From a piece's first rank and its end: how many of its rows exist, and its result.
Step: TypeAlias = Callable[[int, int], tuple[int, T]]
# From the rank after a piece and its result: whether the pass has gone far enough.
Take: TypeAlias = Callable[[int, T], bool | None]

_STRETCH_SECONDS = 0.02  # a thread's turn: long beside a seek, and short beside a person's patience
_STRETCHES_PER_THREAD = 4  # that may be under way, or wait for an earlier one


class Stretch(NamedTuple, Generic[T]):
    """What came of some consecutive pieces."""

    results: list[tuple[int, T]]  # each with the rank after its rows
    is_last: bool  # the list ended within it
    error: Exception | None  # which ended it after those results
    rows: int
    seconds: float

    def deliver(self, take: Take[T]) -> bool:
        """Return whether the pass is over."""
        if any(take(end, result) for end, result in self.results):
            return True
        if self.error:
            raise self.error
        return self.is_last


class _Over(Exception):
    """Stops the other threads."""


class Pass(Generic[T]):
    """`new_step` is called once in each thread, so that a step can keep buffers.

    With `join`, which must be associative, a worker joins the results of its consecutive pieces.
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
        """In this thread, as they are asked for. `first` and `end` must be cuts."""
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

    def stretch(self, first: int, end: int) -> Stretch[T]:
        """For a worker in another process."""
        with contextlib.closing(self.results(first, end)) as results:
            return self._gather(results, first, end)

    def _gather(self, results: Iterator[tuple[int, T]], first: int, end: int) -> Stretch[T]:
        kept: list[tuple[int, T]] = []
        began, reached, failure = time.perf_counter(), first, None
        try:
            for reached, result in results:
                if self._join and kept:  # a join that fails may have spoilt what it was given
                    result = self._join(kept.pop()[1], result)
                kept.append((reached, result))
        except Exception as error:  # it waits its turn, for an earlier piece may end the pass
            failure = error
        return Stretch(kept, reached < end, failure, reached - first, time.perf_counter() - began)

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

        A thread takes up to `most_rows` in a turn. The other threads start only after the caller
        has been `alone_for` so many seconds.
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
            self._share(take, threads, Pace(self._cuts, first, _STRETCH_SECONDS, most_rows))

    def _share(self, take: Take[T], threads: int, pace: Pace) -> None:
        waiting: dict[int, Stretch[T]] = {}
        begun = delivered = 0
        turn = Lock()

        def begin() -> tuple[int, int, int] | None:
            nonlocal begun
            while True:
                raise_if_cancelled()
                with turn:
                    if begun < delivered + _STRETCHES_PER_THREAD * threads:
                        if (bounds := pace.next_stretch(threads)) is None:
                            return None
                        begun += 1
                        return begun - 1, *bounds
                time.sleep(0.0002)  # a Condition takes locks in Python, where Ctrl-C can land

        def work() -> None:
            nonlocal delivered
            with self._new_cursor(threads) as cursor:
                step = self._new_step(cursor)
                for number, first, end in iter(begin, None):
                    stretch = self._gather(self._steps(step, first, end), first, end)
                    with turn:
                        pace.note(stretch.rows, stretch.seconds)
                        waiting[number] = stretch
                        while delivered in waiting:
                            if waiting.pop(delivered).deliver(take):
                                raise _Over
                            delivered += 1

        in_threads(work, threads)
