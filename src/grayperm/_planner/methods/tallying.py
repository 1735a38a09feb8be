"""Counts or measures the rows of a set one by one, for whatever no rule can track."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from ..._patterns.permutations import Permutations, piece_rows, tally_cells
from ..._rows.constructions.construction import Construction
from ..._rows.driver import Cuts, Pass
from ..._rows.ranges import Rows
from ..._runtime import checks, costs, memory, work
from ..._runtime.progress import progress_bar
from ..._runtime.threads import worth_using
from ..._runtime.types import Array, T
from ..._sets.members import Tester
from ..jobs import Count, Distribution, Heatmap, Job, Listed, rows_of
from ..planner import Planner
from ..plans import Cost, Plan
from ..subjobs import larger_lists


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


def tally_values(values: Sequence[Array]) -> Array:
    """Count the rows with each combination of values. The result has an axis for each array."""
    shape = tuple(int(line.max(initial=-1)) + 1 for line in values)
    _check_room(shape)
    cells = values[0]
    for extent, line in zip(shape[1:], values[1:], strict=True):
        cells = cells * extent + line
    return np.bincount(cells, minlength=math.prod(shape)).reshape(shape)


def _check_room(shape: tuple[int, ...]) -> None:
    try:
        memory.require(24 * math.prod(shape))
    except MemoryError as error:
        values = " and ".join(f"{extent - 1:,}" for extent in shape)
        raise memory.AnswerTooLarge(
            f"values up to {values} are too large for a list; listing.scan().tally() gives a dict"
        ) from error


def _padded(total: Array, shape: tuple[int, ...]) -> Array:
    larger = tuple(map(max, total.shape, shape))
    if larger == total.shape:
        return total
    _check_room(larger)
    return np.pad(total, [(0, new - old) for new, old in zip(larger, total.shape, strict=True)])


def _added(total: Array, more: Array) -> Array:
    total = _padded(total, more.shape)
    total[tuple(map(partial(slice, 0), more.shape))] += more
    return total


def sum_over(rows: Rows, count: int, tally: Callable[[Array], Array], workers: int | None) -> Array:
    """Return the sum of the tallies of all chunks, padding the smaller ones with zeros."""
    size = 2 * piece_rows(rows.length)
    total = tally(np.empty((0, rows.length), rows.dtype))

    def take(end: int, found: Array) -> None:
        nonlocal total
        total = _added(total, found)
        bar.update(end - bar.n)

    steps = rows.buffered(min(size, count), lambda chunk, first: tally(chunk))
    with progress_bar(total=count, unit=" rows", unit_scale=True) as bar:
        tallying = Pass(rows.cursor, Cuts(0, count, size), steps, _added)
        tallying.drive(take, worth_using(workers, count // size // 4))
    return total
