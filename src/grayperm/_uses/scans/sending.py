"""Sends work to an Executor's workers, and brings their errors back as they were raised."""

import contextlib
import os
import pickle
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from typing import Any, TypeVar

from ..._rows.cuts import Cuts, TaskSizer
from ..._rows.driver import Take, TaskResult
from ..._runtime.futures import results_of, unpickled
from .query import Query

T = TypeVar("T")
_TASK_SECONDS = 0.25  # long compared with scheduling a task, and short enough for Ctrl-C
_MOST_TASKS = 2048
_PICKLING_ERRORS = (pickle.PicklingError, AttributeError, TypeError)
_REMEDY = (
    "define it at the top of a module or a script, or use an executor that can send a lambda, "
    "such as Dask's"
)


class TaskWindow:
    """Decides how many tasks to keep running.

    An executor does not say how many workers it has, so we infer that from the time that they
    report.
    """

    def __init__(self, executor: Executor) -> None:
        self.executor, self.busy_seconds, self._began = executor, 0.0, time.perf_counter()

    def __call__(self) -> int:
        seen = self.busy_seconds / (time.perf_counter() - self._began + 1e-9)
        workers = max(getattr(self.executor, "_max_workers", 0) or 2, seen + 1)
        return min(_MOST_TASKS, 2 * int(workers))


def drive_on(
    executor: Executor,
    listing: object,
    query: Query,
    cuts: Cuts,
    first: int,
    take: Take[Any],
    most_rows: float,
) -> None:
    """Do what `Pass.drive` does, on an executor."""
    sizer, window = TaskSizer(cuts, first, _TASK_SECONDS, most_rows), TaskWindow(executor)
    tasks = ((cuts, *bounds) for bounds in iter(lambda: sizer.next_task(window()), None))
    results = results_on(window, _run_task, listing, query, tasks)
    with contextlib.closing(results):
        for task in results:
            sizer.note(task.rows, task.seconds)
            if task.deliver(take):
                return


def _run_task(
    listing: Any, query: Query, cuts: Cuts, first: int, end: int
) -> tuple[TaskResult[Any], Exception | None]:
    rows = listing._rows
    rows.construction.prepare(first, end - first, 1)
    task = query.over(rows, cuts).run_task(first, end)
    return task._replace(error=None), task.error


def results_on(
    window: TaskWindow,
    work: Callable[..., tuple[Any, Exception | None]],
    listing: object,
    query: object,
    tasks: Iterator[tuple[Any, ...]],
) -> Any:
    """Yield `work(listing, query, *task)` for each task in order, with its `error` set."""
    executor = window.executor
    pool = getattr(sys.modules.get("concurrent.futures.process"), "ProcessPoolExecutor", ())
    # A process pool breaks for good if a worker cannot unpickle a task. So we unpickle it
    # ourselves.
    sent = _pickled(query) if isinstance(executor, pool) else query
    head = work, pickle.dumps(listing), sent, os.getpid()
    results = results_of(executor, _work, ((*head, *task) for task in tasks), window, in_order=True)
    with contextlib.closing(results):
        while True:
            try:
                found = next(results, None)
            except _PICKLING_ERRORS as error:
                if "pickl" in str(error).lower() or "serializ" in str(error).lower():
                    _pickled(query)
                raise
            if found is None:
                return
            window.busy_seconds += found[0].seconds
            yield found[0]._replace(error=found[1])


def _pickled(query: object) -> bytes:
    try:
        return pickle.dumps(query)
    except _PICKLING_ERRORS as error:
        raise TypeError(
            f"the function cannot be pickled for the executor ({error}); {_REMEDY}"
        ) from error


def _work(
    work: Callable[..., tuple[T, Exception | None]],
    description: bytes,
    sent: object,
    sender: int,
    *task: object,
) -> tuple[T, Exception | None]:
    try:
        query = pickle.loads(sent) if isinstance(sent, bytes) else sent
    except (AttributeError, ImportError) as error:
        raise TypeError(f"a worker cannot find the function ({error}); {_REMEDY}") from None
    result, failure = work(unpickled(description), query, *task)
    if failure is None or os.getpid() == sender:
        return result, failure
    # Tracebacks do not survive pickling, and nor do some exceptions.
    told = "".join(traceback.format_exception(failure))
    pickler = pickle if isinstance(sent, bytes) else sys.modules.get("cloudpickle", pickle)
    try:
        pickle.loads(pickler.dumps(failure))
    except Exception:
        return result, RuntimeError(f"a worker raised an error that cannot be pickled:\n{told}")
    failure.add_note("In the worker:\n" + "".join(traceback.format_tb(failure.__traceback__)))
    return result, failure
