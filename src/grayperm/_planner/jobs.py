"""What is asked of the planner, and what a method offers it."""

import math
from collections.abc import Callable, Hashable
from enum import Enum
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from .._orders import Order
from .._patterns.mesh import Basis
from .._patterns.symmetry import IDENTITY, Symmetry
from .._runtime import checks, costs
from .._runtime.types import Array, Only
from .._succession import Succession
from .._writer.construction import Construction

if TYPE_CHECKING:
    from .._statistics.quantities import Quantity


class Want(Enum):
    """The value names it in a refusal, and the comment is the type of the answer."""

    COUNT = "a count"  # int; it may be the job's `stop`, if the count is no less
    COUNTS = "the counts"  # list of int, for the lengths from 0
    SAMPLE = "a sample"  # Listed: any order, counted, and ready for any rank
    STREAM = "a pass over the rows"  # Listed: likewise, and ready to write runs of rows
    ROWS = "a rank this far into this order"  # Construction, ready for the job's `stop`
    DISTRIBUTION = "this distribution"  # Array with an axis for each of `of`
    HEATMAP = "an exact heat map"  # Array


class Job(NamedTuple):
    want: Want
    n: int
    avoid: Basis | Succession  # with no pattern longer than n
    only: Only = ()
    of: "tuple[Quantity, ...]" = ()
    workers: int | None = None
    # For a listing:
    order: Order | None = None
    stop: int | None = None  # the rank to get as far as; None for the end
    written: int = 0  # rows that will then be written
    ranks: int = 0  # single ones, anywhere up to the stop, whose rows are wanted
    members: Array | None = None  # rows whose ranks are wanted, in place of a stop
    begun: Construction | None = None  # what has found its rows so far


class Listed(NamedTuple):
    construction: Construction
    symmetry: Symmetry = IDENTITY  # from its rows to the class's

    @property
    def nbytes(self) -> int:
        return self.construction.nbytes


class Cost(NamedTuple):
    work: float = 0
    peak_bytes: float = 0
    rows: float = 0  # of the whole class

    def plus(self, work: float, peak_bytes: float = 0) -> "Cost":
        return Cost(self.work + work, self.peak_bytes + peak_bytes, self.rows)


UNKNOWN = Cost(math.inf, math.inf, math.inf)
Forecast: TypeAlias = Callable[[int], Cost]  # of a trial, at any length


class Trial(NamedTuple):
    """A plan's work at a shorter length, which is metered. It returns the number of rows."""

    key: Hashable  # equal keys have equal costs, whatever the job
    run: Callable[[int], float]
    level_work: float  # Python's part, which says nothing of the growth
    setup_work: float = 0
    settled: int = 0  # nor do lengths below this


def as_forecast(forecast: Forecast, n: int) -> Cost:
    return forecast(n)


def at_once(forecast: Forecast, n: int) -> Cost:
    return Cost()


def at_once_with(rows: Callable[[int], int]) -> Callable[[Forecast, int], Cost]:
    """For a plan that knows the count at each length."""
    return lambda forecast, n: Cost(rows=min(rows(n), 10**200))


class Plan(NamedTuple):
    """One way to do a job."""

    action: str  # "walks the class"
    run: Callable[[], Any]
    trial: Trial | None = None
    cost: Callable[[Forecast, int], Cost] = as_forecast  # of the job, were it at that length
    longest: int = checks.MAX_N
    limit: float = costs.LONGEST_WORK
    method: str = ""  # its name in the table, which the planner fills in
