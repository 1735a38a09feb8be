"""Watches the plans that run for one job: says what each will cost, and stops a hopeless one.

A running rule is forecast from its own levels, which are the best trial that there is.
"""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

from .._runtime import checks, costs, memory, work
from .._runtime.forecasts import LongWorkWarning, format_duration
from .._runtime.progress import announce
from .._runtime.work import Meter
from .jobs import Job
from .plans import Cost, Plan
from .refusals import rounded
from .search import Option

_HOPELESS = 1000  # times the limits, for a run that was forecast not to fit
_FAR_PAST = 100  # times the limits, for one that was forecast to fit
_LARGE_RULE = 2e8  # bytes; the forecast of a larger rule is checked against its levels
_TRUSTED_WORK = 1e9  # a summary runs a plan that is forecast to take less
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


class PlanSummary(NamedTuple):
    plan: Plan[Any]
    cost: Cost

    def __str__(self) -> str:
        seconds = self.cost.work / 1e9
        time = f"about {format_duration(seconds)} of one core" if seconds >= 2 else "a moment"
        space = memory.format_bytes(rounded(self.cost.peak_bytes))
        return f"{self.plan.action}, in {time} and {space}"


class Settled(Exception):
    """A summary has seen enough of a run."""


class Watcher:
    """Follows the runs for one job. With `only_looks`, it raises Settled once the cost is clear."""

    def __init__(self, job: Job[Any], is_forced: bool, only_looks: bool) -> None:
        self._job, self._is_forced, self._only_looks = job, is_forced, only_looks
        self.latest: PlanSummary | None = None
        self._has_warned = False

    def start(self, option: Option) -> None:
        """Say what a plan will cost, unless its run is about to show that better."""
        plan, cost = option.plan, option.closer_cost or option.cost
        if plan.is_tentative or option.is_against_its_forecast:
            return
        is_doubtful = plan.has_levels and cost.peak_bytes > _LARGE_RULE
        if is_doubtful or (plan.subjobs and not self._only_looks):
            self.latest = PlanSummary(plan, cost)
            if not self._only_looks:
                announce(self.latest)
        else:
            self._go_ahead(plan, cost, cost.work > _TRUSTED_WORK)

    def note_success(self, option: Option, meter: Meter) -> None:
        # A forecast may include work that comes after the run, such as writing rows.
        is_refuted = option.is_against_its_forecast or option.cost.peak_bytes > _LARGE_RULE
        least = 0 if is_refuted else option.cost.work
        self.latest = PlanSummary(option.plan, Cost(max(least, meter.work), meter.peak_bytes))
        if option.plan.is_tentative and not self._only_looks:
            self._go_ahead(option.plan, self.latest.cost, True)

    def _go_ahead(self, plan: Plan[Any], cost: Cost, is_settled: bool) -> None:
        self.latest = summary = PlanSummary(plan, cost)
        if self._only_looks:
            if is_settled:
                raise Settled
        elif not (announce(summary) or self._has_warned) and cost.work > costs.WARNED_WORK:
            self._has_warned = True
            checks.warn(f"this call {summary}", LongWorkWarning)

    def review(self, option: Option, meter: Meter, seen: Cost) -> None:
        """Stop a run whose levels grow towards a limit, and let any other go on."""
        if not option.plan.has_levels:
            return
        excess = max(
            seen.work / option.limit, seen.peak_bytes / (memory.available() + meter.peak_bytes + 1)
        )
        is_close, forecast = meter.work > costs.CLOSE_LOOK, option.closer_cost or option.cost
        if option.is_against_its_forecast:
            if excess > (1 if is_close else _HOPELESS) and not self._is_forced:
                meter.budget = 0
                work.expect(seen.work)
            if is_close:
                meter.budget = max(meter.budget, option.limit)
                self._go_ahead(option.plan, seen, True)
        elif is_close:
            # Trials see only a corner of a matrix, and none of a condition on a late position.
            if excess > _FAR_PAST and self._job.members.entry_conditions and not self._is_forced:
                option.seen, option.is_against_its_forecast, meter.budget = seen, True, 0
                work.expect(seen.work)
            if not self._job.members.entry_conditions:
                # Late levels may shrink, which the early ones do not show.
                seen = min(seen, max(forecast, Cost(2 * meter.work, 2 * meter.peak_bytes)))
            self._go_ahead(option.plan, seen, True)
