"""A search as the source of a scan's rows."""

import copy
import time
from bisect import bisect
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from functools import partial
from typing import Any

import numpy as np

from ..._patterns.basis import format_basis
from ..._planner.kept import drawer_of
from ..._rows.ranges import Cuts
from ..._rows.samples import Drawer
from ..._runtime import checks
from ..._runtime.agenda import Agenda, Deliver, Outcome
from ..._runtime.executors import REMOTE_TASK_SECONDS
from ..._runtime.progress import progress_bar
from ..._runtime.types import Array
from ..scans.answers import CountRows
from ..scans.query import Query, RunningAnswer
from ..scans.sources import ROUND_SECONDS, RowSource, Setup
from ..scans.values import Chunk
from .tree import OtherVerdicts, Place, Prefixes, SearchTask, SearchTree, TreeWalk

_MOST_TRIED = 20_000_000  # prefixes that a sample may try, to find all the rows


def bar_of_prefixes() -> AbstractContextManager[Any]:
    return progress_bar(unit=" prefixes", unit_scale=True, miniters=1)


def _agenda_from(place: Place | None) -> Agenda:
    return Agenda([SearchTask(place)] if place else [])


def _place_of(agenda: Agenda) -> Place | None:
    """Return the place from which all the rest can be found, or None at the end."""
    place: Place | None = agenda.first_task and agenda.first_task.place._replace(shortest=0)
    return place


class _Asking:
    """Puts a query to the rows of a task. Their ranks count from the task's first row."""

    def __init__(self, tree: SearchTree, query: Query, longest: float = 0) -> None:
        self.walk, self._query, self._longest = TreeWalk(tree), query, longest

    def __reduce__(self) -> tuple[object, ...]:
        return _Asking, (self.walk.tree, self._query, self._longest)

    def of(self, rows: Array, offset: int) -> Any:
        return self._query.of(Chunk.alone(rows, offset, self.walk.tree.lowest, self._query.dtype))

    def __call__(self, task: SearchTask) -> Outcome:
        """Return the query's result, with the numbers of whole rows and of prefixes tried."""
        result, found = None, 0

        def ask(whole: Prefixes) -> bool:
            nonlocal result, found
            result = self._query.join(result, self.of(whole.living_rows(), found))
            found += len(whole.alive)
            return self._query.is_settled_by(result)

        tried, rest = self.walk.work_on(task, ask, self._longest)
        return Outcome((result, found, tried), rest)


class Searched(RowSource):
    """The rows that a search finds. A rank is known only once all earlier rows are found."""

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
        agenda, counted = _agenda_from(Place()), copy.copy(self)
        marks = counted._marks = [(0, _place_of(agenda))]

        def mark(outcome: Outcome) -> None:
            _, found, tried = outcome.result
            marks[len(marks) - (not found) :] = [(marks[-1][0] + found, _place_of(agenda))]
            bar.update(tried)

        with bar_of_prefixes() as bar:
            self._runner(setup, Query(setup.dtype, (), CountRows()), agenda)(mark)
        return counted

    def part(self, first: int, end: int) -> RowSource:
        part, at = copy.copy(self), bisect(self._marks, first, key=lambda mark: mark[0]) - 1
        part._marks = [self._marks[at], (end, None)]
        return part

    def _runner(self, setup: Setup, query: Query, agenda: Agenda) -> Callable[[Deliver], None]:
        work = _Asking(self._tree, query, REMOTE_TASK_SECONDS if setup.executor else 0)
        return partial(setup.run, agenda, work, threads=setup.threads(query))

    def resumes_at(self, place: Any) -> bool:
        try:
            return not place or TreeWalk(self._tree).stack_at(Place(*place)) is not None
        except OtherVerdicts:
            return False

    def go_through(self, setup: Setup, total: RunningAnswer) -> None:
        query, place = total.query, total.place
        agenda = _agenda_from(None if place == () else Place(*place or ()))

        def take(outcome: Outcome) -> bool:
            (result, found, tried), first = outcome.result, total.reached
            bar.update(tried)
            place = tuple(_place_of(agenda) or ())
            return total.take(first + found, query.shifted(result, first), place)

        if not total.is_settled:
            with bar_of_prefixes() as bar:
                self._runner(setup, query, agenda)(take)

    def in_rounds(
        self, setup: Setup, query: Query, cuts: Cuts, most_rows: int
    ) -> Iterator[tuple[int, list[Any]]]:
        if self._marks:
            yield from self._between(query, cuts)
            return
        agenda, found, reached = _agenda_from(Place()), list[Any](), 0
        run = self._runner(setup, query, agenda)

        def take(outcome: Outcome) -> bool:
            nonlocal reached
            result, rows, _ = outcome.result
            found.extend(query.shifted(result, reached) or ())
            reached += rows
            return reached - first >= most_rows or time.perf_counter() > deadline

        while agenda.first_task:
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
