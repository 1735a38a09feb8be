"""Shares tasks among workers, and delivers their results in order.

A task may hand back what it has left undone, as further tasks. So uneven work need not be cut in
advance. The clock decides who does what, but never what the results are.
"""

import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

from .scopes import Lock
from .threads import in_threads, raise_if_cancelled

TASKS_PER_WORKER = 4  # tasks that may be running, or waiting for an earlier one


class Outcome(NamedTuple):
    result: Any
    rest: Sequence[Any] = ()  # tasks, whose results come directly after this one
    error: Exception | None = None  # raised after the result, since that may end the work first
    seconds: float = 0


Work: TypeAlias = Callable[[Any], Outcome]
Deliver: TypeAlias = Callable[[Outcome], bool | None]  # returns True to pause


def attempt(work: Work, task: Any) -> Outcome:
    began = time.perf_counter()
    try:
        outcome = work(task)
    except Exception as error:
        outcome = Outcome(None, error=error)
    return outcome._replace(seconds=time.perf_counter() - began)


class AgendaItem:
    def __init__(self, task: Any) -> None:
        self.task, self.is_begun = task, False
        self.outcome: Outcome | None = None


class Agenda:
    """The tasks whose results are still to be delivered. It draws each when a worker is free."""

    def __init__(self, tasks: Iterable[Any]) -> None:
        self._undrawn = map(AgendaItem, tasks)
        self._items = [*islice(self._undrawn, 2)]
        self._is_paused = False

    @property
    def first_task(self) -> Any:
        return self._items[0].task if self._items else None

    def resume(self, deliver: Deliver) -> None:
        """End a pause, and deliver what has been waiting."""
        self._is_paused = False
        self._deliver(deliver)

    def begin(self, workers: int) -> AgendaItem | None:
        """Take the first task that is not begun, unless too many are waiting before it."""
        if self._is_paused:
            return None
        window = TASKS_PER_WORKER * workers
        if len(self._items) < window and all(item.is_begun for item in self._items):
            self._items += islice(self._undrawn, 1)
        for item in self._items[:window]:
            if not item.is_begun:
                item.is_begun = True
                return item
        return None

    def end(self, item: AgendaItem, outcome: Outcome, deliver: Deliver) -> None:
        after = self._items.index(item) + 1
        self._items[after:after] = map(AgendaItem, outcome.rest)
        item.outcome = outcome._replace(rest=())
        self._deliver(deliver)

    def _deliver(self, deliver: Deliver) -> None:
        while self._items and not self._is_paused and (outcome := self._items[0].outcome):
            if not outcome.error:  # otherwise the task stays, and a checkpoint can go on from it
                del self._items[0]
            self._is_paused = outcome.result is not None and bool(deliver(outcome))
            if outcome.error:
                raise outcome.error

    def run(
        self, new_work: Callable[[], AbstractContextManager[Work]], deliver: Deliver, threads: int
    ) -> None:
        """Work in threads, each with its own `work`, to the end or until `deliver` pauses."""
        turn = Lock()

        def take_tasks(is_alone: bool = False) -> None:
            with new_work() as work:
                while not (is_alone and len(self._items) > 1):
                    raise_if_cancelled()
                    with turn:
                        item = self.begin(threads)
                        if self._is_paused or not self._items:
                            return
                    if item is None:
                        time.sleep(0.0002)  # poll, since Ctrl-C could leave a Condition's lock held
                        continue
                    outcome = attempt(work, item.task)
                    with turn:
                        self.end(item, outcome, deliver)

        self.resume(deliver)
        if len(self._items) == 1:  # threads would not pay if this task is all that there is
            take_tasks(is_alone=True)
        if self._items and not self._is_paused:
            in_threads(take_tasks, threads)
