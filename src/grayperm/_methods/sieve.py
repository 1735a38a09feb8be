"""Lists a part of a class that has no rule, by filtering a larger list that has one."""

from bisect import bisect
from collections.abc import Callable, Iterator

import numpy as np

from .._orders import ORDERS
from .._patterns.permutations import piece_rows
from .._patterns.symmetry import IDENTITY
from .._planner.jobs import Cost, Forecast, Job, Listed, Plan, Want
from .._planner.planned_list import PlannedList
from .._planner.planner import Planner
from .._planner.stepping import stepping_plan
from .._runtime import costs, work
from .._runtime.types import Array
from .._statistics.restrictions import membership
from .._statistics.sources import ruled_part
from .._succession import Succession
from .._trees.stepwise import Piecewise, Section, Start
from .._writer.construction import Construction
from .._writer.cursor import Cursor
from .._writer.table import Table

_ACTION = "filters a list in `lex`"


class Sieve(Piecewise):
    """A section is what is kept of a stretch of the larger list, and its place is a rank there."""

    def __init__(
        self, larger: Construction, is_kept: Callable[[Array, int, int], Array], patient: bool
    ) -> None:
        super().__init__(larger.length, patient)
        self._larger, self._is_kept, self._stretch = larger, is_kept, 2 * piece_rows(larger.length)

    def _open(self, start: Start | None) -> Section:
        start, rows = start or Start(0, 0), np.empty((self._stretch, self.length), np.uint16)
        with Cursor(self._larger, IDENTITY, 0, 1) as cursor:
            rows = rows[: cursor.write(rows, start.place)]
        spent = rows.size * costs.SIEVED_ENTRY
        work.spend(spent)
        kept = Table(rows[self._is_kept(rows, 0, len(rows))])
        return Section(start, kept, start.first + kept.known_count, spent)

    def _following(self, section: Section) -> Section | None:
        was_whole = section.work == self._stretch * self.length * costs.SIEVED_ENTRY
        return (
            self._open(Start(section.end, section.start.place + self._stretch))
            if was_whole
            else None
        )

    def rank(self, rows: Array) -> Array:
        places, ranks = self._larger.rank(rows), np.empty(len(rows), np.uint64)
        order = np.argsort(places)
        ascending, done = places[order].tolist(), 0
        if self.known_count is None:
            furthest = self._starts[-1].place if self._starts else 0
            work.expect(min(ascending[-1] - furthest, 1 << 200) * self.length * costs.SIEVED_ENTRY)
        section = None
        while done < len(rows):
            starts = self._starts
            nearest = bisect(starts, ascending[done], key=lambda start: start.place)
            known = starts[nearest - 1].first if nearest else 0
            section = self._holding(max(known, section.end if section else 0))
            assert section
            end = bisect(ascending, section.start.place + self._stretch - 1)
            found = section.part.rank(rows[order[done:end]])
            ranks[order[done:end]] = found + np.uint64(section.start.first)
            done = max(done, end)
        return ranks


def plans(job: Job, planner: Planner) -> Iterator[Plan]:
    if job.want not in (Want.COUNT, Want.ROWS, Want.SAMPLE):
        return
    if isinstance(job.avoid, Succession):
        larger = Job(Want.STREAM, job.n, job.avoid)
    else:
        larger = Job(Want.ROWS, job.n, *ruled_part(job.avoid, job.only, job.n), order=ORDERS["lex"])
    if (larger.avoid, larger.only) == (job.avoid, job.only):
        return
    is_kept = membership(() if larger.avoid == job.avoid else job.avoid, job.only)
    if isinstance(job.begun, Sieve):
        yield from stepping_plan(_ACTION, job.begun, job)
    elif job.stop == 0:
        yield from stepping_plan(_ACTION, Sieve(PlannedList(planner, larger), is_kept, False), job)
    if job.want != Want.COUNT or job.stop is not None:
        for plan in planner.plans(larger):
            if plan.method != "sorting":
                yield _to_the_end(plan, job, is_kept)


def _to_the_end(plan: Plan, job: Job, is_kept: Callable[[Array, int, int], Array]) -> Plan:
    def run() -> object:
        larger = plan.run()
        sieve = Sieve(larger.construction if isinstance(larger, Listed) else larger, is_kept, True)
        count = sieve.count_up_to(None)
        return {Want.COUNT: count, Want.SAMPLE: Listed(sieve)}.get(job.want, sieve)

    def cost(forecast: Forecast, n: int) -> Cost:
        listing = plan.cost(forecast, n)
        return listing.plus(listing.rows * n * costs.SIEVED_ENTRY)

    longest = min(plan.longest, costs.LONGEST_DERIVED)
    return plan._replace(
        action=f"{plan.action} and filters it", run=run, cost=cost, longest=longest
    )
