"""Forecasts what a plan costs at length n, from trials of it at shorter ones."""

import math
from collections.abc import Hashable
from functools import lru_cache

from .._runtime import checks, costs
from .._runtime.memory import PastALimit
from .._runtime.progress import hiding_bars
from .._runtime.work import Meter
from .plans import UNKNOWN, Cost, Trial

_FIRST_LENGTH = 5
_WORK_STEP = 3  # the factor in work from one trial to the next
_LENGTH_STEP = 1.3  # the largest factor in length between trials
_TRIALS_TO_FIT = 3
# From about this length, masks and sizes take another word, which raises the fitted power.
_LONG, _STEP_IN_WIDTH = 30, 0.25


@lru_cache(maxsize=256)
def _remembered(key: Hashable) -> dict[int, tuple[Cost, float] | float]:
    """Return a trial's cost and use of limits at each length, or the budget that it passed."""
    return {}


def forget() -> None:
    _remembered.cache_clear()


class Growth:
    """The forecast of one trial, within one call of the planner.

    A remembered trial is charged as if it ran again, so no choice depends on earlier calls.
    """

    def __init__(self, trial: Trial, n: int) -> None:
        self._trial, self._n = trial, n
        self._costs: dict[int, Cost] = {}
        self._limit_used: dict[int, float] = {}
        self.lacks_memory = False
        self._length = min(n, max(_FIRST_LENGTH, trial.settled))
        self.spent = self._last_work = 0.0
        self.next_work = trial.setup_work + self._length * trial.level_work

    def at(self, n: int) -> Cost:
        return self._kernel_cost(n).plus(n * self._trial.level_work)

    @property
    def is_informative(self) -> bool:
        """Whether the last trial took long enough to show the growth."""
        return self._last_work >= costs.INFORMATIVE_TRIAL

    @property
    def longest(self) -> int:
        """The length at which a fixed limit would be passed, if its use grows as it has."""
        if len(self._limit_used) >= _TRIALS_TO_FIT:
            (x0, y0), _, (x1, y1) = [*self._limit_used.items()][-3:]
            if y1 > y0:
                return round(x1 + (1 - y1) * (x1 - x0) / (y1 - y0))
        return checks.MAX_N

    def _kernel_cost(self, n: int) -> Cost:
        known = self._costs
        if known and n <= max(known):
            return known[min(length for length in known if length >= n)]
        lengths = [length for length in known if length >= self._trial.settled]
        if len(lengths) < _TRIALS_TO_FIT:
            return UNKNOWN
        # Neighbouring lengths would show more noise than growth.
        crowded = len(lengths) >= 5 and lengths[-1] - lengths[-3] < 4
        lengths = lengths[-5::2] if crowded else lengths[-3:]
        figures = zip(*(known[length] for length in lengths), strict=True)
        return Cost(*(_extend(lengths, figure, n) for figure in figures))

    def try_next(self, most_work: float) -> None:
        length, trial = self._length, self._trial
        self.spent += length * trial.level_work + (0 if self.spent else trial.setup_work)
        try:
            cost = self._measure(length, most_work)
        except MemoryError as error:
            self.next_work, self.lacks_memory = math.inf, not isinstance(error, PastALimit)
            return
        self._last_work = most_work if cost is None else cost.work
        if cost is None:
            self.spent += most_work
            self.next_work = 4 * most_work
            return
        self._costs[length] = cost
        self.spent += cost.work
        self._length = following = self._after(length, cost)
        expected = self._kernel_cost(following).work
        expected = _WORK_STEP * cost.work if expected == math.inf else expected
        self.next_work = expected + following * trial.level_work if length < self._n else math.inf

    def _measure(self, length: int, most_work: float) -> Cost | None:
        remembered = _remembered(self._trial.key)
        known = remembered.get(length, 0.0)
        if not isinstance(known, tuple) and known < most_work:
            known = most_work
            with hiding_bars(), Meter(most_work) as meter:
                rows = self._trial.run(length)
                known = Cost(meter.work, meter.peak_bytes, min(rows, 10**300)), meter.limit_used
            remembered[length] = known
        if not isinstance(known, tuple) or known[0].work > most_work:
            return None
        cost, self._limit_used[length] = known
        return cost

    def _after(self, length: int, cost: Cost) -> int:
        far_to_go = length < 10 and self._n >= 16
        following = length + (2 if far_to_go else 1)
        affordable = _WORK_STEP * cost.work + length * self._trial.level_work
        while (
            following < min(self._n, _LENGTH_STEP * length)
            and self._kernel_cost(following + 1).work < affordable
        ):
            following += 1
        return min(following, self._n)


def _extend(lengths: list[int], figures: tuple[float, ...], n: int) -> float:
    """Fit C · n^a · e^(bn) to three points, with neither a nor b negative."""
    x0, x1, x2 = lengths
    y0, y1, y2 = (math.log(max(figure, 1)) for figure in figures)
    if y2 <= y1:
        return figures[2]
    u1, u2 = math.log(x1 / x0), math.log(x2 / x1)
    bend = (y2 - y1) / u2 - (y1 - y0) / u1 - _STEP_IN_WIDTH * (x0 >= _LONG)
    b = bend / ((x2 - x1) / u2 - (x1 - x0) / u1)
    b = min(max(b, 0), (y2 - y1) / (x2 - x1))
    a = (y2 - y1 - b * (x2 - x1)) / u2
    return math.exp(min(600, y2 + a * math.log(n / x2) + b * (n - x2)))
