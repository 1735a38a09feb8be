"""Shares a search among workers, and delivers its results in order.

Subtrees are very uneven, so none is cut in advance. A task works for a short time, and hands back
what is left as two tasks. The clock thus decides who takes a batch, but never what a batch holds.
"""

import contextlib
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count
from typing import Any, NamedTuple, TypeAlias

from ..._runtime.scopes import Lock
from ..._runtime.threads import in_threads, raise_if_cancelled
from ..scans.sending import TaskWindow, results_on
from .tree import Place, Stack

THREAD_SECONDS = 0.01  # short, since the other threads wait for the first task to end
_EXECUTOR_SECONDS = 0.25
_TASKS_PER_WORKER = 4  # tasks that may be running, or waiting for an earlier one


@dataclass(eq=False)
class SearchTask:
    place: Place
    stack: Stack | None = None  # within one process, this saves finding the place again
    is_begun: bool = False
    outcome: "Outcome | None" = None

    def __reduce__(self) -> tuple[object, ...]:
        return SearchTask, (self.place,)


class Outcome(NamedTuple):
    result: Any
    found: int  # whole rows
    tried: int  # prefixes
    rest: list[SearchTask]
    seconds: float = 0
    error: Exception | None = None  # raised after the result
    number: int = 0  # tells an executor's tasks apart


def tasks_for(stack: Stack) -> list[SearchTask]:
    """Split what is left of a stack. Its shortest prefixes have the most below them."""
    return [SearchTask(Place.of(part), part) for part in (stack[1:], stack[:1]) if part]


Work: TypeAlias = Callable[[SearchTask, float], Outcome]  # does a task for some seconds
Deliver: TypeAlias = Callable[[Outcome], bool]  # returns True to pause


class Agenda:
    """The tasks whose results are still to be delivered, in the order of their rows."""

    def __init__(self, place: Place | None) -> None:
        self._tasks = [SearchTask(place)] if place else []
        self._is_paused = False

    @property
    def place(self) -> Place | None:
        """The place from which all the rest can be found, or None at the end."""
        return self._tasks[0].place._replace(shortest=0) if self._tasks else None

    def _begin(self, workers: int) -> SearchTask | None:
        near = () if self._is_paused else self._tasks[: _TASKS_PER_WORKER * workers]
        if task := next((task for task in near if not task.is_begun), None):
            task.is_begun = True
        return task

    def _end(self, task: SearchTask, outcome: Outcome, deliver: Deliver) -> None:
        after = self._tasks.index(task) + 1
        self._tasks[after:after] = outcome.rest
        task.outcome, task.stack = outcome._replace(rest=[]), None
        self._deliver(deliver)

    def _deliver(self, deliver: Deliver) -> None:
        while self._tasks and not self._is_paused and (outcome := self._tasks[0].outcome):
            if outcome.error:  # the task stays, so that a checkpoint goes on from its start
                raise outcome.error
            del self._tasks[0]
            self._is_paused = deliver(outcome)

    def run_in_threads(self, work: Work, deliver: Deliver, threads: int) -> None:
        """Go on to the end, or until `deliver` asks for a pause."""
        turn, self._is_paused = Lock(), False
        self._deliver(deliver)

        def take_tasks(only_one: bool = False) -> None:
            while self._tasks and not self._is_paused:
                raise_if_cancelled()
                with turn:
                    task = self._begin(threads)
                if task is None:
                    time.sleep(0.0002)  # poll, since Ctrl-C could leave a Condition's lock held
                    continue
                outcome = work(task, THREAD_SECONDS)
                with turn:
                    self._end(task, outcome, deliver)
                if only_one:
                    return

        if len(self._tasks) == 1:  # a short search needs no threads
            take_tasks(only_one=True)
        if self._tasks and not self._is_paused:
            in_threads(take_tasks, threads)

    def run_on(self, window: TaskWindow, work: Work, deliver: Deliver) -> None:
        """Do the same on an executor. `work` must pickle."""
        sent, self._is_paused = dict[int, SearchTask](), False
        self._deliver(deliver)

        def tasks() -> Iterator[tuple[Any, ...] | None]:
            for number in count():
                if task := self._begin(window()):
                    sent[number] = task
                    # The first tasks are short, so that there are soon enough for every worker.
                    share = 1 if len(self._tasks) >= window() else 0.1
                    yield task, share * _EXECUTOR_SECONDS, number
                else:
                    yield None

        outcomes = results_on(window, _on_a_worker, None, work, tasks(), in_order=False)
        with contextlib.closing(outcomes):
            for outcome in outcomes:
                self._end(sent.pop(outcome.number), outcome, deliver)


def _on_a_worker(
    _: None, work: Work, task: SearchTask, seconds: float, number: int
) -> tuple[Outcome, Exception | None]:
    began = time.perf_counter()
    outcome = work(task, seconds)
    seconds = time.perf_counter() - began
    return outcome._replace(seconds=seconds, error=None, number=number), outcome.error
