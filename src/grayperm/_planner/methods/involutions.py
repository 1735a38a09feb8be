"""All involutions, whose rule has two labels and so reaches any length."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from ..._rows.constructions.construction import CountedList
from ..._runtime import costs
from ..._runtime.types import T
from ..._trees.branching import IN_PLAIN_ORDER
from ..._trees.rules.deriving.derive import Rule
from ..._trees.rules.listing.derived import Derived
from ..._trees.rules.stepping.expansion import Edges
from ..._trees.rules.trees import INVOLUTION
from ..jobs import BeginListing, Count, FindRows, Job, ListAll, Listed, Sample
from ..plans import Plan, at_once_with

_FREE, _BOUND = 1, 2  # the two labels: outside, or within, a pair


def applies(job: Job[Any]) -> bool:
    return job.members.basis == () and len(job.members.only) == 1 and job.members.are_involutions


def _plans(
    answer: Callable[[Callable[[], CountedList], int], T], job: Job[T], planner: object
) -> Iterator[Plan[T]]:
    counts = [1, 1]
    for m in range(2, job.n + 1):
        counts.append(counts[-1] + (m - 1) * counts[-2])
    run = partial(answer, partial(_involutions, job.n), counts[job.n])
    work = 0 if isinstance(job, Count) else job.n * job.n * costs.FREE_EDGE
    yield Plan("uses a recurrence", run, cost=at_once_with(counts.__getitem__, work))


def _involutions(n: int) -> CountedList:
    levels = [
        Edges(
            np.array([0, 0, left, left + 2], np.int64),
            np.array([_FREE, *[_BOUND] * (left - 1), 0, _FREE], np.uint32),
        )
        for left in range(n, 0, -1)
    ]
    return Derived(Rule(INVOLUTION, levels, np.array([False, True, False])), IN_PLAIN_ORDER)


PLANS: dict[type, object] = {
    Count: partial(_plans, lambda make, count: count),
    **dict.fromkeys([Sample, ListAll], partial(_plans, lambda make, count: Listed(make()))),
    **dict.fromkeys([BeginListing, FindRows], partial(_plans, lambda make, count: make())),
}
