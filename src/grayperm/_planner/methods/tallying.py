"""Counts or measures the rows of a set one by one, for whatever no rule can track."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce
from typing import Any

import numpy as np

from ..._patterns.permutations import Permutations, piece_rows, tally_cells
from ..._rows.constructions.construction import Construction
from ..._rows.ranges import Rows
from ..._runtime import checks, costs, memory, work
from ..._runtime.progress import progress_bar
from ..._runtime.threads import Pieces, cut, raise_if_cancelled, share, worth_using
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
        return finish(_sum_over(rows, count, of_kept, job.workers))

    def more(is_kept: Tester | None, cost: Cost, n: int) -> Cost:
        return cost.plus(cost.rows * row_work(is_kept, n))

    for plan, is_kept in larger_lists(job, planner):
        steps = partial(add_up, is_kept), partial(more, is_kept)
        yield plan.then("passes over the rows", *steps, checks.MAX_N)


def _added(total: Array, more: Array) -> Array:
    """Add one tally to another, which is first padded with zeros if it is smaller."""
    if (shape := tuple(map(max, total.shape, more.shape))) != total.shape:
        _check_room(shape)
        total = np.pad(total, [(0, new - old) for new, old in zip(shape, total.shape, strict=True)])
    total[tuple(map(slice, more.shape))] += more
    return total


def _sum_over(
    rows: Rows, count: int, tally: Callable[[Array], Array], workers: int | None
) -> Array:
    """Return the sum of the tallies of all chunks, in threads and in constant memory."""
    size, nothing = 2 * piece_rows(rows.length), tally(np.empty((0, rows.length), rows.dtype))
    threads, totals = worth_using(workers, count // size // 4), [nothing]

    def add_up(pieces: Pieces) -> None:
        buffer, total = np.empty((min(size, count), rows.length), rows.dtype), nothing.copy()
        with rows.cursor(threads) as cursor:
            for first, end in (chunk for piece in pieces for chunk in cut(*piece, size)):
                raise_if_cancelled()
                total = _added(total, tally(buffer[: cursor.write(buffer[: end - first], first)]))
                bar.update(end - first)
        totals.append(total)

    with progress_bar(total=count, unit=" rows", unit_scale=True) as bar:
        # Each piece begins with a seek, so there are only enough to even the threads out.
        share(add_up, count, size * (1 + count // (size * 32 * threads)), threads)
    return reduce(_added, totals)


def _count(job: Count, planner: Planner) -> Iterator[Plan[int]]:
    return _sums(job, planner, lambda rows: np.array([len(rows)]), lambda n: 0, np.ndarray.item)


def _heatmap(job: Heatmap, planner: Planner) -> Iterator[Plan[Array]]:
    def tally(perms: Permutations) -> Array:
        return tally_cells(perms.given)

    return _sums(job, planner, tally, lambda n: costs.TALLIED_ENTRY * n, np.asarray)


def _distribution(job: Distribution, planner: Planner) -> Iterator[Plan[Array]]:
    def tally(perms: Permutations) -> Array:
        return _tally_values([quantity.measured(perms) for quantity in job.of])

    return _sums(job, planner, tally, lambda n: sum(each.work(n) for each in job.of), np.asarray)


def _tally_values(values: Sequence[Array]) -> Array:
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


PLANS = {Count: _count, Heatmap: _heatmap, Distribution: _distribution}
