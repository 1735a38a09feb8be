"""Starts a listing where no walk applies, from the rule of one small subtree after another."""

from functools import partial
from typing import Any

from ..._sets.rule_specs import rule_spec_in_order
from ..._trees.rules.listing.subtrees import SubtreeRules
from ..continuation import Continuation
from ..jobs import BeginListing, CountListing, FindRows, Job

_LONG = 30


def applies(job: Job[Any]) -> bool:
    return isinstance(job, BeginListing) or bool(job.started_as(SubtreeRules))


def _begin(job: BeginListing, planner: object) -> SubtreeRules | None:
    if not (spec := rule_spec_in_order(job.members, job.order)):
        return None
    if job.order.prefix and job.n > _LONG:
        # Otherwise the first subtrees may all be dead ends, and too large to show that they are.
        implied = (more for each in job.members.only for more in each.consequences(job.n))
        with_more = job.members.restricted_to(tuple(dict.fromkeys([*job.members.only, *implied])))
        spec = rule_spec_in_order(with_more, job.order) or spec
    derivation = partial(spec.derivation, job.n, sites=True)
    return SubtreeRules(job.n, spec.view.tree, derivation, job.branching)


_CONTINUATION = Continuation("derives the rules of small subtrees in turn", SubtreeRules, _begin)
PLANS = {
    BeginListing: _CONTINUATION.begin_listing,
    CountListing: _CONTINUATION.count_listing,
    FindRows: _CONTINUATION.find_rows,
}
