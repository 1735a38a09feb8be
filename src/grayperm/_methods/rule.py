"""Derives a whole succession rule, in each view that serves the job."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeVar

from .._constructions.construction import Construction
from .._constructions.held import ByRanks
from .._planner.jobs import Count, Counts, FindRows, ListAll, Listed, Sample
from .._planner.plans import Cost, Forecast, Plan, Trial
from .._rules.deriving.recipe import Recipe
from .._rules.listing.derived import Derived, root_size, sizes_upward
from .._runtime import costs
from .._sets.members import Members
from .._sets.recipes import recipe_in_order, recipes
from .._trees.branching import IN_PLAIN_ORDER, Branching
from .._trees.tree_kind import TreeKind

T = TypeVar("T")
PREFIX, INSERTION, SLOT, INVOLUTION = TreeKind
_ANY_TREE = SLOT, INSERTION, PREFIX, INVOLUTION


def _count_of(recipe: Recipe, n: int, workers: int | None = 1) -> int:
    return root_size(deque(sizes_upward(recipe.derivation(n, workers).rule()), maxlen=1)[0])


def _derived(
    recipe: Recipe, n: int, branching: Branching, blocks: bool, workers: int | None
) -> Derived:
    return Derived(recipe.derivation(n, workers, sites=True).rule(), branching, blocks=blocks)


def _plan(recipe: Recipe, n: int, run: Callable[[], T], written: float | None = None) -> Plan[T]:
    """Return the plan for one rule. If `written` is None, only the count is kept."""

    def rows_at_length(length: int) -> int:
        if written is None:
            return _count_of(recipe, length)
        return _derived(recipe, length, IN_PLAIN_ORDER, False, 1).known_count

    def cost(forecast: Forecast, length: int) -> Cost:
        whole, is_by_ranks = forecast(length), recipe.view.tree == SLOT
        row_work = costs.SAMPLED_ENTRY * length if is_by_ranks else costs.ruled_row(length)
        return whole.plus(min(written or 0, whole.rows) * row_work)

    key, settled = (*recipe.key, written is None), min(recipe.longest_pattern, n)
    trial = Trial(key, rows_at_length, recipe.level_work, recipe.setup_work, settled)
    return Plan(f"derives the rule of {recipe.view}", run, trial, cost, recipe.longest)


def _count(job: Count, planner: object) -> Iterator[Plan[int]]:
    for recipe in recipes(job.members, _ANY_TREE):
        yield _plan(recipe, job.n, partial(_count_of, recipe, job.n, job.workers))


def _counts(job: Counts, planner: object) -> Iterator[Plan[list[int]]]:
    def run(recipe: Recipe) -> list[int]:
        rule = recipe.derivation(job.n, job.workers, every_length=True).rule()
        counts = [1, *list(map(root_size, sizes_upward(rule)))[1:]]
        if job.members.only:  # a rule may ignore the restrictions at the lengths 0 and 1
            shortest = (job.members.at_length(m) for m in (0, 1))
            counts[:2] = (int(each == Members(())) for each in shortest)
        return counts

    for recipe in recipes(job.members, _ANY_TREE):
        if recipe.serves_every_length:
            yield _plan(recipe, job.n, partial(run, recipe))


def _sample(job: Sample, planner: object) -> Iterator[Plan[Listed]]:
    def run(recipe: Recipe) -> Listed:
        return Listed(
            _derived(recipe, job.n, IN_PLAIN_ORDER, False, job.workers), recipe.view.symmetry
        )

    for recipe in recipes(job.members, _ANY_TREE):
        yield _plan(recipe, job.n, partial(run, recipe), 0)


def _list_all(job: ListAll, planner: object) -> Iterator[Plan[Listed]]:
    """Offer each rule for a pass.

    A slot tree has no blocks, but may be a thin class's only small rule.
    """

    def run(recipe: Recipe) -> Listed:
        has_blocks = recipe.view.tree != SLOT
        derived = _derived(recipe, job.n, IN_PLAIN_ORDER, has_blocks, job.workers)
        return Listed(derived if has_blocks else ByRanks(derived), recipe.view.symmetry)

    for recipe in recipes(job.members, [PREFIX, INSERTION, INVOLUTION, SLOT]):
        yield _plan(recipe, job.n, partial(run, recipe), math.inf)


def _find_rows(job: FindRows, planner: object) -> Iterator[Plan[Construction]]:
    if recipe := recipe_in_order(job.members, job.order):
        run = partial(_derived, recipe, job.n, job.listing.branching, True, job.workers)
        yield _plan(recipe, job.n, run, job.written)


PLANS = {Count: _count, Counts: _counts, Sample: _sample, ListAll: _list_all, FindRows: _find_rows}
