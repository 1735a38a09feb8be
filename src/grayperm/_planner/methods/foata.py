"""Conditions on cycles and fixed points with no pattern, at any length, by Foata's transformation.

Cut a word after each right-to-left minimum, and read the pieces as cycles. Those minima are the
choices 0 of the prefix tree. So a 0 closes a cycle, which is a fixed point if no other choice came
since the last. A label needs only the two totals, and whether a cycle is open.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..._rows.constructions.construction import CountedList, MappedList
from ..._runtime import costs, memory, work
from ..._runtime.types import Array
from ..._sets.members import Only
from ..._sets.statistics.named import CYCLES, FIXED_POINTS
from ..._trees.branching import IN_PLAIN_ORDER
from ..._trees.rules.deriving.clauses import Clauses, Literal, may_hold
from ..._trees.rules.deriving.derive import Rule
from ..._trees.rules.listing.derived import Derived, root_size, sizes_upward
from ..._trees.rules.stepping.expansion import Edges
from ..._trees.rules.trees import PREFIX
from ..jobs import Count, Job, Listed, Sample
from ..plans import Cost, Forecast, Plan

_ACTION = "uses Foata's transformation"
_TOTALS = CYCLES, FIXED_POINTS
_FIELD = 1 << 11  # a label is (cycles * _FIELD + fixed points) * 2 + whether a cycle is open


def applies(job: Job[Any]) -> bool:
    bounds = [bound for restriction in job.members.only for bound in restriction.bounds]
    is_on_cycles = bool(bounds) and all(bound.quantity in _TOTALS for bound in bounds)
    return is_on_cycles and job.members.basis == () and job.n > 0


def _clauses(only: Only, n: int) -> tuple[Clauses, list[int]]:
    """Return the clauses, and the value past which each total need not be told apart."""
    clauses = tuple(
        tuple(
            tuple(Literal(_TOTALS.index(q), min(value, n + 1), way) for q, value, way in term)
            for bound in restriction.bounds
            for term in bound.terms()
        )
        for restriction in only
    )
    literals = [literal for clause in clauses for term in clause for literal in term]
    return clauses, [max([0, *(x.value for x in literals if x.total == t)]) for t in (0, 1)]


def _rule(only: Only, n: int) -> Rule:
    clauses, (most_cycles, most_fixed) = _clauses(only, n)
    labels, levels = np.zeros(1, np.int64), list[Edges]()
    for left in range(n - 1, -1, -1):
        memory.require(4 * len(labels) * left)
        work.spend(costs.MARKED_LEVEL + len(labels) * left)
        closed, fixed, is_open = labels // (2 * _FIELD), labels // 2 % _FIELD, labels % 2
        # The first row is for the choice 0, and the second for every other.
        closed = np.minimum([closed + 1, closed], most_cycles)
        fixed = np.minimum([fixed + 1 - is_open, fixed], most_fixed)
        is_open = np.array([[0], [1]])
        lows, highs = [closed + (left > 0), fixed], [closed + left, fixed + left - is_open]
        is_alive = may_hold(clauses, lows, highs) & (is_open <= left)
        found = np.where(is_alive, (closed * _FIELD + fixed) * 2 + is_open, -1)
        starts = np.append(0, np.arange(len(labels) + 1, dtype=np.int64) * (left + 1))
        labels = np.unique(found[found >= 0])
        sons = np.searchsorted(labels, found, "right").astype(np.uint32)
        levels.append(Edges(starts, np.repeat(sons.T, [1, left], axis=1).reshape(-1)))
    return Rule(PREFIX, levels, np.arange(len(labels) + 1) > 0)


def _read_as_cycles(words: Array) -> Array:
    n = words.shape[1]
    ends = words == np.minimum.accumulate(words[:, ::-1], axis=1)[:, ::-1]
    starts = np.maximum.accumulate(np.roll(ends, 1, axis=1) * np.arange(n), axis=1)
    following = np.take_along_axis(words, np.where(ends, starts, np.arange(1, n + 1)), axis=1)
    rows = np.empty_like(words)
    np.put_along_axis(rows, words, following, axis=1)
    return rows


def _cost(job: Job[Any]) -> Callable[[Forecast, int], Cost]:
    def cost(forecast: Forecast, n: int) -> Cost:
        # A total that must come near n has few values on each level too.
        caps = _clauses(job.members.only, n)[1]
        labels = math.prod(1 + min(cap, n + 2 - cap) for cap in caps)
        edges, words = labels * n * n / 2, costs.words_in_a_size(n)
        summing = edges * (1 + words * costs.SUMMED_WORD) + n * costs.MARKED_LEVEL
        return Cost(summing, 4 * edges + 8 * labels * n * words, min(math.factorial(n), 10**200))

    return cost


def _count(job: Count, planner: object) -> Iterator[Plan[int]]:
    def run() -> int:
        return root_size(deque(sizes_upward(_rule(job.members.only, job.n)), maxlen=1)[0])

    yield Plan(_ACTION, run, cost=_cost(job))


def _sample(job: Sample, planner: object) -> Iterator[Plan[Listed[CountedList]]]:
    def run() -> Listed[CountedList]:
        words = Derived(_rule(job.members.only, job.n), IN_PLAIN_ORDER, blocks=False)
        return Listed(MappedList(words, job.n, _read_as_cycles))

    yield Plan(_ACTION, run, cost=_cost(job))


PLANS = {Count: _count, Sample: _sample}
