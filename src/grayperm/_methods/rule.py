"""Derives a whole succession rule, in each view that serves the job."""

from collections import deque
from collections.abc import Iterator
from functools import partial

from .._planner.jobs import Cost, Forecast, Job, Listed, Plan, Trial, Want
from .._planner.planner import Planner
from .._rules.derived import Derived, root_size, sizes_upward
from .._rules.views import TreeKind, View
from .._runtime import checks, costs
from .._statistics.sources import Source, lex_view, source_of, sources
from .._succession import Succession
from .._trees.son_order import SonOrder

_ANY_TREE = (TreeKind.SLOT, TreeKind.INSERTION, TreeKind.PREFIX)
_TREES = {
    Want.COUNT: _ANY_TREE,
    Want.COUNTS: _ANY_TREE,
    Want.SAMPLE: _ANY_TREE,
    Want.STREAM: (TreeKind.PREFIX, TreeKind.INSERTION),  # a slot tree has no blocks
}


def own_source(job: Job) -> Source | None:
    """The one view that has the job's order."""
    if job.order is None or isinstance(job.avoid, Succession):
        return None
    view = lex_view(job.only) if job.order.prefix else View(TreeKind.INSERTION)
    return source_of(job.avoid, job.only, view)


def plans(job: Job, planner: Planner) -> Iterator[Plan]:
    if isinstance(job.avoid, Succession) or job.n == 0:
        return
    if job.want in _TREES:
        yield from map(partial(_plan, job), sources(job.avoid, job.only, _TREES[job.want]))
    elif job.want == Want.ROWS and (source := own_source(job)):
        yield _plan(job, source)


def longest_for(source: Source) -> int:
    """A slot tree's choices are few at any length, if it is to be in reach at all."""
    return checks.MAX_N if source.view.tree == TreeKind.SLOT else costs.LONGEST_DERIVED


def _count(source: Source, n: int, workers: int | None = 1) -> int:
    return root_size(deque(sizes_upward(source.derivation(n, workers).rule()), maxlen=1)[0])


def _derived(source: Source, n: int, order: SonOrder, blocks: bool, workers: int | None) -> Derived:
    return Derived(source.derivation(n, workers, sites=True).rule(), order, blocks=blocks)


def _plan(job: Job, source: Source) -> Plan:
    counting = job.want in (Want.COUNT, Want.COUNTS)

    def run() -> object:
        if job.want == Want.COUNT:
            return _count(source, job.n, job.workers)
        if job.want == Want.COUNTS:
            rule = source.derivation(job.n, job.workers).rule(every_length=True)
            counts = list(map(root_size, sizes_upward(rule)))
            return [1, *counts[1:]]  # a slot tree has no row of length 0
        if job.want == Want.ROWS and job.order:
            return _derived(source, job.n, job.order.sons, True, job.workers)
        derived = _derived(source, job.n, SonOrder(), job.want == Want.STREAM, job.workers)
        return Listed(derived, source.view.symmetry)

    def rows_at_length(length: int) -> int:
        if counting:
            return _count(source, length)
        return _derived(source, length, SonOrder(), False, 1).known_count

    def cost(forecast: Forecast, length: int) -> Cost:
        whole = forecast(length)
        written = whole.rows if job.want == Want.STREAM else min(job.written, whole.rows)
        return whole.plus(written * costs.ruled_row(length))

    settled = min(source.longest_pattern, job.n)
    trial = Trial(
        (*source.key, counting), rows_at_length, source.level_work, source.setup_work, settled
    )
    return Plan(f"derives the rule of {source.view}", run, trial, cost, longest_for(source))
