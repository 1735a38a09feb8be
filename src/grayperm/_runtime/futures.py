"""Hands tasks to an Executor, a bounded number at a time."""

import os
import pickle
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from functools import lru_cache
from typing import Any, TypeVar

from .checks import show
from .threads import stopped_by

T = TypeVar("T")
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
    executor: Executor,
    function: Callable[..., T],
    tasks: Iterator[tuple[Any, ...] | None],
    window: Callable[[], int],
    *,
    in_order: bool,
) -> Generator[T, None, None]:
    """Yield the function's result for each task. Closing the generator cancels the open tasks."""
    under_way: deque[Future[T]] = deque()
    name = os.urandom(16)
    _errors[name] = []
    try:
        while True:
            while len(under_way) < window() and (task := next(tasks, None)) is not None:
                under_way.append(executor.submit(_run, name, function, *task))
            if not under_way:
                return
            # On Windows a wait without a timeout ignores Ctrl-C.
            done, _ = wait([under_way[0]] if in_order else under_way, 0.1, FIRST_COMPLETED)
            # `wait` never reports a future that the executor's shutdown has cancelled.
            if not done and any(future.cancelled() for future in under_way):
                raise CancelledError("the executor has cancelled the work, as it does on shutdown")
            for future in done:
                under_way.remove(future)
                yield future.result()
    finally:
        _errors.pop(name).append(CancelledError())
        for future in under_way:
            future.cancel()


def _run(name: bytes, function: Callable[..., T], *arguments: Any) -> T:
    with stopped_by(_errors.get(name, [])):
        return function(*arguments)


@lru_cache(maxsize=2)
def unpickled(description: bytes) -> Any:
    """Unpickle a listing once, so that a worker does not rebuild its tables for each task."""
    return pickle.loads(description)
