"""The classes that the paper constructs, and any user's Succession."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import TypeVar

from .._planner.jobs import Count, Counts, Job, ListAll, Listed, Sample
from .._planner.plans import Plan, at_once_with
from .._sets.orders import in_the_paper

T = TypeVar("T")


def _plans(
    answer: Callable[[Listed, Callable[[], list[int]]], T], job: Job[T], planner: object
) -> Iterator[Plan[T]]:
    if (fit := in_the_paper(job.members)) and (construction := fit.from_the_paper(job.n)):
        counts = cache(construction.counts)
        run = partial(answer, Listed(construction, fit.symmetry), counts)
        yield Plan("uses the paper's construction", run, cost=at_once_with(lambda n: counts()[n]))


PLANS = {
    Count: partial(_plans, lambda listed, counts: counts()[-1]),
    Counts: partial(_plans, lambda listed, counts: counts()),
    Sample: partial(_plans, lambda listed, counts: listed),
    ListAll: partial(_plans, lambda listed, counts: listed),
}
