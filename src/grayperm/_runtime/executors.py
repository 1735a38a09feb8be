"""Sends work to an Executor's workers, and brings their errors back as they were raised."""

import os
import pickle
import sys
import time
import traceback
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from contextlib import closing
from functools import lru_cache, partial
from itertools import count
from typing import Any, TypeVar

from .agenda import Agenda, Deliver, Outcome, Work, attempt
from .checks import show
from .threads import stopped_by
from .types import T

K = TypeVar("K")
REMOTE_TASK_SECONDS = 0.25  # long compared with scheduling a task, and short enough for Ctrl-C
_MOST_WORKERS = 1024
_PICKLING_ERRORS = (pickle.PicklingError, AttributeError, TypeError)
_REMEDY = (
    "define it at the top of a module or a script, or use an executor that can send a lambda, "
    "such as Dask's"
)
# A list of errors for each running `results_of`. A task that runs in this process looks its list
# up, and stops when the list gets an entry.
_errors: dict[bytes, list[BaseException]] = {}


def check_executor(executor: object) -> Executor | None:
    if not (executor is None or isinstance(executor, Executor)):
        raise TypeError(
            "executor must be a concurrent.futures.Executor, such as Dask's client.get_executor(), "
            f"not {show(executor)}"
        )
    return executor


def results_of(
    executor: Executor, calls: Iterator[tuple[K, Callable[[], T]] | None], most: Callable[[], int]
) -> Generator[tuple[K, T], None, None]:
    """Yield the key and the result of each call as it ends. Closing cancels the open calls.

    Up to `most()` are under way. A None says that there is none to begin until another has ended.
    """
    under_way: dict[Future[T], K] = {}
    name = os.urandom(16)
    _errors[name] = []
    try:
        while True:
            while len(under_way) < most() and (call := next(calls, None)):
                under_way[executor.submit(_run, name, call[1])] = call[0]
            if not under_way:
                return
            # On Windows a wait without a timeout ignores Ctrl-C.
            done, _ = wait(under_way, 0.1, FIRST_COMPLETED)
            # `wait` never reports a future that the executor's shutdown has cancelled.
            if not done and any(future.cancelled() for future in under_way):
                raise CancelledError("the executor has cancelled the work, as it does on shutdown")
            for future in done:
                yield under_way.pop(future), future.result()
    finally:
        _errors.pop(name).append(CancelledError())
        for future in under_way:
            future.cancel()


def _run(name: bytes, call: Callable[[], T]) -> T:
    with stopped_by(_errors.get(name, [])):
        return call()


class Remote:
    """An executor's workers, who go through an agenda."""

    def __init__(self, executor: Executor) -> None:
        self._executor, self._busy_seconds, self._began = executor, 0.0, time.perf_counter()
        client: Any = getattr(executor, "_client", None)
        on_dask = sum(client.nthreads().values()) if hasattr(client, "nthreads") else 0
        self._stated = on_dask or getattr(executor, "_max_workers", 0) or 2

    @property
    def workers(self) -> int:
        """Python's pools and Dask state their number. For others, their times show it."""
        seen = self._busy_seconds / (time.perf_counter() - self._began + 1e-9)
        return min(_MOST_WORKERS, int(max(self._stated, seen + 1)))

    def run(self, agenda: Agenda, work: Work, deliver: Deliver) -> None:
        """Go on to the end, or until `deliver` pauses. `work` and the tasks must pickle."""
        pool = getattr(sys.modules.get("concurrent.futures.process"), "ProcessPoolExecutor", ())
        # A process pool breaks for good if a worker cannot unpickle a task, so we do that.
        sent = _pickled(work) if isinstance(self._executor, pool) else work
        call = partial(_work, sent, os.getpid())
        items = (agenda.begin(self.workers) for _ in count())
        calls = ((item, partial(call, item.task)) if item else None for item in items)
        agenda.resume(deliver)
        with closing(results_of(self._executor, calls, lambda: 2 * self.workers)) as results:
            while found := _next_result(results, work):
                item, outcome = found
                self._busy_seconds += outcome.seconds
                agenda.end(item, outcome, deliver)


def _next_result(results: Iterator[T], work: Work) -> T | None:
    try:
        return next(results, None)
    except _PICKLING_ERRORS as error:
        if "pickl" in str(error).lower() or "serializ" in str(error).lower():
            _pickled(work)
        raise


def _pickled(work: Work) -> bytes:
    try:
        return pickle.dumps(work)
    except _PICKLING_ERRORS as error:
        raise TypeError(
            f"the function cannot be pickled for the executor ({error}); {_REMEDY}"
        ) from error


def _work(sent: Work | bytes, sender: int, task: Any) -> Outcome:
    try:
        work = pickle.loads(sent) if isinstance(sent, bytes) else sent
    except (AttributeError, ImportError) as error:
        raise TypeError(f"a worker cannot find the function ({error}); {_REMEDY}") from None
    outcome = attempt(work, task)
    if (failure := outcome.error) is None or os.getpid() == sender:
        return outcome
    # Tracebacks do not survive pickling, and nor do some exceptions.
    pickler = pickle if isinstance(sent, bytes) else sys.modules.get("cloudpickle", pickle)
    try:
        pickle.loads(pickler.dumps(failure))
    except Exception:
        told = "".join(traceback.format_exception(failure))
        stand_in = RuntimeError(f"a worker raised an error that cannot be pickled:\n{told}")
        return outcome._replace(error=stand_in)
    failure.add_note("In the worker:\n" + "".join(traceback.format_tb(failure.__traceback__)))
    return outcome


@lru_cache(maxsize=2)
def unpickled(description: bytes) -> Any:
    """Unpickle a listing once, so that a worker does not rebuild its tables for each task."""
    return pickle.loads(description)
