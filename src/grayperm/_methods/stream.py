"""Passes over the rows in any order, in threads and in constant memory, and adds something up.

It is the fallback for every statistic and restriction that no rule can read.
"""

import math
import threading
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from .._patterns.mesh import Basis
from .._patterns.permutations import piece_rows
from .._planner.jobs import Cost, Forecast, Job, Listed, Plan, Want
from .._planner.planner import Planner
from .._rows.ranges import Rows
from .._runtime import checks, costs, memory, work
from .._runtime.progress import progress_bar
from .._runtime.threads import Pieces, cut, raise_if_cancelled, share, worth_using
from .._runtime.types import Array, Only
from .._statistics.restrictions import membership
from .._statistics.sources import ruled_part
from .._succession import Succession

_PIECES_PER_THREAD = 64


def plans(job: Job, planner: Planner) -> Iterator[Plan]:
    if job.want not in (Want.COUNT, Want.DISTRIBUTION, Want.HEATMAP) or job.stop is not None:
        return
    parts: list[tuple[Basis | Succession, Only]] = [(job.avoid, ())]
    if job.only and not isinstance(job.avoid, Succession):
        parts.insert(0, ruled_part(job.avoid, job.only, job.n))
    for avoid, only in dict.fromkeys(parts):
        patterns = () if avoid == job.avoid else job.avoid
        restrictions = tuple(each for each in job.only if each not in only)
        is_kept = membership(patterns, restrictions) if patterns or restrictions else None
        if is_kept or job.want != Want.COUNT:
            for plan in planner.plans(Job(Want.STREAM, job.n, avoid, only, workers=job.workers)):
                yield _over(plan, job, is_kept)


def _over(plan: Plan, job: Job, is_kept: Callable[[Array, int, int], Array] | None) -> Plan:
    def row_work(n: int) -> float:
        measuring = 3 * n if job.want == Want.HEATMAP else sum(each.work(n) for each in job.of)
        return costs.streamed_row(n) + measuring + (costs.SIEVED_ENTRY * n if is_kept else 0)

    def tally(chunk: Array) -> Array:
        if is_kept:
            chunk = chunk[is_kept(chunk, 0, len(chunk))]
        if job.want == Want.COUNT:
            return np.array([len(chunk)])
        return tally_cells(chunk) if job.want == Want.HEATMAP else _tally_values(job, chunk)

    def run() -> object:
        listed: Listed = plan.run()
        count = listed.construction.count_up_to(None)
        work.expect(min(count, 10**200) * row_work(job.n))
        rows = Rows(listed.construction, listed.symmetry, 1, checks.dtype_for(None, job.n))
        total = _sum_over(rows, count, tally, job.workers)
        return int(total[0]) if job.want == Want.COUNT else total

    def cost(forecast: Forecast, n: int) -> Cost:
        listing = plan.cost(forecast, n)
        return listing.plus(listing.rows * row_work(n))

    action = f"{plan.action} and passes over the rows"
    return plan._replace(action=action, run=run, cost=cost, limit=costs.LONGEST_WORK)


def tally_cells(rows: Array) -> Array:
    """For rows from 1."""
    n = rows.shape[1]
    return np.bincount((rows + (n * np.arange(n) - 1)).ravel(), minlength=n * n).reshape(n, n)


def _tally_values(job: Job, chunk: Array) -> Array:
    values = np.empty((len(job.of), len(chunk)), np.int64)
    for quantity, line in zip(job.of, values, strict=True):
        if len(chunk):
            quantity.measure(chunk, 0, line)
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
        raise memory.too_large(f"values up to {values} are too large for a list") from error


def _padded(total: Array, shape: tuple[int, ...]) -> Array:
    larger = tuple(map(max, total.shape, shape))
    if larger == total.shape:
        return total
    _check_room(larger)
    return np.pad(total, [(0, new - old) for new, old in zip(larger, total.shape, strict=True)])


def _sum_over(
    rows: Rows, count: int, tally: Callable[[Array], Array], workers: int | None
) -> Array:
    """The sum of the tallies of all chunks, the smaller padded with zeros."""
    size = 2 * piece_rows(rows.length)
    threads = worth_using(workers, count // size // 4)
    piece = size * -(-max(1, count) // (size * _PIECES_PER_THREAD * threads))
    total, adding = tally(np.empty((0, rows.length), rows.dtype)), threading.Lock()

    def run(pieces: Pieces) -> None:
        nonlocal total
        chunk = np.empty((min(size, count), rows.length), rows.dtype)
        with rows.cursor(threads) as cursor:
            for first, end in (span for large in pieces for span in cut(*large, size)):
                raise_if_cancelled()
                cursor.write(chunk[: end - first], first)
                found = tally(chunk[: end - first])
                with adding:
                    total = _padded(total, found.shape)
                    total[tuple(map(partial(slice, 0), found.shape))] += found
                    if bar is not None:
                        bar.update(end - first)

    with progress_bar(total=count, unit=" rows", unit_scale=True) as bar:
        share(run, count, piece, threads)
    return total
