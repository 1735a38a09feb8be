"""How a pass cuts its range into pieces, and groups the pieces into tasks."""

import math
from collections.abc import Iterator
from typing import NamedTuple

_RAMP = 8  # a growing piece has this fraction of the rows before it


class Cuts(NamedTuple):
    """The boundaries of the pieces.

    With `smallest`, pieces start at that size and grow, so that a slow function returns early.
    """

    start: int
    stop: int | None  # None for the end of the list, which is not counted in advance
    size: int
    smallest: int | None = None

    def _size_at(self, cut: int) -> int:
        return min(self.size, max(self.smallest or self.size, (cut - self.start) // _RAMP))

    def after(self, cut: int, rows: int = 1) -> int:
        """Return the first cut that is at least `rows` past this one, or the stop."""
        goal = cut + rows
        while cut < goal and (size := self._size_at(cut)) < self.size:
            cut += size
        if cut < goal:
            cut += -(-(goal - cut) // self.size) * self.size
        return cut if self.stop is None else min(cut, self.stop)

    def pieces(self, first: int | None = None, end: int | None = None) -> Iterator[tuple[int, int]]:
        """Yield the pieces between two cuts; by default, all of them."""
        at = self.start if first is None else first
        while (end is None or at < end) and (after := self.after(at)) > at:
            yield at, after
            at = after


class TaskSizer:
    """Groups consecutive pieces into tasks that should take about `seconds` each.

    It uses the clock, so it decides only who does a piece, and never where a piece is cut.
    """

    def __init__(self, cuts: Cuts, first: int, seconds: float, most_rows: float = math.inf) -> None:
        self._cuts, self._next, self._seconds, self._most_rows = cuts, first, seconds, most_rows
        self._rows = 1

    def next_task(self, workers: int) -> tuple[int, int] | None:
        """Return the next task's ranks. The last tasks shrink so that `workers` end together."""
        first, stop, rows = self._next, self._cuts.stop, self._rows
        if stop is not None and first >= stop:
            return None
        if stop is not None and workers:
            rows = max(1, min(rows, (stop - first) // (2 * workers)))
        self._next = self._cuts.after(first, rows)
        return first, self._next

    def note(self, rows: int, seconds: float) -> None:
        """Adjust the size of tasks, given that one of `rows` rows took `seconds`."""
        if rows:
            growth = min(4, self._seconds / max(seconds, 1e-9))
            self._rows = max(1, int(min(rows * growth, self._most_rows)))
