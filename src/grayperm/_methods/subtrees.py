"""Derives the rule of one small subtree after another: a listing's start, where no walk applies."""

from functools import partial

from .._planner.jobs import CountOn, Open, Reach
from .._planner.reading_on import ReadingOn
from .._rules.subtrees import SubtreeRules
from .._sets.recipes import recipe_in_order


def _begin(job: Open, planner: object) -> SubtreeRules | None:
    if not (recipe := recipe_in_order(job.members, job.order)):
        return None
    derivation = partial(recipe.derivation, job.n, sites=True)
    return SubtreeRules(job.n, recipe.view.tree, derivation, job.order.sons)


_READING = ReadingOn("derives the rules of small subtrees in turn", SubtreeRules, _begin)
PLANS = {Open: _READING.open, CountOn: _READING.count, Reach: _READING.reach}
