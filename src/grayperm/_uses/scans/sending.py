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

from ..._runtime.futures import results_of, unpickled

T = TypeVar("T")
_MOST_TASKS = 2048
_PICKLING_ERRORS = (pickle.PicklingError, AttributeError, TypeError)
_REMEDY = (
    "define it at the top of a module or a script, or use an executor that can send a lambda, "
    "such as Dask's"
)


class TaskWindow:
    """Decides how many tasks to keep running.

    Python's pools and Dask say how many workers they have, each in its own way. For any other
    executor we infer that from the time that the workers report.
    """

    def __init__(self, executor: Executor) -> None:
        self.executor, self.busy_seconds, self._began = executor, 0.0, time.perf_counter()
        client: Any = getattr(executor, "_client", None)
        on_dask = sum(client.nthreads().values()) if hasattr(client, "nthreads") else 0
        self._stated = on_dask or getattr(executor, "_max_workers", 0) or 2

    def __call__(self) -> int:
        seen = self.busy_seconds / (time.perf_counter() - self._began + 1e-9)
        workers = max(self._stated, seen + 1)
        return min(_MOST_TASKS, 2 * int(workers))


def results_on(
    window: TaskWindow,
    work: Callable[..., tuple[Any, Exception | None]],
    source: object,
    query: object,
    tasks: Iterator[tuple[Any, ...] | None],
    in_order: bool = True,
) -> Any:
    """Yield `work(source, query, *task)` for each task, with its `error` set.

    A task of None says that there is none to begin until another has ended.
    """
    executor = window.executor
    pool = getattr(sys.modules.get("concurrent.futures.process"), "ProcessPoolExecutor", ())
    # A process pool breaks for good if a worker cannot unpickle a task. So we unpickle it
    # ourselves.
    sent = _pickled(query) if isinstance(executor, pool) else query
    head = work, pickle.dumps(source), sent, os.getpid()
    whole_tasks = (task and (*head, *task) for task in tasks)
    results = results_of(executor, _work, whole_tasks, window, in_order=in_order)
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
