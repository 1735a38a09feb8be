"""Counts or measures the rows of a set one by one, for whatever no rule can track."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from ..._patterns.pieces import Permutations
from ..._rows.constructions.construction import Construction
from ..._rows.tallies import sum_over, tally_cells, tally_values
from ..._runtime import checks, costs, work
from ..._runtime.types import Array, T
from ..._sets.members import Tester
from ..jobs import Count, Distribution, Heatmap, Job, Listed, rows_of
from ..larger_lists import larger_lists
from ..planner import Planner
from ..plans import Cost, Plan


def applies(job: Job[Any]) -> bool:
    return isinstance(job, Distribution | Heatmap) or bool(job.members.only)


def _sums(
    job: Job[T],
    planner: Planner,
    tally: Callable[[Permutations], Array],
    tally_work: Callable[[int], float],
    finish: Callable[[Array], T],
) -> Iterator[Plan[T]]:
    def row_work(is_kept: Tester | None, n: int) -> float:
        return costs.streamed_row(n) + tally_work(n) + (costs.FILTERED_ENTRY * n if is_kept else 0)

    def add_up(is_kept: Tester | None, listed: Listed[Construction]) -> T:
        def of_kept(chunk: Array) -> Array:
            perms = Permutations(chunk, lowest=1)
            return tally(perms.at(np.flatnonzero(is_kept(perms))) if is_kept else perms)

        count = listed.construction.count_up_to(None)
        work.expect(min(count, 10**200) * row_work(is_kept, job.n))
        rows = rows_of(listed, 1, checks.dtype_for(None, job.n))
        return finish(sum_over(rows, count, of_kept, job.workers))

    def more(is_kept: Tester | None, cost: Cost, n: int) -> Cost:
        return cost.plus(cost.rows * row_work(is_kept, n))

    for plan, is_kept in larger_lists(job, planner):
        steps = partial(add_up, is_kept), partial(more, is_kept)
        yield plan.then("passes over the rows", *steps, checks.MAX_N)


def _count(job: Count, planner: Planner) -> Iterator[Plan[int]]:
    return _sums(job, planner, lambda rows: np.array([len(rows)]), lambda n: 0, np.ndarray.item)


def _heatmap(job: Heatmap, planner: Planner) -> Iterator[Plan[Array]]:
    def tally(perms: Permutations) -> Array:
        return tally_cells(perms.given)

    return _sums(job, planner, tally, lambda n: costs.TALLIED_ENTRY * n, np.asarray)


def _distribution(job: Distribution, planner: Planner) -> Iterator[Plan[Array]]:
    def tally(perms: Permutations) -> Array:
        return tally_values([quantity.measured(perms) for quantity in job.of])

    return _sums(job, planner, tally, lambda n: sum(each.work(n) for each in job.of), np.asarray)


PLANS = {Count: _count, Heatmap: _heatmap, Distribution: _distribution}
