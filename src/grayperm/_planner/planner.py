"""Chooses the plan that seems least work, runs it, and chooses again if it overruns."""

import math
from collections.abc import Callable, Hashable, Iterator
from typing import Any, NamedTuple, TypeVar

from .._runtime import costs, memory
from .._runtime.checks import OutOfReach
from .._runtime.late import load
from .._runtime.progress import announce, progress_bar
from .._runtime.work import Meter
from .growth import Growth
from .jobs import Job
from .plans import UNKNOWN, Cost, Plan

T = TypeVar("T")
U = TypeVar("U")
_UNITS = [("days", 86_400), ("hours", 3600), ("minutes", 60), ("seconds", 1)]


class Outlook(NamedTuple):
    plan: Plan[Any]
    cost: Cost

    def __str__(self) -> str:
        seconds, time = self.cost.work / 1e9, "a moment"
        for unit, size in reversed(_UNITS):
            time = f"about {seconds / size:.0f} {unit} of one core" if seconds >= 2 * size else time
        space = memory.spell_bytes(int(float(f"{max(self.cost.peak_bytes, 1e6):.1g}")))
        return f"{self.plan.action}, in {time} and {space}"


class _Option:
    def __init__(self, plan: Plan[Any], growth: Growth | None, job: Job[Any]) -> None:
        self.plan, self.growth, self._n = plan, growth, job.n
        self.limit = min(plan.limit, job.limit)
        self.least_work = 0.0  # as a run has shown
        self.update()

    def at(self, n: int) -> Cost:
        if n > self.plan.longest:
            return UNKNOWN
        return self.plan.cost(self.growth.at if self.growth else lambda _: UNKNOWN, n)

    def update(self) -> None:
        cost = self.at(self._n)
        self.cost = cost._replace(work=max(cost.work, self.least_work))

    def fits(self, room: float, n: int | None = None) -> bool:
        cost = self.cost if n is None else self.at(n)
        return cost.work < self.limit and costs.MEMORY_MARGIN * cost.peak_bytes < room


class Planner:
    """Each of `methods` is a module of the package, with a test of the jobs that may concern it.

    Its table PLANS has, for each type of job that it does, a function that yields the plans.
    """

    def __init__(self, package: str, **methods: Callable[[Job[Any]], bool]) -> None:
        self._package, self.methods = package, methods
        self._tables: dict[str, dict[type, Callable[..., Iterator[Plan[Any]]]]] = {}

    def plans(self, job: Job[T]) -> Iterator[Plan[T]]:
        """What the methods offer. One that builds on another job's plans asks for them here."""
        for name, concerns in self.methods.items():
            if concerns(job):
                if name not in self._tables:
                    self._tables[name] = load(f"{self._package}.{name}").PLANS
                offers = map(self._tables[name].get, type(job).__mro__)
                if offer := next(filter(None, offers), None):
                    yield from (plan._replace(method=name) for plan in offer(job, self))

    def candidates(self, job: Job[T]) -> Iterator[Plan[T]]:
        """What is chosen from. A test narrows this, to ask for a method."""
        return self.plans(job)

    def solve(self, job: Job[T]) -> T:
        return self.solve_and(job, lambda answer: answer)

    def solve_and(self, job: Job[T], then: Callable[[T], U]) -> U:
        """What `then` makes of the answer, as part of the same work."""
        choosing = _Choosing(job, self.candidates(job))
        for answer in choosing.answers(then):
            return answer
        raise choosing.refusal()

    def solve_within(self, job: Job[T], most_work: float) -> T | None:
        """The answer, or None unless that seems less work than so much."""
        choosing = _Choosing(job, self.candidates(job), most_work)
        return next(choosing.answers(lambda answer: answer), None)

    def outlook(self, job: Job[Any]) -> Outlook:
        """How `solve` would begin."""
        choosing = _Choosing(job, self.candidates(job))
        if option := choosing.trivial() or choosing.cheapest():
            return Outlook(option.plan, option.cost)
        raise choosing.refusal()

    def can_name(self, job: Job[Any], most_work: float = math.inf) -> bool:
        """Whether the job is so far within reach that it may be offered instead of another."""
        choosing = _Choosing(job, self.candidates(job), min(most_work, costs.NAMED_WORK))
        option = choosing.trivial() or choosing.cheapest()
        return option is not None and _can_be_named(option.cost, memory.available())


class _Choosing:
    """The choices for one job. Nothing in it is shared with another call."""

    def __init__(
        self, job: Job[Any], plans: Iterator[Plan[Any]], most_work: float = math.inf
    ) -> None:
        self._job, self._unseen, self._most_work = job, plans, most_work
        self._options: list[_Option] = []
        self._growths: dict[Hashable, Growth] = {}
        self._wasted = 0.0  # on runs that overran

    def answers(self, then: Callable[[Any], U]) -> Iterator[U]:
        """One, or none if the job is out of reach."""
        option = self.trivial()
        while option := option or self.cheapest():
            announce(Outlook(option.plan, option.cost))
            try:
                with Meter(self._allowance(option)) as meter:
                    answer = then(option.plan.run())
            except memory.AnswerTooLarge as error:
                raise MemoryError(*error.args) from None
            except MemoryError:
                if self._job.is_repeatable:
                    return
                option.least_work = math.inf
            else:
                if not meter.overran:
                    yield answer
                    return
                self._wasted += min(meter.work, meter.allowance)
                option.least_work = max(2 * meter.allowance, meter.expected)
            option.update()
            option = None

    def trivial(self) -> _Option | None:
        """The first plan that is not worth comparing with those after it."""
        short = self._job.n <= costs.SHORT_LENGTH and self._most_work == math.inf
        for plan in self._unseen:
            option = self._add(plan)
            if option.cost.work < costs.TRIVIAL_WORK:
                return option
            if short:
                option.cost = Cost(costs.SHORT_LENGTH_WORK / 2)
                return option
        return None

    def _add(self, plan: Plan[Any]) -> _Option:
        growth = None
        if plan.trial:
            longest = min(self._job.n, plan.longest)
            growth = self._growths.setdefault(plan.trial.key, Growth(plan.trial, longest))
        self._options.append(_Option(plan, growth, self._job))
        return self._options[-1]

    def _allowance(self, option: _Option) -> float:
        """Less where another plan would soon be the better, or the estimate rests on no trial."""
        ours = max(option.cost.work, costs.TRIVIAL_WORK)
        others = (other.cost.work for other in self._options if other is not option)
        next_best = min([self._most_work, option.limit, *others]) if option.growth else ours
        return min(costs.MOST_OVERRUN * ours, 2 * max(ours, next_best))

    def cheapest(self) -> _Option | None:
        for plan in self._unseen:
            self._add(plan)
        room = None  # is slow to read, and seldom matters
        with progress_bar(desc="choosing a method", unit=" trials", delay=1, leave=False) as bar:
            while True:
                ranked = sorted(self._options, key=lambda option: option.cost.work)
                if room is None and any(_is_large(option.cost) for option in ranked):
                    room = memory.available()
                # A seed must draw alike on every machine, so memory may refuse but not choose.
                deciding = math.inf if room is None or self._job.is_repeatable else room
                best = next((option for option in ranked if option.fits(deciding)), None)
                least = min(self._most_work, best.cost.work if best else math.inf)
                if not self._try_one(ranked, least):
                    break
                bar.update()
        fits = best and least < self._most_work and best.fits(math.inf if room is None else room)
        return best if fits else None

    def _try_one(self, ranked: list[_Option], least: float) -> bool:
        """The promising plans get more of the search, and each gets some."""
        growths = dict.fromkeys(option.growth for option in ranked if option.growth)
        small = min(costs.SMALL_SEARCH_SHARE * least, costs.SMALL_SEARCH)
        earned = max(small, costs.SEARCH_SHARE * least) + self._wasted / 2
        budget = min(earned, costs.LONGEST_SEARCH)
        left = budget - sum(growth.spent for growth in growths)
        turns = {
            growth: (growth.spent + growth.next_work) * place
            for place, growth in enumerate(growths, 1)
            if growth.next_work < left
        }
        if not turns:
            return False
        growth = min(turns, key=turns.__getitem__)
        growth.try_next(min(left, costs.MOST_OVERRUN * growth.next_work))
        for option in ranked:
            if option.growth is growth:
                option.update()
        return True

    def refusal(self) -> OutOfReach:
        job, room = self._job, memory.available()
        lengths = range(job.n - 1, 0, -1) if job.has_other_lengths else range(0)
        options = [option for option in self._options if option.least_work < math.inf]
        soon = (m for m in lengths for option in options if _can_be_named(option.at(m), room))
        hint = ""
        if job.can_be_estimated and job.members.classical_basis is not None:
            hint = "; `estimate` goes further, though not exactly"
        if reach := next(soon, None):
            late = (m for m in lengths for option in options if option.fits(room, m))
            if (furthest := next(late, reach)) > reach:
                hint += f"; perhaps n = {furthest} can just be done"
            hint += f"; in a minute or so, about n = {reach} is in reach"
        time = "some minutes" if job.limit < costs.LONGEST_WORK else "some hours"
        return OutOfReach(
            f"out of reach: by its growth so far, {job.subject} at n = {job.n} would take more "
            f"than {time} or than the {memory.spell_bytes(room)} of memory available{hint}",
            reach,
        )


def _is_large(cost: Cost) -> bool:
    return memory.UNCHECKED_BYTES < cost.peak_bytes < math.inf


def _can_be_named(cost: Cost, room: float) -> bool:
    return cost.work < costs.NAMED_WORK and costs.NAMED_MEMORY_MARGIN * cost.peak_bytes < room
