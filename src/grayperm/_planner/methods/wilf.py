"""Counts a single pattern as a Wilf-equivalent one, whose rule may be far smaller."""

from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import Any

from ..._patterns.basis import format_basis
from ..._patterns.wilf import equivalents
from ..._sets.members import Members
from ..jobs import Count, Counts, Job
from ..planner import Planner
from ..plans import Plan

_MOST_TRIED = 12


class _CountAsItIs(Count):
    """A count that must not use an equivalent, so that equivalents do not offer each other."""


class _CountsAsTheyAre(Counts):
    pass


def applies(job: Job[Any]) -> bool:
    return bool(job.members.single_pattern)


def _plans(
    kind: type[Count | Counts], job: Count | Counts, planner: Planner
) -> Iterator[Plan[Any]]:
    pattern = job.members.single_pattern
    if pattern and not isinstance(job, kind):
        for other, authors in islice(equivalents(pattern).items(), 1, 1 + _MOST_TRIED):
            subjob: Job[Any] = kind(Members((other,)), job.n, job.workers)
            action = f"counts the Wilf-equivalent {format_basis((other,))} ({'; '.join(authors)})"
            yield Plan(action, partial(planner.solve, subjob), subjobs=(subjob,))


PLANS = {Count: partial(_plans, _CountAsItIs), Counts: partial(_plans, _CountsAsTheyAre)}
