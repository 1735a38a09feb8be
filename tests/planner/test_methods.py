"""Every plan of every method, for every type of job, against brute force."""

from functools import cache
from itertools import permutations

import numpy as np
import oracle
import pytest
from cases import as_typed, random_basis, random_meshes, tuples
from definitions import STATISTICS, meets

import grayperm as gp
from grayperm._patterns.symmetry import IDENTITY
from grayperm._planner import jobs
from grayperm._planner.methods import PLANNER
from grayperm._sets.members import members_of
from grayperm._sets.orders import ORDERS, orders_of
from grayperm._sets.statistics.parser import quantity_of
from grayperm._trees.rules.listing import sums

N = 6
CASES = [
    *((random_basis(seed, [3, 4, 5], [2, 3, 1]), ()) for seed in range(10)),
    *((random_meshes(seed), ()) for seed in range(6)),
    *((oracle.patterns(text), ()) for text in ["231", "2413 3142", "123 321", "1", "12", "1342"]),
    *(((), (only,)) for only in ["involution", "derangement", "cycles=2", "simple"]),
    *((oracle.patterns(text), ()) for text in ["1432", "2413", "23145"]),
    ((), ()),
    (oracle.patterns("1342"), ("not involution",)),
    (oracle.patterns("1342"), ("cycles=2", "up_down")),
    (oracle.patterns("2341"), ("involution", "descents=2")),
]


def all_rows(construction, symmetry=IDENTITY):
    count = construction.count_up_to(None)
    ranks = np.arange(count, dtype=np.uint64)
    found = jobs.Listed(construction, symmetry).rows_by_rank(1, np.dtype("u1")).symmetry
    return tuples(found.of_rows(construction.rows_at(ranks)) + 1) if count else []


def checks(basis, only):
    """Each job, with a function of its answer and what that must give."""
    members = members_of(as_typed(basis), only)

    def brute_force(n):
        everything = permutations(range(1, n + 1))
        return [p for p in everything if oracle.avoids(p, basis) and all(meets(p, o) for o in only)]

    def written(listed):
        return sorted(tuples(jobs.rows_of(listed, 1, np.dtype("u1")).matrix(0, None)))

    rows = brute_force(N)
    yield jobs.Count(members, N), int, len(rows)
    if rows:
        yield jobs.Counts(members, N), list, [len(brute_force(n)) for n in range(N + 1)]
    yield jobs.Sample(members, N), lambda listed: sorted(all_rows(*listed)), rows
    yield jobs.ListAll(members, N), written, rows
    heat = [[sum(row[i] == j + 1 for row in rows) for j in range(N)] for i in range(N)]
    yield jobs.Heatmap(members, N), np.ndarray.tolist, heat
    for name in (
        ["peaks", "cycles"] if basis else ["peaks", "cycles", "fixed_points", "longest_decreasing"]
    ):
        tally = np.bincount(np.array(list(map(STATISTICS[name], rows)), int)).tolist()
        job = jobs.Distribution(members, N, None, (quantity_of(name),))
        yield job, lambda found: np.trim_zeros(found.tolist(), "b"), tally
    for order, symmetry, canonical in orders_of(members):
        if order.name not in ("catalan", "schroder"):
            listing = jobs.BeginListing(canonical, N, order)
            model = all_rows(PLANNER.solve(listing))
            assert sorted(oracle.apply(symmetry.name, row) for row in model) == rows
            some = np.array(model[::7], np.uint16).reshape(-1, N) - 1
            yield listing, all_rows, model
            yield jobs.CountListing(listing, PLANNER.solve(listing), None, None), int, len(rows)
            yield jobs.FindRows(listing, PLANNER.solve(listing)), all_rows, model
            if model:
                job, ranks = (
                    jobs.FindRanks(listing, PLANNER.solve(listing), some),
                    range(len(model)),
                )
                yield (
                    job,
                    lambda construction, some=some: construction.rank(some).tolist(),
                    [*ranks[::7]],
                )


@cache
def swept(case):
    """The methods that ran, each with the type of job for which it has an entry."""
    ran = set()
    for job, read, expected in checks(*CASES[case]):
        for plan in PLANNER.plans(job):
            assert read(plan.run()) == expected, (plan.action, job.subject)
            table = PLANNER.methods[plan.method].PLANS
            ran.add((plan.method, next(kind for kind in type(job).__mro__ if kind in table)))
    return ran


@pytest.mark.parametrize("case", range(len(CASES)))
def test_every_plan_is_right(case):
    assert swept(case)


def swept_succession():
    tree = gp.Succession(lambda i, k: i + 1)
    listing = jobs.BeginListing(members_of(tree), N, ORDERS["tree"])
    ran = set()
    for job in listing, jobs.FindRows(listing):
        for plan in PLANNER.plans(job):
            assert all_rows(plan.run()) == oracle.tree_list(N, "tree", chi=tree.chi)
            ran.add((plan.method, type(job)))
    return ran


def test_every_method_is_run_for_every_job_that_it_does():
    tables = {name: method.PLANS for name, method in PLANNER.methods.items()}
    offered = {(name, kind) for name, table in tables.items() for kind in table}
    drawing = {("rejection", jobs.Draws), ("unranking", jobs.Draws)}  # test_rejection.py has these
    assert offered - swept_succession().union(*map(swept, range(len(CASES)))) == drawing


def test_polynomials_have_room_for_every_father(monkeypatch):
    """A rule with no rows still has labels that would have some, and that nothing leads to."""
    find, rooms = sums.find_degrees, []

    def checked(fathers, *others):
        rooms.append(len(others[4]) - fathers.max(initial=0))
        return find(fathers, *others)

    monkeypatch.setattr(sums, "find_degrees", checked)
    assert swept.__wrapped__(CASES.index((oracle.patterns("123 321"), ())))
    assert min(rooms) > 0
