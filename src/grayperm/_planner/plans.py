"""What a method offers the planner."""

import math
from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeAlias

from .._runtime import checks, costs
from .._runtime.types import T, U

if TYPE_CHECKING:
    from .jobs import Job


class Cost(NamedTuple):
    work: float = 0
    peak_bytes: float = 0
    rows: float = 0  # the rows of the whole class

    def plus(self, work: float, peak_bytes: float = 0) -> "Cost":
        return Cost(self.work + work, self.peak_bytes + peak_bytes, self.rows)


UNKNOWN = Cost(math.inf, math.inf, math.inf)
Forecast: TypeAlias = Callable[[int], Cost]  # gives a trial's cost at any length


class Trial(NamedTuple):
    """A plan's work at a shorter length. `run` does it, and returns the number of rows."""

    key: Hashable  # trials with equal keys have equal costs, whatever the job
    run: Callable[[int], float]
    level_work: float  # the Python overhead of a level, which is left out of the fit
    setup_work: float = 0
    settled: int = 0  # shorter lengths than this are left out of the fit too


def as_forecast(forecast: Forecast, n: int) -> Cost:
    return forecast(n)


def at_once(forecast: Forecast, n: int) -> Cost:
    return Cost()


def at_once_with(rows: Callable[[int], int], work: float = 0) -> Callable[[Forecast, int], Cost]:
    """Return the cost function of a plan that knows the count at each length."""
    return lambda forecast, n: Cost(work, rows=min(rows(n), 10**200))


def by_formula(work: Callable[[int], float]) -> Callable[[Forecast, int], Cost]:
    """Return the cost function of a plan whose work at each length is known."""
    return lambda forecast, n: Cost(work(n))


class Plan(NamedTuple, Generic[T]):
    """One way to do a job."""

    action: str  # such as "walks the class"
    run: Callable[[], T]
    trial: Trial | None = None
    cost: Callable[[Forecast, int], Cost] = as_forecast  # the job's cost at any length
    longest: int = checks.MAX_N
    limit: float = costs.LONGEST_WORK
    # Jobs that it solves, which are forecast in place of a trial.
    subjobs: "tuple[Job[Any], ...]" = ()
    has_levels: bool = False  # it derives a rule, whose levels show how its work grows
    is_tentative: bool = False  # its cost is only a first budget, and running it finds the true one
    method: str = ""  # the method's name, which the planner fills in

    def then(
        self, action: str, finish: Callable[[T], U], more: Callable[[Cost, int], Cost], longest: int
    ) -> "Plan[U]":
        """Return a plan that applies `finish` to this one's answer, at the cost of `more`."""
        return Plan(
            f"{self.action} and {action}",
            lambda: finish(self.run()),
            self.trial,
            lambda forecast, n: more(self.cost(forecast, n), n),
            min(self.longest, longest),
            subjobs=self.subjobs,
            has_levels=self.has_levels,
        )
