"""Lists that hold a set's members among other rows, for the methods that filter rows."""

from collections.abc import Iterator
from typing import Any

from .._rows.constructions.construction import Construction
from .._sets.members import Members, Tester
from .._sets.rule_specs import ruled_superset
from .jobs import Distribution, Heatmap, Job, ListAll, Listed
from .planner import Planner
from .plans import Plan


def beyond(members: Members, larger: Members) -> Members:
    """Return the patterns and restrictions that the larger set does not guarantee."""
    basis = () if members.basis == larger.basis else members.basis
    return Members(basis, tuple(each for each in members.only if each not in larger.only))


def test_beyond(members: Members, larger: Members) -> Tester | None:
    rest = beyond(members, larger)
    return rest.tester() if rest.basis or rest.only else None


def larger_lists(
    job: Job[Any], planner: Planner
) -> Iterator[tuple[Plan[Listed[Construction]], Tester | None]]:
    """Yield a plan for each larger list, with the test that its rows must still pass."""
    for larger in dict.fromkeys(
        [ruled_superset(job.members, job.n), job.members.restricted_to(())]
    ):
        is_kept = test_beyond(job.members, larger)
        if is_kept or isinstance(job, Distribution | Heatmap):
            yield from (
                (plan, is_kept) for plan in planner.plans(ListAll(larger, job.n, job.workers))
            )
