"""Shares a job among threads that end with it: no pool is left to outlive a call or a fork."""

import _thread
import contextlib
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextvars import ContextVar, copy_context
from functools import lru_cache

from .checks import integer, show
from .scopes import Lock, Scope
from .system import cgroups, lines

MAX_WORKERS = 256
Pieces = Iterator[tuple[int, int]]

_errors: ContextVar[list[BaseException] | None] = ContextVar("errors", default=None)
_usual = ContextVar("workers", default=0)


class _Cancelled(Exception):
    """Another thread of the job has failed, or was interrupted."""


def check_workers(workers: object) -> int | None:
    if workers is None:
        return None
    number = integer(workers, "workers")
    if number < 1 and number != -1:
        raise ValueError(f"workers must be None, -1 or at least 1, not {show(number)}")
    return cpu_count() if number == -1 else number


def usual_workers(workers: object) -> Scope:
    """Return a scope in which a call without `workers` takes up to so many threads."""
    return Scope(_usual, check_workers(workers) or 0)


def cpu_count() -> int:
    """Return the number of CPUs that the process may keep busy."""
    chosen = sys._xoptions.get("cpu_count") or os.environ.get("PYTHON_CPU_COUNT")
    if isinstance(chosen, str) and chosen.isascii() and chosen.isdigit() and int(chosen):
        return int(chosen)
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(allowed or 1, _cpu_quota(int(time.monotonic()) // 10))


@lru_cache(maxsize=1)
def _cpu_quota(_period: int, root: str = "/") -> int:
    """Return the cgroups' limit on CPUs. It is read again in each period, since it can change."""
    least = sys.maxsize
    for version, folder in cgroups(root, "cpu"):
        names = ["cpu.max"] if version == 2 else ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
        words = " ".join(line for name in names for line in lines(folder, name)).split()
        if len(words) == 2 and all(word.isdigit() and int(word) for word in words):
            least = min(least, -(-int(words[0]) // int(words[1])))
    return least


def worth_using(workers: int | None, shares: int) -> int:
    """Return the user's `workers`, or else a thread for each share, up to the number of CPUs."""
    return min(
        workers or (min(_usual.get() or cpu_count(), shares) if shares > 1 else 1), MAX_WORKERS
    )


def raise_if_cancelled() -> None:
    """Stop this thread if another thread of its job has failed. Kernels call this regularly."""
    if _errors.get():
        raise _Cancelled


def stopped_by(errors: list[BaseException]) -> Scope:
    """Return a scope whose work ends soon after any thread adds to `errors`."""
    return Scope(_errors, errors)


def cut(start: int, stop: int, size: int) -> Pieces:
    return ((first, min(first + size, stop)) for first in range(start, stop, size))


def share(task: Callable[[Pieces], None], total: int, size: int, workers: int) -> None:
    """Run `task` in each thread, on pieces of range(total) that they take in ascending order."""
    pieces = cut(0, total, size)
    workers = min(workers, -(-total // size))
    if workers <= 1:
        task(pieces)
        return

    taking = Lock()

    def take() -> tuple[int, int] | None:
        raise_if_cancelled()
        with taking:
            return next(pieces, None)

    in_threads(lambda: task(iter(take, None)), workers)


def in_threads(task: Callable[[], None], workers: int) -> None:
    """Run `task` in each thread, the caller's too. The first error stops all, and is raised."""
    errors: list[BaseException] = []

    def work() -> None:
        try:
            with stopped_by(errors):
                raise_if_cancelled()
                task()
        except BaseException as error:
            errors.append(error)

    helpers = [_Helper(work) for _ in range(workers - 1)]
    try:
        with contextlib.suppress(RuntimeError):  # the system has no more threads to give
            for helper in helpers:
                helper.start()
        work()
        for helper in helpers:
            helper.finish()
    except BaseException as error:
        errors.append(error)
        for helper in helpers:
            helper.finish()
        raise
    if errors:
        raise next((error for error in errors if not isinstance(error, Exception)), errors[0])


class _Helper:
    """A thread that an interrupt of its caller cannot leave stuck.

    `Thread.start` takes a lock in Python code, which the new thread needs too. Ctrl-C at that point
    would leave the lock held for good. Only the main thread gets Ctrl-C, so a bare thread from
    `_thread` calls `start` for us. `threading` has no interface that avoids this.
    """

    def __init__(self, work: Callable[[], None]) -> None:
        self._work, self._context = work, copy_context()  # the caller's, with its meters
        self._has_begun = self._has_ended = False
        self._native_ids: list[int] = []
        self._running = threading.Lock()  # only the caller waits for it
        self._running.acquire()

    def start(self) -> None:
        _thread.start_new_thread(self._launch, ())
        self._has_begun = True

    def _launch(self) -> None:
        self._has_begun = True
        self._native_ids.append(threading.get_native_id())
        try:
            threading.Thread(target=self._run, name="grayperm", daemon=True).start()
        except RuntimeError:  # the system has no more threads to give
            self._end()

    def _run(self) -> None:
        self._native_ids.append(threading.get_native_id())
        try:
            self._context.run(self._work)
        finally:
            self._end()

    def _end(self) -> None:
        self._has_ended = True
        self._running.release()

    def finish(self) -> None:
        # On Windows a wait without a timeout ignores Ctrl-C. A helper that has not begun after an
        # interrupt will find no piece to take.
        while self._has_begun and not self._has_ended:
            self._running.acquire(timeout=0.05)
        # The threads still have to leave the interpreter. Linux shows when they have.
        deadline = time.monotonic() + 1
        for native_id in self._native_ids:
            while os.path.exists(f"/proc/self/task/{native_id}") and time.monotonic() < deadline:
                time.sleep(0)
