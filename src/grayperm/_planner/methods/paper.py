"""The classes that the paper constructs, and any user's Succession."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

from ..._rows.constructions.construction import Construction
from ..._runtime.types import T
from ..._sets.members import Generated
from ..._sets.orders import in_the_paper
from ..._trees.son_order import PLAIN
from ..jobs import BeginListing, Count, Counts, FindRows, Job, ListAll, Listed, Sample
from ..plans import Plan, at_once_with

_ACTION = "uses the paper's construction"


def applies(job: Job[Any]) -> bool:
    return not job.members.only


def _plans(
    answer: Callable[[Listed[Construction], Callable[[], list[int]]], T],
    job: Job[T],
    planner: object,
) -> Iterator[Plan[T]]:
    if (fit := in_the_paper(job.members)) and (construction := fit.from_the_paper(job.n)):
        counts = cache(construction.counts)
        run = partial(answer, Listed(construction, fit.symmetry), counts)
        yield Plan(_ACTION, run, cost=at_once_with(lambda n: counts()[n]))


def _in_tree_order(job: BeginListing | FindRows, planner: object) -> Iterator[Plan[Construction]]:
    """List a Succession's tree, for its restrictions to filter."""
    if isinstance(job.members, Generated) and job.order.source == PLAIN:
        tree = job.members.tree(job.n)
        yield Plan(_ACTION, lambda: tree, cost=at_once_with(tree.counts().__getitem__))


PLANS: dict[type, object] = {
    **dict.fromkeys([BeginListing, FindRows], _in_tree_order),
    Count: partial(_plans, lambda listed, counts: counts()[-1]),
    Counts: partial(_plans, lambda listed, counts: counts()),
    Sample: partial(_plans, lambda listed, counts: listed),
    ListAll: partial(_plans, lambda listed, counts: listed),
}
