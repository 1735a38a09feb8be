"""Plans that continue a sectioned list."""

import math
from collections.abc import Callable, Iterator
from typing import Any

from .._rows.constructions.construction import Construction
from .._rows.constructions.incremental import SectionedList
from .._runtime import costs
from .._runtime.types import T
from .jobs import BeginListing, CountListing, FindRanks, FindRows
from .plans import Cost, Forecast, Plan, Trial, at_once


class Continuation:
    """The three jobs of a method whose list comes in sections. `begin` makes that list."""

    def __init__(
        self,
        action: str,
        kind: type[SectionedList[Any]],
        begin: Callable[..., SectionedList[Any] | None],
    ) -> None:
        self._action, self._kind, self._begin = action, kind, begin

    def begin_listing(self, job: BeginListing, planner: object) -> Iterator[Plan[Construction]]:
        if job.n <= costs.LONGEST_DERIVED and (construction := self._begin(job, planner)):
            yield Plan(self._action, lambda: construction, cost=at_once)

    def count_listing(self, job: CountListing, planner: object) -> Iterator[Plan[int]]:
        finding = FindRows(job.listing, job.started, stop=job.stop)
        return self._plans(
            finding, planner, lambda construction: construction.count_up_to(job.stop)
        )

    def find_rows(self, job: FindRows, planner: object) -> Iterator[Plan[Construction]]:
        def go_on(construction: SectionedList[Any]) -> Construction:
            if not isinstance(job, FindRanks):  # ranking continues the list by itself
                construction.count_up_to(job.stop)
            return construction

        return self._plans(job, planner, go_on)

    def _plans(
        self, job: FindRows, planner: object, go_on: Callable[[SectionedList[Any]], T]
    ) -> Iterator[Plan[T]]:
        """Offer to go as far as a given rank or row. The end of the list cannot be forecast."""
        construction, is_short = job.started_as(self._kind), job.n <= costs.SHORT_LENGTH
        has_a_goal = job.stop is not None or isinstance(job, FindRanks) or is_short
        if construction is None or not has_a_goal:
            return

        def cost(forecast: Forecast, n: int) -> Cost:
            if job.stop is None:
                return Cost(costs.SECTION)
            rows = max(0, job.stop - construction.rows_seen) + job.written
            return Cost(min(rows, 1 << 200) * construction.work_per_row)

        def first_row(n: int) -> int:
            if shorter := self._begin(BeginListing(job.members, n, job.order), planner):
                shorter.waiting_up_to(math.inf).count_up_to(1)
            return 0

        yield Plan(self._action, lambda: go_on(construction), cost=cost)
        if construction.gives_up_early and job.stop is not None and not is_short:
            yield Plan(
                self._action,
                lambda: go_on(construction.waiting_up_to(costs.LONGEST_WAIT_FOR_A_ROW)),
                Trial((self._action, job.members, job.order.name), first_row, costs.SECTION_LEVEL),
                lambda forecast, n: forecast(n).plus(
                    cost(forecast, n).work + costs.WAIT_FOR_A_FIRST_ROW
                ),
                limit=costs.LONGEST_WAIT_FOR_A_ROW,
            )
