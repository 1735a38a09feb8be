"""Reduces a job on a restricted set to other jobs, so that it is quick wherever those are."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..._runtime.types import Array
from ..._sets.bounds import Restriction
from ..._sets.statistics.named import STATISTICS
from ..jobs import Count, Counts, Distribution, Heatmap, Job
from ..planner import Planner
from ..plans import Cost, Forecast, Plan
from ..subjobs import counts_of

_MOST_NEGATED = 3  # each negation doubles the jobs
_SUMMED_LENGTHS = 32  # the most lengths that a forecast adds up


def applies(job: Job[Any]) -> bool:
    return bool(job.members.only)


def _negated(restriction: Restriction) -> int:
    """Return how many subtractions remove a restriction's "not" and "or"."""
    bounds = restriction.bounds
    return bounds[0].negated if len(bounds) == 1 else 1 + sum(not each.negated for each in bounds)


def _minus(whole: Any, part: Any) -> Any:
    if isinstance(whole, int):
        return whole - part
    if isinstance(whole, list):
        return list(map(_minus, whole, part))
    rest: Array = np.zeros(np.maximum(whole.shape, part.shape), object)
    rest[tuple(map(slice, whole.shape))] += whole.astype(object)
    rest[tuple(map(slice, part.shape))] -= part.astype(object)
    return rest


def _by_difference(job: Job[Any], planner: Planner) -> Iterator[Plan[Any]]:
    """Offer to count those that meet a restriction as all, less those that break it."""
    only = job.members.only
    if 0 < sum(map(_negated, only)) <= _MOST_NEGATED:
        chosen = next(filter(_negated, only))
        others = tuple(each for each in only if each is not chosen)
        opposites = (Restriction((bound.opposite(),)) for bound in chosen.bounds)
        sets = map(job.members.restricted_to, [others, tuple(dict.fromkeys([*others, *opposites]))])
        subjobs = tuple(_like(job)(members, job.n) for members in sets)
        action = f"subtracts those that break `{chosen}` from all"
        yield Plan(
            action, lambda: _minus(*(_solved(part, planner) for part in subjobs)), subjobs=subjobs
        )


def _like(job: Job[Any]) -> Callable[..., Job[Any]]:
    return Count(job.members, job.n, job.workers).of_set if isinstance(job, Count) else job.of_set


def _solved(job: Job[Any], planner: Planner) -> Any:
    return counts_of(job, planner) if isinstance(job, Counts) else planner.solve(job)


def _from_a_distribution(job: Count, planner: Planner) -> Iterator[Plan[int]]:
    """Offer to sum a distribution, if all restrictions but "involution" are on one statistic."""
    tree = tuple(each for each in job.members.only if each.is_involution)
    rest = [each for each in job.members.only if not each.is_involution]
    quantities = tuple({bound.quantity: None for each in rest for bound in each.bounds})

    def is_met(value: int) -> bool:
        clauses = (restriction.bounds for restriction in rest)
        return all(any((b.low <= value <= b.high) != b.negated for b in bs) for bs in clauses)

    def run() -> int:
        return sum(int(count) for value, count in enumerate(planner.solve(part)) if is_met(value))

    if len(quantities) == 1 and quantities[0] in STATISTICS.values():
        part = Distribution(job.members.restricted_to(tree), job.n, job.workers, quantities)
        yield Plan(f"adds up the distribution of {quantities[0].name}", run, subjobs=(part,))


def _count(job: Count, planner: Planner) -> Iterator[Plan[int]]:
    yield from _by_difference(job, planner)
    yield from _from_a_distribution(job, planner)


def _counts(job: Counts, planner: Planner) -> Iterator[Plan[list[int]]]:
    def run() -> list[int]:
        lengths = range(job.n, -1, -1)
        return [planner.solve(Count(job.members, m, job.workers)) for m in lengths][::-1]

    def cost(forecast: Forecast, n: int) -> Cost:
        stride = 1 + n // _SUMMED_LENGTHS
        some = range(n - stride, 0, -stride)
        return forecast(n).plus(stride * sum(forecast(m).work for m in some))

    longest = Count(job.members, job.n, job.workers)
    yield Plan("counts each length by itself", run, cost=cost, subjobs=(longest,))
    yield from _by_difference(job, planner)


PLANS = {Count: _count, Counts: _counts, Distribution: _by_difference, Heatmap: _by_difference}
