"""Warns of a scan that would take far longer than its user can have meant."""

import time
from typing import TYPE_CHECKING

from ..._runtime import checks
from ..._runtime.durations import LongWorkWarning, format_duration

if TYPE_CHECKING:
    from .sources import Setup

MEASURED_SECONDS = 2.0
_LONG_SECONDS = 3600
_EXPECTED_SECONDS = 30 * 86_400  # with a bar or a checkpoint, the user is ready for long work


class LongWait:
    """Measures a scan's first seconds. `stop` is None if there is no end to forecast."""

    def __init__(self, setup: "Setup", reached: int, stop: int | None) -> None:
        self._stop, self._since = stop, (0.0, reached)
        self._limit = _EXPECTED_SECONDS if setup.progress or setup.checkpoint else _LONG_SECONDS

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
