"""Starts a listing where no walk applies, by deriving the rule of one small subtree after another.
"""

from functools import partial

from .._planner.jobs import BeginListing, CountListing, FindRows
from .._planner.reading_on import ReadingOn
from .._rules.listing.subtrees import SubtreeRules
from .._sets.recipes import recipe_in_order


def _begin(job: BeginListing, planner: object) -> SubtreeRules | None:
    if not (recipe := recipe_in_order(job.members, job.order)):
        return None
    derivation = partial(recipe.derivation, job.n, sites=True)
    return SubtreeRules(job.n, recipe.view.tree, derivation, job.branching)


_READING = ReadingOn("derives the rules of small subtrees in turn", SubtreeRules, _begin)
PLANS = {
    BeginListing: _READING.begin_listing,
    CountListing: _READING.count_listing,
    FindRows: _READING.find_rows,
}
