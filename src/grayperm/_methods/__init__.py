"""The ways to do a job, a file for each. docs/contributing.md says how to add one."""

from typing import Any

from .._constructions.gradual import InSections
from .._planner.jobs import (
    BeginListing,
    Count,
    CountListing,
    Counts,
    Distribution,
    FindRows,
    Heatmap,
    Job,
)
from .._planner.planner import Planner

_COUNTS, _TALLIES = (Count, Counts), (Distribution, Heatmap)


def _may_be_in_sections(job: Job[Any]) -> bool:
    has_begun = isinstance(job, FindRows | CountListing) and isinstance(job.begun, InSections)
    return has_begun or isinstance(job, BeginListing)


def _may_have_a_theorem(job: Job[Any]) -> bool:
    if job.members.basis == ():
        return isinstance(job, (*_COUNTS, Distribution))
    return isinstance(job, _COUNTS) and bool(job.members.single_pattern)


# Each name is a module here, which is loaded only for a job that may concern it. Small jobs take
# the first plan that is offered, so the methods that start soonest come first.
PLANNER = Planner(
    __name__,
    empty=lambda job: job.members.is_empty_at(job.n),
    paper=lambda job: not job.members.only,
    separable=lambda job: job.members.plain_basis == ((2, 4, 1, 3), (3, 1, 4, 2)),
    free_parts=lambda job: job.members.basis == () and len(job.members.only) == 1,
    walk=lambda job: not job.members.only,
    series=_may_have_a_theorem,
    monotone=_may_have_a_theorem,
    subtrees=_may_be_in_sections,
    filter=lambda job: bool(job.members.only),
    tallying=lambda job: isinstance(job, _TALLIES) or bool(job.members.only),
    rule=lambda job: not isinstance(job, _TALLIES) and job.n > 0,
    slot_ranks=lambda job: isinstance(job, FindRows) and job.n > 2,
    polynomials=lambda job: isinstance(job, _TALLIES) and job.n > 0,
    sorting=lambda job: isinstance(job, FindRows),
    wilf=lambda job: isinstance(job, _COUNTS) and bool(job.members.single_pattern),
    siblings=lambda job: isinstance(job, _COUNTS + _TALLIES) and bool(job.members.only),
)
