"""Where a pass cuts its range into pieces, and how many pieces a worker takes at a time."""

import math
from collections.abc import Iterator
from typing import NamedTuple

_RAMP = 8  # a growing piece is this share of the rows before it


class Cuts(NamedTuple):
    """With `smallest`, the pieces begin at that size and grow, so that a slow step ends soon."""

    start: int
    stop: int | None  # None for the end of the list, which is found by reaching it
    size: int
    smallest: int | None = None

    def _size_at(self, cut: int) -> int:
        return min(self.size, max(self.smallest or self.size, (cut - self.start) // _RAMP))

    def after(self, cut: int, rows: int = 1) -> int:
        """The first cut that is at least so many rows past this one, or the stop."""
        goal = cut + rows
        while cut < goal and (size := self._size_at(cut)) < self.size:
            cut += size
        if cut < goal:
            cut += -(-(goal - cut) // self.size) * self.size
        return cut if self.stop is None else min(cut, self.stop)

    def pieces(self, first: int | None = None, end: int | None = None) -> Iterator[tuple[int, int]]:
        """Between two cuts; by default, all."""
        at = self.start if first is None else first
        while (end is None or at < end) and (after := self.after(at)) > at:
            yield at, after
            at = after


class Pace:
    """Deals out stretches of consecutive pieces, each of which should take about so many seconds.

    It goes by the clock, and so decides only who makes a piece, never where one is cut.
    """

    def __init__(self, cuts: Cuts, first: int, seconds: float, most_rows: float = math.inf) -> None:
        self._cuts, self._next, self._seconds, self._most_rows = cuts, first, seconds, most_rows
        self._rows = 1

    def next_stretch(self, workers: int) -> tuple[int, int] | None:
        """Unless `workers` is 0, the last stretches shrink so that so many end together."""
        first, stop, rows = self._next, self._cuts.stop, self._rows
        if stop is not None and first >= stop:
            return None
        if stop is not None and workers:
            rows = max(1, min(rows, (stop - first) // (2 * workers)))
        self._next = self._cuts.after(first, rows)
        return first, self._next

    def note(self, rows: int, seconds: float) -> None:
        """A stretch of so many rows has taken so long."""
        if rows:
            growth = min(4, self._seconds / max(seconds, 1e-9))
            self._rows = max(1, int(min(rows * growth, self._most_rows)))
