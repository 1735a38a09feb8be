"""Forecasts a running rule from its own levels, which are the best trial that there is."""

import math
from collections.abc import Callable
from itertools import pairwise

from .._runtime import costs
from .._runtime.work import Meter
from .plans import Cost

_SPAN = 2  # growth is measured over so many levels, since odd and even ones may differ


class LevelMeter(Meter):
    """A meter that hands `review` a forecast after each level, once the levels are large."""

    def __init__(self, budget: float, review: Callable[["LevelMeter", Cost], None]) -> None:
        super().__init__(budget)
        self._review, self._left = review, -1
        self._marks = [0.0]  # the work at the start of the rule, and after each level

    def note_level(self, levels_left: int) -> None:
        if levels_left != self._left - 1:  # another rule has begun
            self._marks = []
        self._left = levels_left
        self._marks.append(self.work)
        own = self.work - self._marks[0]
        if own > costs.EARLY_LOOK and len(self._marks) > 2:
            ahead = _work_ahead([b - a for a, b in pairwise(self._marks)], levels_left)
            # A rule keeps its edges, so its memory grows with its work.
            self._review(self, Cost(self.work + ahead, self.peak_bytes * (1 + ahead / own)))


def _work_ahead(levels: list[float], left: int) -> float:
    """Let the growth slow down as it has. Once it has stopped, the levels stay as they are."""
    span = _SPAN if len(levels) > 2 * _SPAN else 1
    *earlier, before, last = (math.log(max(each, 1)) for each in levels[::-span][:3][::-1])
    growth = (last - before) / span
    slowing = max(0, ((before - earlier[0]) / span - growth) / span) if earlier else 0
    total = 0.0
    for _ in range(left):
        growth = max(0, growth - slowing) if growth > 0 else growth
        last = min(last + growth, 600)
        total += math.exp(last)
    return total
