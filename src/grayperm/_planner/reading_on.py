"""The plans of going on with a list that comes in sections."""

import math
from collections.abc import Callable, Iterator

from .._rows.construction import Construction
from .._rows.gradual import InSections
from .._runtime import costs
from .jobs import CountOn, Locate, Open, Reach
from .plans import Cost, Forecast, Plan, Trial, at_once


class ReadingOn:
    """A method's three jobs for such a list. `begin` makes one, if the method applies."""

    def __init__(
        self, action: str, kind: type[InSections], begin: Callable[..., InSections | None]
    ) -> None:
        self._action, self._kind, self._begin = action, kind, begin

    def open(self, job: Open, planner: object) -> Iterator[Plan[Construction]]:
        if job.n <= costs.LONGEST_DERIVED and (lister := self._begin(job, planner)):
            yield Plan(self._action, lambda: lister, cost=at_once)

    def count(self, job: CountOn, planner: object) -> Iterator[Plan[int]]:
        for plan in self.reach(Reach(job.listing, job.begun, stop=job.stop), planner):
            yield plan._replace(run=lambda run=plan.run: run().count_up_to(job.stop))  # type: ignore[misc]

    def reach(self, job: Reach, planner: object) -> Iterator[Plan[Construction]]:
        """It cannot foresee its end, so it offers only to go as far as a rank or a row."""
        lister, is_locating = job.begun, isinstance(job, Locate)
        has_a_goal = job.stop is not None or is_locating or job.n <= costs.SHORT_LENGTH
        if not (isinstance(lister, self._kind) and has_a_goal):
            return

        def run() -> Construction:
            if not is_locating:
                lister.count_up_to(job.stop)
            return lister

        def cost(forecast: Forecast, n: int) -> Cost:
            if job.stop is None:
                return Cost(costs.SECTION)
            rows = max(0, job.stop - lister.rows_seen) + job.written
            return Cost(min(rows, 1 << 200) * lister.work_per_row)

        def run_patiently() -> Construction:
            lister.patience = costs.LONGEST_BARREN
            return run()

        def first_row(n: int) -> int:
            if shorter := self._begin(Open(job.members, n, job.order), planner):
                shorter.patience = math.inf
                shorter.count_up_to(1)
            return 0

        def with_first_row(forecast: Forecast, n: int) -> Cost:
            return forecast(n).plus(cost(forecast, n).work + costs.BLIND_BARREN)

        yield Plan(self._action, run, cost=cost)
        is_impatient = lister.patience < costs.LONGEST_BARREN
        if is_impatient and job.stop is not None and job.n > costs.SHORT_LENGTH:
            trial = Trial(
                (self._action, job.members, job.order.name), first_row, costs.SECTION_LEVEL
            )
            yield Plan(
                self._action, run_patiently, trial, with_first_row, limit=costs.LONGEST_BARREN
            )
