"""Weights and clauses in every tree, against brute force and published counts."""

import random
from collections import Counter
from itertools import permutations
from math import comb

import numpy as np
import oracle
import pytest
from cases import as_typed, random_basis, tuples
from conditions import occurrences, random_clauses, random_pattern, spell
from definitions import STATISTICS
from plans import asking_for, by_every_plan

import grayperm as gp
from grayperm._patterns.symmetry import SYMMETRIES
from grayperm._sets.members import members_of
from grayperm._sets.rule_specs import rule_spec_of
from grayperm._trees.branching import IN_PLAIN_ORDER
from grayperm._trees.rules.listing.derived import Derived
from grayperm._trees.rules.trees import INSERTION, INVOLUTION, PREFIX, SLOT
from grayperm._trees.tree_kind import View

SIXES = list(permutations(range(1, 7)))


def rules(members, n, symmetries):
    for view in (
        View(tree, symmetry)
        for tree in (PREFIX, INSERTION, SLOT, INVOLUTION)
        for symmetry in symmetries
    ):
        if spec := rule_spec_of(members.at_length(n), view):
            yield (
                view,
                Derived(spec.derivation(n, sites=True).rule(), IN_PLAIN_ORDER, blocks=False),
            )


def check(members, expected, seed):
    """Return the trees that have a rule."""
    trees = set()
    for view, rule in rules(members, 6, SYMMETRIES[seed % 4 :: 4]):
        assert rule.known_count == len(expected), view
        if expected:
            rows = rule.rows_at(np.arange(len(expected), dtype=np.uint64))
            assert sorted(tuples(view.symmetry.of_rows(rows) + 1)) == expected, view
        trees.add(view.tree)
    return trees


@pytest.mark.parametrize("seed", range(80))
def test_the_weights_of_one_pattern(seed):
    pattern, r = random_pattern(random.Random(seed)), 1 + seed % 5
    for sign, low in [("=", r), ("<=", 0)]:
        expected = [p for p in SIXES if low <= occurrences(p, pattern) <= r]
        members = members_of([], f"{spell(pattern)}{sign}{r}")
        trees = check(members, expected, seed)
        assert SLOT in trees or (len(pattern) == 2 and PREFIX in trees)


@pytest.mark.parametrize("seed", range(40))
def test_the_trees_agree_past_brute_force(seed):
    rng = random.Random(seed)
    only = f"{spell(random_basis(seed, [3, 4, 5, 6], [1, 5, 3, 1])[0])}<={1 + seed % 3}"
    only = only if seed % 4 else f"{spell(random_pattern(rng))}<=2"
    counts = [
        rule.known_count for _, rule in rules(members_of([], only), 9, [rng.choice(SYMMETRIES)])
    ]
    assert len(counts) > 1
    assert len(set(counts)) == 1


@pytest.mark.parametrize("seed", range(120))
def test_clauses(seed):
    only, holds = random_clauses(seed)
    basis = random_basis(seed, [3, 4], [1, 3])[: seed % 3]
    if seed % 6 == 0:
        only, holds = (
            f"involution, {only}",
            lambda p, h=holds: h(p) and p == oracle.apply("inverse", p),
        )
    expected = [p for p in SIXES if oracle.avoids(p, basis) and holds(p)]
    check(members_of(basis, only), expected, seed)
    listing = gp.Listing(6, basis, only=only, order="lex")
    assert list(listing) == expected == tuples(np.array(SIXES)[gp.avoids(SIXES, basis, only=only)])
    assert gp.Listing(6, basis, only=listing.only, order="lex") == listing
    short = [
        [p for p in permutations(range(1, n + 1)) if oracle.avoids(p, basis)] for n in range(5)
    ]
    assert gp.counts(4, basis, only=only) == [sum(map(holds, each)) for each in short]


@pytest.mark.parametrize("seed", range(16))
def test_distributions_of_occurrences_and_of_longest_runs(seed):
    pattern, basis = random_pattern(random.Random(seed)), random_basis(seed, [4], [1])[: seed % 2]
    name = ["longest_decreasing", "descents"][seed // 2 % 2]
    only, holds = random_clauses(seed) if seed % 3 == 0 else (None, bool)
    rows = [p for p in SIXES if oracle.avoids(p, basis) and holds(p)]
    expected = Counter((occurrences(p, pattern), STATISTICS[name](p)) for p in rows)
    of, methods = [*as_typed([pattern]), name], set()
    for plan, found in by_every_plan(lambda: gp.joint_distribution(6, basis, of, only=only)):
        assert {cell: count for cell, count in np.ndenumerate(found) if count} == expected
        methods.add(plan.method)
    assert only or "polynomials" in methods


@pytest.mark.parametrize(
    ("n", "avoid", "only", "count"),
    [
        (17, [], "1324=1", 208281537572),  # OEIS A238987
        (25, [], "132=3", 86571545598642),  # A082971
        (25, [], "123=1, 132=2", 1358430208),  # A224289
        (23, [], "consecutive(132)=1", 1318999546575572747265),  # A263885
        (22, [], "1-23=1", 25166308238897929),  # A092923
        (50, "1342", "descents<=1, odd", 10425),  # A361271
        (24, [], "involution, contains 123456", 16100254700137),  # A218266
        (100, [], "avoids 132 or avoids 231", 2 * oracle.c(100) - 2**99),
        (20, "321", "longest_increasing=10", oracle.c(10) ** 2),
        (150, [], "123=1", 3 * comb(300, 153) // 150),  # Noonan's formula
    ],
)
def test_published_counts(n, avoid, only, count):
    with asking_for("rule"):
        assert gp.count(n, avoid, only=only) == count


def test_parity_reaches_as_far_as_an_easy_class():
    even, odd = (gp.count(90, "1342 4321", only=only) for only in ("even", "not even"))
    assert even + odd == gp.count(90, "1342 4321")
    assert gp.count(12, "1342 4321", only="odd") == sum(
        gp.distribution(12, "1342 4321", "21")[1::2]
    )


@pytest.mark.parametrize("r", [10**3, 10**9, 10**30, 10**99])
def test_a_huge_allowance(r):
    assert gp.count(9, [], only=f"1324<={r}") == 362880
    assert gp.count(9, [], only=f"1324={r}") == 0
    if r == 10**9:
        with pytest.raises(gp.OutOfReach):
            gp.count(500, [], only=f"13254={r}")
