"""Lists that are found as they are read, so that reaching a far rank takes work.

They charge that work to the meter, which may stop them at any time without harm.
"""

import math
from abc import abstractmethod
from bisect import bisect
from typing import Any, Generic, NamedTuple, Self, TypeVar

import numpy as np

from ..._runtime import costs, work
from ..._runtime.progress import progress_bar
from ..._runtime.types import Array
from .construction import Construction, Segment, WholeList

S = TypeVar("S", bound=WholeList)

SHORT_WALK = 1 << 16  # this many rows are walked without asking the planner
_MAX_STARTS = 2048
_MAX_KEPT = 4


class IncrementalList(Construction):
    """A list that knows only the rows that it has seen. Its `rank` must be given members."""

    is_direct = False
    batch_rows = 1 << 18

    @property
    @abstractmethod
    def rows_seen(self) -> int:
        """The list can start at any rank below this with little work."""

    def is_near(self, rank: int) -> bool:
        return rank <= self.rows_seen + SHORT_WALK


class Start(NamedTuple):
    first: int  # the section's first rank
    place: Any  # the state from which the section can be made again


class Section(NamedTuple, Generic[S]):
    start: Start
    segment: S
    end: int
    work: float
    work_since_a_row: float = 0


class SectionedList(IncrementalList, Generic[S]):
    """A list made one section at a time. It gives up after `longest_wait` without a row."""

    def __init__(self, n: int, longest_wait: float = costs.LONGEST_WAIT_FOR_A_ROW) -> None:
        super().__init__(n)
        self._longest_wait = longest_wait
        self._starts: list[Start] = []  # ascending; thinned out when there are many
        self._kept: list[Section[S]] = []
        self._count: int | None = None
        self._rows_seen = 0
        self.work_per_row: float = costs.SECTION_ROW

    @abstractmethod
    def _open(self, start: Start | None) -> Section[S]:
        """Make the section that begins at `start`, or the first one for None."""

    @abstractmethod
    def _following(self, section: Section[S]) -> Section[S] | None:
        """Make the next section, or a longer one with the same start. Return None at the end."""

    @property
    def nbytes(self) -> int:
        return sum(section.segment.nbytes for section in self._kept)

    @property
    def known_count(self) -> int | None:
        return self._count

    @property
    def rows_seen(self) -> int:
        return self._rows_seen

    @property
    def gives_up_early(self) -> bool:
        """Whether it will give up soon, unless its first row is forecast to come."""
        return self._longest_wait < costs.LONGEST_WAIT_FOR_A_ROW

    def waiting_up_to(self, longest_wait: float) -> Self:
        self._longest_wait = max(self._longest_wait, longest_wait)
        return self

    def count_up_to(self, limit: int | None, workers: int | None = None) -> int:
        if limit is not None and (limit <= self._rows_seen or self._holding(limit - 1)):
            return limit
        self._holding(None)
        return super().count_up_to(limit)

    def segment_at(self, rank: int) -> tuple[Segment, int] | None:
        section = self._holding(rank)
        return section and (section.segment, section.start.first)

    def rows_at(self, ranks: Array) -> Array:
        order = np.argsort(ranks)
        ascending, done = ranks[order].astype(object), 0
        rows = np.empty((len(ranks), self.length), np.uint16)
        while done < len(ranks) and (section := self._holding(ascending[done])):
            end = bisect(ascending, section.end - 1)
            rows[order[done:end]] = section.segment.rows_at(
                ascending[done:end] - section.start.first
            )
            done = end
        return rows

    def _holding(self, rank: int | None) -> Section[S] | None:
        """Return the section that holds a rank, or None past the end."""
        goal = math.inf if rank is None else rank
        if self._count is not None and goal >= self._count:
            return None
        starts = self._starts
        start = starts[bisect(starts, goal, key=lambda start: start.first) - 1] if starts else None
        before = [kept for kept in reversed(self._kept) if kept.start.first <= goal]
        section = max(before, key=lambda kept: kept.end, default=None)
        if section is None or (start and start.first > section.end):
            section = self._keep(self._open(start), None)
        if section.end > goal:
            return section
        with progress_bar(unit=" rows", unit_scale=True, delay=1, leave=False, miniters=0) as bar:
            while section.end <= goal:
                if not (following := self._following(section)):
                    self._count = section.end
                    return None
                bar.update(following.end - section.end)
                section = self._keep(following, section)
                if section.work_since_a_row > self._longest_wait:
                    work.expect(math.inf)
        return section

    def _keep(self, section: Section[S], before: Section[S] | None) -> Section[S]:
        if before:
            since_a_row = before.work_since_a_row + section.work
            if section.end == before.end:
                section = section._replace(work_since_a_row=since_a_row)
            else:
                latest = since_a_row / (section.end - before.end)
                self.work_per_row += (latest - self.work_per_row) / 4
        with_rows = [kept for kept in self._kept if kept.end > kept.start.first]
        self._kept = [*with_rows[1 - _MAX_KEPT :], section]
        self._rows_seen = max(self._rows_seen, section.end)
        if section.end:
            self.waiting_up_to(costs.LONGEST_WAIT_FOR_A_ROW)
        starts, first = self._starts, section.start.first
        if section.end > first and not (starts and starts[-1].first > first):
            earlier = starts[:-1] if starts and starts[-1].first == first else starts
            self._starts = [*earlier[:: 1 + (len(earlier) >= _MAX_STARTS)], section.start]
        return section
