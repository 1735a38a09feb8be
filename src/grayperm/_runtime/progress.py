"""Tells of long work, if the caller is watching. tqdm is imported only when a bar is shown."""

import contextlib
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from typing import Any

from .checks import flag

_bar_options: ContextVar[dict[str, Any] | None] = ContextVar("bar_options", default=None)
_listener: ContextVar[Callable[[Any], None] | None] = ContextVar("listener", default=None)


@contextmanager
def _setting(variable: ContextVar[Any], value: object) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def showing_bars(wanted: object, **options: Any) -> AbstractContextManager[None]:
    return _setting(_bar_options, options) if flag(wanted, "progress") else nullcontext()


def hiding_bars() -> AbstractContextManager[None]:
    return _setting(_bar_options, None)


class _StandardError:
    """A bar that nobody can see must not end the work."""

    def __getattr__(self, name: str) -> Any:
        return getattr(sys.stderr, name)

    def write(self, text: str) -> None:
        with contextlib.suppress(OSError, ValueError):
            sys.stderr.write(text)
            sys.stderr.flush()

    def flush(self) -> None:
        return


def progress_bar(**options: Any) -> AbstractContextManager[Any]:
    """A context that gives a bar, or None."""
    asked = _bar_options.get()
    if asked is None or sys.stderr is None:
        return nullcontext()
    from tqdm import tqdm

    class Bar(tqdm):  # type: ignore[type-arg]
        monitor_interval = 0  # tqdm's monitor thread would outlive the call

    # tqdm's own lock is one of multiprocessing, which would fix the caller's start method.
    Bar.set_lock(threading.RLock())
    return Bar(file=_StandardError(), dynamic_ncols=True, **asked | options)


def listening(listener: Callable[[Any], None]) -> AbstractContextManager[None]:
    """The listener is told of each plan, with its estimate, as it begins."""
    return _setting(_listener, listener)


def announce(estimate: object) -> None:
    if listener := _listener.get():
        listener(estimate)
