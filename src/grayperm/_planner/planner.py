"""Chooses the plan that seems least work, runs it, and chooses again if it overruns."""

import math
from collections.abc import Callable, Iterator
from types import ModuleType
from typing import Any, NamedTuple, TypeVar

from .._runtime import costs, memory
from .._runtime.checks import OutOfReach
from .._runtime.progress import announce, progress_bar
from .._runtime.work import Meter
from .jobs import Job
from .plans import Cost, Plan
from .refusals import can_be_suggested, refusal, rounded, wanting_memory
from .search import Option, PlanSearch

T = TypeVar("T")
U = TypeVar("U")
_UNITS = [("days", 86_400), ("hours", 3600), ("minutes", 60), ("seconds", 1)]


class PlanSummary(NamedTuple):
    plan: Plan[Any]
    cost: Cost

    def __str__(self) -> str:
        seconds, time = self.cost.work / 1e9, "a moment"
        for unit, size in reversed(_UNITS):
            time = f"about {seconds / size:.0f} {unit} of one core" if seconds >= 2 * size else time
        space = memory.format_bytes(rounded(self.cost.peak_bytes))
        return f"{self.plan.action}, in {time} and {space}"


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
                yield from (plan._replace(method=name) for plan in offer(job, self))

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
        """Return the plan that `solve` would start with, and its forecast."""
        choosing = _Choosing(self, job)
        if option := choosing.first():
            return PlanSummary(option.plan, option.cost)
        raise self._refusal(choosing)

    def can_suggest(self, job: Job[Any], most_work: float = math.inf) -> bool:
        """Return whether a job is so safely within reach that a message may suggest it."""
        option = _Choosing(self, job, min(most_work, costs.SUGGESTED_WORK)).first()
        return option is not None and can_be_suggested(option.cost, memory.available())

    def _refusal(self, choosing: "_Choosing") -> OutOfReach:
        def search_at(n: int) -> tuple[PlanSearch, Option | None]:
            other = _Choosing(self, choosing.search.job.at_length(n, self.solve))
            return other.search, other.first()

        return refusal(choosing.search, search_at)


class _Choosing:
    """The choice of a plan for one job. It shares no state with other calls."""

    def __init__(self, planner: Planner, job: Job[Any], most_work: float = math.inf) -> None:
        self._job, self._unseen, self._most_work = job, planner.candidates(job), most_work
        self.search = PlanSearch(job, planner.plans)

    def answers(self, then: Callable[[Any], U]) -> Iterator[U]:
        """Yield the answer, or nothing if the job is out of reach."""
        option = self.first()
        while option:
            announce(PlanSummary(option.plan, option.cost))
            try:
                with Meter(self._budget(option)) as meter:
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
                    yield answer
                    return
                self.search.wasted += min(meter.work, meter.budget)
                option.least_work = max(2 * meter.budget, meter.expected)
            option.update()
            option = self._cheapest()

    def first(self) -> Option | None:
        return self._trivial() or self._cheapest()

    def _trivial(self) -> Option | None:
        """Return the first plan that is too cheap to be worth comparing with later ones."""
        short = self._job.n <= costs.SHORT_LENGTH and self._most_work == math.inf
        for plan in self._unseen:
            option = self.search.add(plan)
            if option.cost.work < costs.TRIVIAL_WORK and not option.is_past_a_limit:
                return option
            if short:
                option.cost = Cost(costs.SHORT_LENGTH_WORK / 2)
                return option
        return None

    def _budget(self, option: Option) -> float:
        """Return a run's budget: less if another plan is close, or if it had no trial."""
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
        while not again.fits(room) and (trial := alone.next_trial(room)):
            alone.take(trial)
        return again.fits(room)


def _is_large(cost: Cost) -> bool:
    return memory.UNCHECKED_BYTES < cost.peak_bytes < math.inf
