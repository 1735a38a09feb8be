"""What a refusal says is true, and like calls take like work."""

import importlib
import math
from itertools import combinations, permutations

import numpy as np
import oracle
import pytest
from definitions import RESTRICTIONS, meets
from manual import ROOT
from plans import asking_for, by_every_plan, plans_run

import grayperm as gp
from grayperm._runtime import costs, memory
from grayperm._runtime.work import Meter

pytestmark = pytest.mark.usefixtures("afresh")


def within(work, call, *arguments, **options):
    with Meter(work):
        return call(*arguments, **options)
    pytest.fail("it overran")


def refusal_of(call, *arguments, **options):
    with pytest.raises(gp.OutOfReach) as caught:
        within(4e9, call, *arguments, **options)
    return caught.value


@pytest.mark.parametrize("room", [10**8, 10**10])
def test_no_refusal_rests_on_tiny_trials(room, monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: room)
    for basis in combinations(permutations((1, 2, 3)), 2):
        if basis != ((1, 2, 3), (3, 2, 1)):
            assert gp.avoids(gp.sample(200, basis), basis)
    row = gp.sample(250, "312 123", only="fixed_points=0")
    assert gp.avoids(row, "312 123", only="derangement")


def test_a_limit_on_the_length_is_named():
    refusal = refusal_of(gp.count, 251, "1324", only="inversions=1")
    assert "past a limit: n may be at most 250" in str(refusal)
    assert refusal.reach == 250


def test_a_limit_on_slots_is_foreseen():
    with plans_run() as methods:
        refusal = refusal_of(gp.count, 600, "consecutive(12)")
    assert "past a limit: n may be at most about 50" in str(refusal)
    assert not methods


def test_a_limit_that_a_run_meets_is_named(monkeypatch):
    def too_many(*_):
        raise memory.PastALimit("a label may have 3 slots")

    monkeypatch.setattr("grayperm._planner.methods.series._avoiding_1342", too_many)
    with asking_for("series"), pytest.raises(gp.OutOfReach, match="may have 3 slots"):
        gp.count(80, "1342")


@pytest.mark.parametrize("n", range(42, 49))
def test_a_smaller_length_is_not_far_dearer(n):
    count = within(3e8, gp.count, n, "132", only="even")
    # Simion and Schmidt
    excess = math.comb(n - 1, n // 2) // (n // 2 + 1) * (n % 2)
    assert 2 * count == gp.count(n, "132") + excess


def test_counts_take_the_work_of_one_count():
    found = within(2e9, gp.counts, 200, "231", only="involution")
    assert found == [1] + [2**m for m in range(200)]
    assert within(5e8, gp.counts, 80, "132", only="even")[45] == gp.count(45, "132", only="even")


def test_what_breaks_a_restriction_is_a_difference():
    assert within(2e9, gp.count, 30, "231", only="not involution") == gp.count(30, "231") - 2**29
    descents = within(2e9, gp.distribution, 22, "231", "descents", only="not involution")
    assert sum(descents) == gp.count(22, "231") - 2**21


@pytest.mark.parametrize(
    "only",
    [
        *RESTRICTIONS,
        *["not simple", "not up_down", "peaks=1", "major_index=4", "valleys=0", "excedances=2"],
        *["cycles=2", "left_to_right_minima=2", "inversions=12", "longest_increasing=3"],
    ],
)
def test_counts_by_every_plan(only):
    basis = oracle.patterns("2431")
    expected = [sum(meets(p, only) for p in oracle.brute_force(n, basis)) for n in range(8)]
    for plan, found in by_every_plan(lambda: gp.counts(7, basis, only=only)):
        assert found == expected, plan.action


@pytest.mark.parametrize(
    "only",
    ["132<=1", "contains 321", "even or 21=2", "cycles>=1", "inversions<=21, involution", "21=20"],
)
def test_counts_of_conditions_by_every_plan(only):
    rows = [
        np.array([*permutations(range(n))], int).reshape(math.factorial(n), n) for n in range(8)
    ]
    expected = [gp.avoids(each, "2431", only=only).sum() for each in rows]
    for plan, found in by_every_plan(lambda: gp.counts(7, "2431", only=only)):
        assert found == expected, plan.action


@pytest.mark.parametrize("room", [0, 10**7])
def test_a_lack_of_memory_does_not_begin_a_long_walk(room, monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: room)
    monkeypatch.setattr(memory, "UNCHECKED_BYTES", 1 << 20)
    assert "lacks memory" in str(refusal_of(lambda: gp.Listing(22, "1324")[10**15]))
    assert gp.count(12, "1324") == 25_431_452


def test_formula_is_offered_where_there_are_enough_terms(monkeypatch):
    monkeypatch.setattr(costs, "LONGEST_SEARCH", 2e8)
    assert "`formula` may guess" in str(refusal_of(gp.count, 1000, "4231 4123"))
    assert "formula" not in str(refusal_of(gp.count, 1000, "25314"))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.sampled
def test_a_sample_of_the_audit(seed, monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    audit = importlib.import_module("bench.audit")
    assert audit.faults_of(audit.random_call(seed)) == []
