"""Jobs that are done through others: the counts at every length, and a set within a larger list."""

from collections.abc import Callable, Iterator
from typing import Any

from .._rows.constructions.construction import Construction
from .._sets.members import Members, Tester
from .._sets.rule_specs import ruled_superset
from .jobs import Count, Counts, Distribution, Heatmap, Job, ListAll, Listed
from .planner import Planner
from .plans import Plan


def counts_of(job: Counts, planner: Planner) -> list[int]:
    given, n = job.given, job.n
    given.check_every_length()
    last = next((m for m in range(n, -1, -1) if not given.is_empty_at(m)), -1)
    if last < 0:
        return [0] * (n + 1)
    job = job if last == n else Counts(given, last, job.workers)
    counts = planner.solve(job)
    for m in range(last if given.only else 0):
        # A restriction that every row of the last length meets may still matter at this one.
        if given.at_length(m) != job.members.at_length(m):
            counts[m] = planner.solve(Count(given, m, job.workers))
    return counts + [0] * (n - last)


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
    members = job.members
    sets = [ruled_superset(members, job.n), members.restricted_to(())]
    if members.are_involutions and members.entry_conditions:
        # The tree of involutions cannot track these conditions, which may leave far fewer rows.
        others = tuple(each for each in members.only if not each.is_involution)
        sets.append(ruled_superset(members.restricted_to(others), job.n))
    for larger in dict.fromkeys(sets):
        is_kept = test_beyond(members, larger)
        if is_kept or isinstance(job, Distribution | Heatmap):
            yield from (
                (plan, is_kept) for plan in planner.plans(ListAll(larger, job.n, job.workers))
            )


def counting(offer: Callable[[Job[Any]], Iterator[Plan[list[int]]]]) -> dict[type, object]:
    """Return the entries of PLANS for a method that counts all lengths at once."""

    def last(plan: Plan[list[int]]) -> Plan[int]:
        return Plan(plan.action, lambda: plan.run()[-1], *plan[2:])

    return {Counts: lambda job, _: offer(job), Count: lambda job, _: map(last, offer(job))}
