"""The ways to do a job, a file for each. docs/contributing.md says how to add one."""

from ..planner import Planner
from . import (
    empty,
    filter,
    foata,
    involutions,
    monotone,
    paper,
    polynomials,
    reductions,
    rejection,
    rule,
    separable,
    series,
    slot_ranks,
    sorting,
    subtrees,
    tallying,
    unranking,
    walk,
    wilf,
)

# A small job takes the first plan that is offered, so the methods that start soonest come first.
PLANNER = Planner(
    empty,
    paper,
    separable,
    involutions,
    foata,
    walk,
    series,
    monotone,
    subtrees,
    filter,
    tallying,
    rule,
    slot_ranks,
    polynomials,
    sorting,
    wilf,
    reductions,
    unranking,
    rejection,
)
