"""Derives a whole succession rule, in each view that serves the job."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from ..._rows.constructions.construction import Construction
from ..._rows.constructions.matrix_list import ByRanks
from ..._runtime import costs
from ..._runtime.types import T
from ..._sets.members import Members
from ..._sets.rule_specs import rule_spec_in_order, rule_specs
from ..._trees.branching import IN_PLAIN_ORDER, Branching
from ..._trees.rules.deriving.rule_spec import RuleSpec
from ..._trees.rules.listing.derived import Derived, root_size, sizes_upward
from ..._trees.rules.trees import INSERTION, INVOLUTION, PREFIX, SLOT
from ..jobs import Count, Counts, FindRows, Job, ListAll, Listed, Sample
from ..plans import Cost, Forecast, Plan, Trial

_ANY_TREE = SLOT, INSERTION, PREFIX, INVOLUTION


def applies(job: Job[Any]) -> bool:
    return job.n > 0


def _count_of(spec: RuleSpec, n: int, workers: int | None = 1) -> int:
    return root_size(deque(sizes_upward(spec.derivation(n, workers).rule()), maxlen=1)[0])


def _derived(
    spec: RuleSpec, n: int, branching: Branching, blocks: bool, workers: int | None
) -> Derived:
    return Derived(spec.derivation(n, workers, sites=True).rule(), branching, blocks=blocks)


def _plan(spec: RuleSpec, n: int, run: Callable[[], T], written: float | None = None) -> Plan[T]:
    """Return the plan for one rule. If `written` is None, only the count is kept."""

    def rows_at_length(length: int) -> int:
        if written is None:
            return _count_of(spec, length)
        return _derived(spec, length, IN_PLAIN_ORDER, False, 1).known_count

    def cost(forecast: Forecast, length: int) -> Cost:
        whole, is_by_ranks = forecast(length), not spec.view.tree.has_blocks
        row_work = costs.SAMPLED_ENTRY * length if is_by_ranks else costs.ruled_row(length)
        return whole.plus(min(written or 0, whole.rows) * row_work)

    key, settled = (*spec.key, written is None), min(spec.longest_pattern, n)
    trial = Trial(key, rows_at_length, spec.level_work, spec.setup_work, settled)
    action, longest = f"derives the rule of {spec.view}", spec.view.tree.longest
    return Plan(action, run, trial, cost, longest, has_levels=True)


def _count(job: Count, planner: object) -> Iterator[Plan[int]]:
    for spec in rule_specs(job.members, _ANY_TREE):
        yield _plan(spec, job.n, partial(_count_of, spec, job.n, job.workers))


def _counts(job: Counts, planner: object) -> Iterator[Plan[list[int]]]:
    def run(spec: RuleSpec) -> list[int]:
        rule = spec.derivation(job.n, job.workers, every_length=True).rule()
        counts = [1, *list(map(root_size, sizes_upward(rule)))[1:]]
        if job.members.only:  # a rule may ignore the restrictions at the lengths 0 and 1
            shortest = (job.members.at_length(m) for m in (0, 1))
            counts[:2] = (int(each == Members(())) for each in shortest)
        return counts

    for spec in rule_specs(job.members, _ANY_TREE):
        if spec.serves_every_length:
            yield _plan(spec, job.n, partial(run, spec))


def _sample(job: Sample, planner: object) -> Iterator[Plan[Listed[Construction]]]:
    def run(spec: RuleSpec) -> Listed[Construction]:
        return Listed(_derived(spec, job.n, IN_PLAIN_ORDER, False, job.workers), spec.view.symmetry)

    for spec in rule_specs(job.members, _ANY_TREE):
        yield _plan(spec, job.n, partial(run, spec), 0)


def _list_all(job: ListAll, planner: object) -> Iterator[Plan[Listed[Construction]]]:
    """Offer each rule. A slot tree has no blocks, but may be a thin class's only small rule."""

    def run(spec: RuleSpec) -> Listed[Construction]:
        has_blocks = spec.view.tree.has_blocks
        derived = _derived(spec, job.n, IN_PLAIN_ORDER, has_blocks, job.workers)
        return Listed(derived if has_blocks else ByRanks(derived), spec.view.symmetry)

    for spec in rule_specs(job.members, [PREFIX, INSERTION, INVOLUTION, SLOT]):
        yield _plan(spec, job.n, partial(run, spec), math.inf)


def _find_rows(job: FindRows, planner: object) -> Iterator[Plan[Construction]]:
    if spec := rule_spec_in_order(job.members, job.order):
        run = partial(_derived, spec, job.n, job.listing.branching, True, job.workers)
        yield _plan(spec, job.n, run, job.written)


PLANS = {Count: _count, Counts: _counts, Sample: _sample, ListAll: _list_all, FindRows: _find_rows}
