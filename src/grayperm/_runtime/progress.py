"""Progress bars, and notices of the plans that start. tqdm is imported only to show a bar."""

import contextlib
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from contextvars import ContextVar
from typing import Any, ClassVar
from weakref import WeakSet

from .checks import flag
from .extras import importing
from .scopes import Lock, Scope

_bar_options: ContextVar[dict[str, Any] | bool] = ContextVar("bar_options", default=False)
_listener: ContextVar[Callable[[Any], None] | None] = ContextVar("listener", default=None)
_open_bars: "WeakSet[object]" = WeakSet()


def showing_bars(wanted: object, **options: Any) -> AbstractContextManager[object]:
    return Scope(_bar_options, options) if flag(wanted, "progress") else nullcontext()


def hiding_bars() -> Scope:
    return Scope(_bar_options, False)


class _StandardError:
    """Standard error, ignoring failed writes: a bar that nobody can see must not end the work."""

    def __getattr__(self, name: str) -> Any:
        return getattr(sys.stderr, name)

    def write(self, text: str) -> None:
        with contextlib.suppress(OSError, ValueError):
            sys.stderr.write(text)
            sys.stderr.flush()

    def flush(self) -> None:
        return


class _NoLock(nullcontext[None]):
    """A lock that does nothing, for tqdm.

    tqdm acquires and releases by hand, so an interrupt could leave a real lock held. Its default
    lock comes from multiprocessing, and would fix the caller's start method.
    """

    def acquire(self, *_: object) -> bool:
        return True

    def release(self) -> None:
        return


class _NoBar:
    """A stand-in for tqdm's bar when no progress is shown."""

    n = 0

    def update(self, n: float = 1) -> None:
        return

    def set_postfix_str(self, s: str, refresh: bool) -> None:
        return


NO_BAR = _NoBar()


def progress_bar(**options: Any) -> AbstractContextManager[Any]:
    asked = _bar_options.get()
    if isinstance(asked, bool) or sys.stderr is None:
        return nullcontext(NO_BAR)
    with importing:
        from tqdm import tqdm

    class Bar(tqdm):  # type: ignore[type-arg]
        monitor_interval = 0  # tqdm's monitor thread would outlive the call
        # tqdm's own lock guards its set of bars. We do not take it, so we keep a separate set.
        _instances: ClassVar[Any] = WeakSet()

        def close(self) -> None:
            _open_bars.discard(self)
            super().close()

        def update(self, n: Any = 1) -> bool | None:
            with drawing:
                return super().update(n)

    drawing = Lock()
    Bar.set_lock(_NoLock())  # type: ignore[arg-type, unused-ignore]
    with importing:  # an older tqdm imports more as it measures the terminal
        below = len(getattr(tqdm, "_instances", ())) + len(_open_bars)
        bar = Bar(file=_StandardError(), dynamic_ncols=True, position=below, **asked | options)
        _open_bars.add(bar)
    return bar


def listening(listener: Callable[[Any], None]) -> Scope:
    """Return a scope in which the listener gets the summary of each plan as it starts."""
    return Scope(_listener, listener)


def announce(summary: object) -> bool:
    """Tell the listener of a plan. Return whether the user hears of it, or sees its progress."""
    if listener := _listener.get():
        listener(summary)
    return listener is not None or _bar_options.get() is not False
