"""Chooses the plan that seems least work, runs it, and chooses again if it overruns."""

import contextlib
import math
from collections.abc import Callable, Iterator
from functools import partial
from types import ModuleType
from typing import Any

from .._runtime import costs, forecasts, memory
from .._runtime.checks import OutOfReach
from .._runtime.progress import listening, progress_bar
from .._runtime.types import T, U
from .._sets.members import Members
from .jobs import Count, Job
from .plans import Cost, Plan
from .refusals import can_be_suggested, refusal, wanting_memory
from .runs import LevelMeter, PlanSummary, Settled, Watcher
from .search import Option, PlanSearch


class Planner:
    """Chooses among methods, each of which is a module.

    A method's table PLANS maps each type of job that it does to a function that yields plans. Its
    function `applies` first rules out the jobs of those types that it has nothing to offer for.
    """

    def __init__(self, *methods: ModuleType) -> None:
        self.methods = {method.__name__.rpartition(".")[2]: method for method in methods}

    def plans(self, job: Job[T]) -> Iterator[Plan[T]]:
        """Yield the plans that the methods offer. A method may build on another job's."""
        for name, method in self.methods.items():
            offer = next(filter(None, map(method.PLANS.get, type(job).__mro__)), None)
            if offer and method.applies(job):
                yield from (plan._replace(method=plan.method or name) for plan in offer(job, self))

    def candidates(self, job: Job[T]) -> Iterator[Plan[T]]:
        """Return the plans to choose from. Tests override this to force one method."""
        return self.plans(job)

    def solve(self, job: Job[T]) -> T:
        return self.solve_and(job, lambda answer: answer)

    def solve_and(self, job: Job[T], then: Callable[[T], U]) -> U:
        """Solve a job and apply `then` to the answer, under the same meter."""
        choosing = _Choosing(self, job)
        for answer in choosing.answers(then):
            return answer
        raise self._refusal(choosing)

    def solve_within(self, job: Job[T], most_work: float) -> T | None:
        """Return the answer, or None unless it seems to cost less than `most_work`."""
        return next(_Choosing(self, job, most_work).answers(lambda answer: answer), None)

    def summary(self, job: Job[Any]) -> PlanSummary:
        """Return the plan that `solve` would settle on, and its forecast.

        It takes the same first steps as `solve`, so the two give one verdict.
        """
        choosing = _Choosing(self, job, only_looks=True)
        with contextlib.suppress(Settled):
            if not any(True for _ in choosing.answers(lambda answer: answer)):
                raise self._refusal(choosing)
        assert choosing.watcher.latest
        return choosing.watcher.latest

    def can_suggest(self, job: Job[Any], most_work: float = math.inf) -> bool:
        """Return whether a job is so safely within reach that a message may suggest it."""
        option = _Choosing(self, job, min(most_work, costs.SUGGESTED_WORK)).first()
        return option is not None and can_be_suggested(option.cost, memory.available())

    def _refusal(self, choosing: "_Choosing") -> OutOfReach:
        def search_at(n: int) -> tuple[PlanSearch, Option | None]:
            other = _Choosing(self, choosing.search.job.at_length(n, self.solve))
            return other.search, other.first()

        return refusal(choosing.search, search_at, partial(self._count, choosing.search.job.given))

    def _count(self, members: Members, n: int) -> int | None:
        with listening(lambda summary: None):  # this is none of the work that was asked for
            return self.solve_within(Count(members, n), costs.EARLY_LOOK)


class _Choosing:
    """The choice of a plan for one job. It shares no state with other calls."""

    def __init__(
        self, planner: Planner, job: Job[Any], most_work: float = math.inf, only_looks: bool = False
    ) -> None:
        self._job, self._unseen, self._most_work = job, planner.candidates(job), most_work
        self.search = PlanSearch(job, planner.plans)
        self._is_forced = most_work == math.inf and forecasts.are_ignored()
        self.watcher = Watcher(job, self._is_forced, only_looks)

    def answers(self, then: Callable[[Any], U]) -> Iterator[U]:
        """Yield the answer, or nothing if the job is out of reach."""
        option = self.first() or self._against_the_forecasts()
        while option:
            try:
                self.watcher.start(option)
                with LevelMeter(
                    self._budget(option), partial(self.watcher.review, option)
                ) as meter:
                    answer = then(option.plan.run())
            except memory.AnswerTooLarge as error:
                raise MemoryError(*error.args) from None
            except memory.PastALimit as error:
                option.passed_limit = str(error)
            except MemoryError:
                option.ran_out_of_memory = True
                if self._job.is_repeatable:
                    return
            except OutOfReach:
                if not option.plan.subjobs:
                    raise
                option.least_work = option.limit
            else:
                if not meter.overran:
                    self.watcher.note_success(option, meter)
                    yield answer
                    return
                self.search.wasted += min(meter.work, meter.budget)
                if not option.is_against_its_forecast:
                    option.least_work = max(2 * meter.budget, meter.expected)
            option.update()
            option = self._cheapest() or self._against_the_forecasts()

    def _against_the_forecasts(self) -> Option | None:
        """Return a plan to run although none seems to fit.

        Forecasts fail where growth stops, so the cheapest rule gets a few seconds to show that.
        """
        options = [option for option in self.search.ranked() if not option.ran_out_of_memory]
        if self._most_work < math.inf:
            return None
        if not self._is_forced:
            if any(option.is_against_its_forecast for option in self.search.options):
                return None
            if self._job.members.single_pattern:  # such a class never stops growing
                return None
            options = [each for each in options if each.plan.has_levels and not each.lacks_memory]
            options = [each for each in options if not each.is_past_a_limit]
        for option in options:
            is_able = self._job.n <= option.plan.longest and not option.passed_limit
            if is_able and not option.is_against_its_forecast:
                option.is_against_its_forecast = True
                return option
        return None

    def first(self) -> Option | None:
        return self._trivial() or self._cheapest()

    def _trivial(self) -> Option | None:
        """Return the first plan that is too cheap to be worth comparing with later ones."""
        short = self._job.n <= costs.SHORT_LENGTH and self._most_work == math.inf
        for plan in self._unseen:
            option = self.search.add(plan)
            if option.cost.work < costs.TRIVIAL_WORK and not option.is_past_a_limit:
                return option
            if short and not plan.is_tentative:
                option.cost = Cost(costs.SHORT_LENGTH_WORK / 2)
                return option
        return None

    def _budget(self, option: Option) -> float:
        """Return a run's budget: less if another plan is close, or if it had no trial."""
        if option.is_against_its_forecast:
            return math.inf if self._is_forced else 3 * costs.CLOSE_LOOK
        ours = max(option.cost.work, costs.TRIVIAL_WORK)
        rivals = (other for other in self.search.options if other is not option)
        others = (other.cost.work for other in rivals if other.fits(costs.LARGEST_MEMORY))
        next_best = min([self._most_work, option.limit, *others]) if option.forecaster else ours
        return min(costs.MOST_OVERRUN * ours, 2 * max(ours, next_best))

    def _cheapest(self) -> Option | None:
        search = self.search
        for plan in self._unseen:
            search.add(plan)
        room = math.inf  # free memory is slow to read, and seldom matters
        with progress_bar(desc="choosing a method", unit=" trials", delay=1, leave=False) as bar:
            while True:
                if room == math.inf and any(_is_large(option.cost) for option in search.options):
                    room = memory.available()
                # A seed must draw the same rows on every machine, so memory may refuse but not
                # choose.
                deciding = costs.LARGEST_MEMORY if self._job.is_repeatable else room
                if not (trial := search.next_trial(deciding, self._most_work)):
                    break
                search.take(trial)
                bar.update()
        best = search.best(deciding)
        if best is None or best.cost.work >= self._most_work:
            return None
        if not (best.fits(room) or self._fits_on_a_closer_look(best, room)):
            return None
        quicker = (option.cost.work for option in wanting_memory(search, room))
        bearable = min(
            (0 if w == math.inf else costs.FAR_LONGER * w for w in quicker), default=None
        )
        return (
            best
            if bearable is None or best.cost.work < max(bearable, costs.SUGGESTED_WORK)
            else None
        )

    def _fits_on_a_closer_look(self, option: Option, room: float) -> bool:
        """Refine one plan's forecast of memory, without affecting the choice of plan."""
        alone = PlanSearch(self._job, lambda job: iter(()))
        again = alone.add(option.plan)
        # A forecast from the first few trials may fit by chance, so it is checked to the end.
        while trial := alone.next_trial(0):
            alone.take(trial)
        option.closer_cost = again.cost
        return again.fits(room)


def _is_large(cost: Cost) -> bool:
    return memory.UNCHECKED_BYTES < cost.peak_bytes < math.inf
