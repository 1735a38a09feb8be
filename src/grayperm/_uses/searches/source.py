"""A search as the source of a scan's rows."""

import copy
import time
from bisect import bisect
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from typing import Any

import numpy as np

from ..._patterns.basis import format_basis
from ..._planner.drawing import drawer_of
from ..._rows.cuts import Cuts
from ..._rows.samples import Drawer
from ..._runtime import checks
from ..._runtime.progress import hiding_bars, progress_bar
from ..._runtime.threads import MAX_WORKERS, worth_using
from ..._runtime.types import Array
from ..scans.answers import CountRows
from ..scans.chunk import Chunk
from ..scans.query import Query
from ..scans.running_answer import RunningAnswer
from ..scans.sending import TaskWindow
from ..scans.sources import ROUND_SECONDS, RowSource, Setup
from .agenda import Agenda, Deliver, Outcome, SearchTask, tasks_for
from .tree import OtherVerdicts, Place, SearchTree, TreeWalk

_MOST_TRIED = 20_000_000  # prefixes that a sample may try, to find all the rows


def bar_of_prefixes() -> AbstractContextManager[Any]:
    return progress_bar(unit=" prefixes", unit_scale=True, miniters=1)


class _Asking:
    """Puts a query to the rows of a task. Their ranks count from the task's first row."""

    def __init__(self, tree: SearchTree, query: Query) -> None:
        self.walk, self._query = TreeWalk(tree), query

    def __reduce__(self) -> tuple[object, ...]:
        return _Asking, (self.walk.tree, self._query)

    def of(self, rows: Array, offset: int) -> Any:
        return self._query.of(Chunk.alone(rows, offset, self.walk.tree.lowest, self._query.dtype))

    def __call__(self, task: SearchTask, seconds: float) -> Outcome:
        query, result, found, tried = self._query, None, 0, 0
        try:
            stack = task.stack or self.walk.stack_at(task.place)
            deadline = time.perf_counter() + seconds
            for count, whole in self.walk.steps(stack):
                tried += count
                if whole:
                    result = query.join(result, self.of(whole.living_rows(), found))
                    found += len(whole.alive)
                if query.is_settled_by(result) or time.perf_counter() > deadline:
                    break
        except Exception as error:  # raised later, since an earlier task may end the scan first
            return Outcome(None, 0, tried, [], error=error)
        return Outcome(result, found, tried, tasks_for(stack))


class Searched(RowSource):
    """The rows that a search finds. A rank is known only once all earlier rows are found."""

    is_sent_in_parts = True

    def __init__(self, tree: SearchTree) -> None:
        dtype = checks.dtype_for(None, tree.n)
        super().__init__(tree.n, tree.lowest, dtype, tree.functions)
        self._tree = tree
        # After `counted`: some ranks, each with the place that follows it, and then the count.
        self._marks: list[tuple[int, Place | None]] = []

    def __str__(self) -> str:
        tree = self._tree
        only = f", only={', '.join(tree.only)!r}" * bool(tree.only)
        return f"search({tree.n}, {tree.members.text}{only}, zero_based={tree.lowest == 0})"

    def identity(self) -> str:
        return f"{self}, in plain Python: {self._tree.is_plain_python}"

    def description(self) -> dict[str, Any]:
        tree = self._tree
        return {"basis": format_basis(tree.basis), "only": list(tree.only), "order": "search"}

    def span(self, setup: Setup, may_be_open: bool) -> tuple[int, int | None]:
        return setup.start, self._marks[-1][0] if self._marks else setup.stop

    def counted(self, setup: Setup) -> RowSource:
        agenda, counted = Agenda(Place()), copy.copy(self)
        marks = counted._marks = [(0, agenda.place)]

        def mark(outcome: Outcome) -> bool:
            reached = marks[-1][0] + outcome.found
            marks[len(marks) - (not outcome.found) :] = [(reached, agenda.place)]
            bar.update(outcome.tried)
            return False

        with bar_of_prefixes() as bar:
            self._runner(setup, Query(setup.dtype, (), CountRows()), agenda)(mark)
        return counted

    def part(self, first: int, end: int) -> RowSource:
        part, at = copy.copy(self), bisect(self._marks, first, key=lambda mark: mark[0]) - 1
        part._marks = [self._marks[at], (end, None)]
        return part

    def _runner(self, setup: Setup, query: Query, agenda: Agenda) -> Callable[[Deliver], None]:
        work, window = _Asking(self._tree, query), setup.executor and TaskWindow(setup.executor)
        is_plain = query.is_plain_python or self._tree.is_plain_python
        threads = worth_using(setup.workers, 1 if is_plain else MAX_WORKERS)

        def run(deliver: Deliver) -> None:
            with hiding_bars():
                if window:
                    agenda.run_on(window, work, deliver)
                else:
                    agenda.run_in_threads(work, deliver, threads)

        return run

    def resumes_at(self, place: Any) -> bool:
        try:
            return not place or TreeWalk(self._tree).stack_at(Place(*place)) is not None
        except OtherVerdicts:
            return False

    def go_through(self, setup: Setup, total: RunningAnswer) -> None:
        query = total.query
        agenda = Agenda(
            Place() if total.place is None else Place(*total.place) if total.place else None
        )

        def take(outcome: Outcome) -> bool:
            bar.update(outcome.tried)
            result = query.shifted(outcome.result, total.reached)
            return total.take(total.reached + outcome.found, result, tuple(agenda.place or ()))

        if not total.is_settled:
            with bar_of_prefixes() as bar:
                self._runner(setup, query, agenda)(take)

    def in_rounds(
        self, setup: Setup, query: Query, cuts: Cuts, most_rows: int
    ) -> Iterator[tuple[int, list[Any]]]:
        if self._marks:
            yield from self._between(query, cuts)
            return
        agenda, found, reached = Agenda(Place()), list[Any](), 0
        run = self._runner(setup, query, agenda)

        def take(outcome: Outcome) -> bool:
            nonlocal reached
            found.extend(query.shifted(outcome.result, reached) or ())
            reached += outcome.found
            return reached - first >= most_rows or time.perf_counter() > deadline

        while agenda.place:
            first, deadline = reached, time.perf_counter() + ROUND_SECONDS
            run(take)
            yield reached - first, found
            found.clear()

    def _between(self, query: Query, cuts: Cuts) -> Iterator[tuple[int, list[Any]]]:
        """Go through one part in this thread, from the mark before it."""
        (rank, place), asking = self._marks[0], _Asking(self._tree, query)
        walk = asking.walk
        assert cuts.stop is not None
        for _, whole in walk.steps(walk.stack_at(place) if place else []):
            if rank >= cuts.stop:
                return
            if whole:
                rows = whole.living_rows()[max(0, cuts.start - rank) : cuts.stop - rank]
                yield len(rows), asking.of(rows, max(0, rank - cuts.start)) or []
                rank += len(whole.alive)

    def few_rows(self, setup: Setup) -> Iterator[Array | None]:
        walk, tried = TreeWalk(self._tree), 0
        most = _MOST_TRIED // (30 if self._tree.is_plain_python else 1)
        for count, whole in walk.steps(walk.stack_at(Place())):
            tried += count
            if tried > most:
                yield None
            elif whole:
                yield whole.living_rows()

    def drawer(self, setup: Setup, size: int) -> tuple[Drawer, Callable[[Array], Array] | None]:
        walk = TreeWalk(self._tree)

        def are_found(rows: Array) -> Array:
            alive = np.arange(len(rows))
            for m in range(1, self.length + 1):
                alive = alive[walk.kept(rows[alive, :m])] if len(alive) else alive
            return np.isin(np.arange(len(rows)), alive)

        return drawer_of(self._tree.members, self.length, size), are_found
