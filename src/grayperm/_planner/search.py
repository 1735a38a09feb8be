"""The search for a job's cheapest plan: which forecast gets the next trial, and when to stop."""

import math
from collections.abc import Callable, Hashable, Iterator
from typing import Any, NamedTuple, TypeAlias

from .._runtime import checks, costs
from .growth import Growth
from .jobs import Job
from .plans import UNKNOWN, Cost, Plan

PlansOf: TypeAlias = Callable[[Job[Any]], Iterator[Plan[Any]]]


class Option:
    """A plan, with what is known of it so far."""

    def __init__(
        self, plan: Plan[Any], forecaster: "Growth | SubjobGrowth | None", job: Job[Any]
    ) -> None:
        self.plan, self.forecaster, self._n = plan, forecaster, job.n
        self.limit = min(plan.limit, job.limit)
        # These are set when a run fails.
        self.least_work, self.ran_out_of_memory, self.passed_limit = 0.0, False, ""
        self.seen: Cost | None = None  # the forecast from the levels of a run
        self.closer_cost: Cost | None = None  # from further trials, which do not affect the choice
        self.is_against_its_forecast = False  # it has been run although it seemed not to fit
        self.update()

    def at(self, n: int) -> Cost:
        """Forecast the cost at n, ignoring the limit on length."""
        cost = self.plan.cost(self.forecaster.at if self.forecaster else lambda _: UNKNOWN, n)
        return cost._replace(work=max(cost.work, costs.HELD_BYTE * cost.peak_bytes))

    def update(self) -> None:
        cost, forecaster = self.seen or self.at(self._n), self.forecaster
        self.cost = cost._replace(work=max(cost.work, self.least_work))
        self.longest = min(self.plan.longest, forecaster.longest if forecaster else checks.MAX_N)

    @property
    def lacks_memory(self) -> bool:
        return self.ran_out_of_memory or bool(self.forecaster and self.forecaster.lacks_memory)

    @property
    def is_past_a_limit(self) -> bool:
        return self._n > self.longest or bool(self.passed_limit)

    def allows(self, cost: Cost, room: float) -> bool:
        return cost.work < self.limit and costs.MEMORY_MARGIN * cost.peak_bytes < room

    def fits(self, room: float) -> bool:
        has_failed = self.is_past_a_limit or self.lacks_memory or self.is_against_its_forecast
        return self.allows(self.cost, room) and not has_failed


class NextTrial(NamedTuple):
    forecaster: "Growth | SubjobGrowth"
    most_work: float


class PlanSearch:
    """The search for one call's plan. `wasted` is the work of the runs that overran."""

    def __init__(self, job: Job[Any], plans_of: PlansOf) -> None:
        self.job, self._plans_of = job, plans_of
        self.options: list[Option] = []
        self._growths: dict[Hashable, Growth] = {}
        self.wasted = 0.0

    def add(self, plan: Plan[Any]) -> Option:
        forecaster: Growth | SubjobGrowth | None = None
        if plan.subjobs:
            forecaster = SubjobGrowth(
                [PlanSearch(subjob, self._plans_of) for subjob in plan.subjobs]
            )
        elif plan.trial:
            longest = min(self.job.n, plan.longest)
            forecaster = self._growths.setdefault(plan.trial.key, Growth(plan.trial, longest))
        self.options.append(Option(plan, forecaster, self.job))
        return self.options[-1]

    def add_all(self) -> None:
        for plan in self._plans_of(self.job):
            self.add(plan)

    @property
    def spent(self) -> float:
        return sum(each.spent for each in _forecasters(self.options))

    def ranked(self) -> list[Option]:
        return sorted(self.options, key=lambda option: option.cost.work)

    def best(self, room: float) -> Option | None:
        return next((option for option in self.ranked() if option.fits(room)), None)

    def next_trial(self, room: float, most_work: float = math.inf) -> NextTrial | None:
        """Choose the next trial, if it costs a small share of the work that it could save."""
        best = self.best(room)
        least = min(most_work, best.cost.work if best else math.inf)
        small = min(costs.SMALL_SEARCH_SHARE * least, costs.SMALL_SEARCH)
        earned = max(small, costs.SEARCH_SHARE * least) + self.wasted / 2
        budget = min(earned, costs.LONGEST_SEARCH)
        queue = _forecasters(self._by_promise(is_refusing=least == math.inf))

        left = budget - self.spent
        trials = {
            each: (each.spent + each.next_work) * place
            for place, each in enumerate(queue, 1)
            if each.next_work < left
        }
        if trials:
            return _next_trial(min(trials, key=trials.__getitem__), left)
        # A plan may have taken the lead on tiny trials, just as the budget ran out. Try it further.
        for leader in queue[:1] + _forecasters([best] if best else []):
            if leader.next_work < (left := costs.LEADER_SHARE * budget - leader.spent):
                return _next_trial(leader, left)
        if least > costs.LONGEST_WORK:
            for each in queue:
                if not each.is_informative and each.next_work < costs.LONGEST_SEARCH / 10:
                    return _next_trial(each, costs.LONGEST_SEARCH)
        return None

    def _by_promise(self, is_refusing: bool) -> list[Option]:
        """Order the plans for trials: the cheapest, then those without a forecast, then the rest.

        A plan that is past its limit on length matters only for the wording of a refusal.
        """
        ranked = self.ranked()
        able = [option for option in ranked if self.job.n <= option.plan.longest]
        able[1:] = sorted(able[1:], key=lambda option: option.cost.work < math.inf)
        return able + ranked if is_refusing else able

    def take(self, trial: NextTrial) -> None:
        trial.forecaster.try_next(trial.most_work)
        for option in self.options:
            if option.forecaster is trial.forecaster:
                option.update()


def _forecasters(options: list[Option]) -> "list[Growth | SubjobGrowth]":
    return [*dict.fromkeys(option.forecaster for option in options if option.forecaster)]


def _next_trial(forecaster: "Growth | SubjobGrowth", left: float) -> NextTrial:
    return NextTrial(forecaster, min(left, costs.MOST_OVERRUN * forecaster.next_work))


class SubjobGrowth:
    """Forecasts a plan that solves other jobs, with the interface of Growth."""

    def __init__(self, searches: list[PlanSearch]) -> None:
        self._searches = searches
        self._leaders: list[Option | None] = [None]
        self._next: tuple[PlanSearch, NextTrial] | None = None
        self.spent, self.next_work = 0.0, costs.LISTED_PLANS * len(searches)

    def at(self, n: int) -> Cost:
        found = [leader.at(n) if leader else UNKNOWN for leader in self._leaders]
        return Cost(sum(cost.work for cost in found), max(cost.peak_bytes for cost in found))

    @property
    def longest(self) -> int:
        return min(leader.longest if leader else checks.MAX_N for leader in self._leaders)

    @property
    def lacks_memory(self) -> bool:
        return any(leader and leader.lacks_memory for leader in self._leaders)

    @property
    def is_informative(self) -> bool:
        forecasters = _forecasters([leader for leader in self._leaders if leader])
        return self.spent > 0 and all(each.is_informative for each in forecasters)

    def try_next(self, most_work: float) -> None:
        if self._next:
            search, (forecaster, its_most) = self._next
            search.take(NextTrial(forecaster, min(most_work, its_most)))
        else:
            for search in self._searches:
                search.add_all()
        room, searches = costs.LARGEST_MEMORY, self._searches
        self._leaders = [each.best(room) or next(iter(each.ranked()), None) for each in searches]
        self.spent = sum(costs.LISTED_PLANS + each.spent for each in searches)
        dearest_first = sorted(
            zip(searches, self._leaders, strict=True),
            key=lambda pair: -pair[1].cost.work if pair[1] else 0,
        )
        trials = ((each, trial) for each, _ in dearest_first if (trial := each.next_trial(room)))
        self._next = next(trials, None)
        self.next_work = self._next[1].forecaster.next_work if self._next else math.inf
