"""Derives the rule of one small subtree after another: a listing's start, where no walk applies."""

from collections.abc import Iterator
from functools import partial

from .._planner.jobs import Job, Plan, Want
from .._planner.planner import Planner
from .._planner.stepping import stepping_plan
from .._rules.sections import Sections
from .._runtime import costs
from .rule import own_source


def plans(job: Job, planner: Planner) -> Iterator[Plan]:
    sections = job.begun
    if job.want == Want.ROWS and job.order and sections is None and job.stop == 0:
        source = own_source(job)
        if source and job.n <= costs.LONGEST_DERIVED:
            derivation = partial(source.derivation, job.n, sites=True)
            sections = Sections(job.n, source.view.tree, derivation, job.order.sons)
    if isinstance(sections, Sections):
        yield from stepping_plan("derives the rules of small subtrees in turn", sections, job)
