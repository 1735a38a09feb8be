"""What the user hears of forecasts, and how they overrule one."""

import math
import time
from contextlib import AbstractContextManager
from contextvars import ContextVar

from . import checks
from .scopes import Scope

WAY_PAST = "to try it anyway, use `with grayperm.ignore_forecasts():` or --force"
_UNITS = [("years", 31_557_600), ("days", 86_400), ("hours", 3600), ("minutes", 60)]
MEASURED_SECONDS = 2.0
_LONG_SECONDS = 3600
_EXPECTED_SECONDS = 30 * 86_400  # with a bar or a checkpoint, the user is ready for long work
_ignored = ContextVar("ignored", default=False)


def ignore_forecasts() -> AbstractContextManager[object]:
    """Run the calls in a block whatever their forecasts say.

    A call that would be refused runs its cheapest plan instead. The limits on length stay, and work
    that runs out of memory still stops with an error.

    Returns
    -------
    context manager
        For a ``with`` statement. It holds in this thread, and in the threads that grayperm starts
        from it.

    See Also
    --------
    OutOfReach : The error that it avoids.

    Examples
    --------
    >>> import grayperm as gp
    >>> with gp.ignore_forecasts():
    ...     gp.count(10, "1324")
    591950
    """
    return Scope(_ignored, True)


def are_ignored() -> bool:
    return _ignored.get()


class LongWorkWarning(UserWarning):
    """The warning of a call that goes ahead, but is expected to take very long.

    See Also
    --------
    OutOfReach : The error of a call that does not go ahead.

    Examples
    --------
    >>> import warnings
    >>> import grayperm as gp
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", gp.LongWorkWarning)  # stop instead
    ...     gp.count(10, "1324")
    591950
    """


def format_duration(seconds: float) -> str:
    unit, size = next((each for each in _UNITS if seconds >= 2 * each[1]), ("seconds", 1))
    if seconds > 1e6 * size:
        return f"10^{math.log10(seconds) - math.log10(size):.0f} {unit}"
    return f"{seconds / size:,.0f} {unit}"


class LongWait:
    """Warns of a scan that its first seconds show to be very long. `stop` is its end, if known."""

    def __init__(self, reached: int, stop: int | None, is_expected: bool) -> None:
        self._stop, self._since = stop, (0.0, reached)
        self._limit = _EXPECTED_SECONDS if is_expected else _LONG_SECONDS

    def note(self, reached: int) -> None:
        if self._stop is None:
            return
        now, (began, first) = time.monotonic(), self._since
        if not began:  # the first piece may include compiling
            self._since = now, reached
        elif now - began > MEASURED_SECONDS and reached > first:
            left, self._stop = self._stop - reached, None
            seconds = left * int(1000 * (now - began)) // (1000 * (reached - first))
            if seconds > self._limit:
                checks.warn(
                    f"at its speed so far, this scan would take about {format_duration(seconds)}; "
                    "scan a part with stop=, or draw some rows with sample",
                    LongWorkWarning,
                )
