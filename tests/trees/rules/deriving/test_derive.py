"""Derived rules in every view, against brute force, formulas and the walk."""

from fractions import Fraction
from math import comb, factorial

import numpy as np
import oracle
import pytest
from cases import WALKED, as_typed, name, random_basis, random_meshes, tuples
from numpy.testing import assert_array_equal

import grayperm as gp
from grayperm._patterns.basis import parse_basis
from grayperm._patterns.symmetry import SYMMETRIES, Symmetry
from grayperm._planner.methods.subtrees import SubtreeRules
from grayperm._rows.constructions import incremental
from grayperm._rows.ranges import Rows
from grayperm._runtime import costs
from grayperm._sets.members import Members, restrictions_of
from grayperm._sets.orders import ORDERS
from grayperm._sets.rule_specs import rule_spec_of
from grayperm._trees.branching import IN_PLAIN_ORDER
from grayperm._trees.rules.listing.derived import Derived, root_size, sizes_upward
from grayperm._trees.rules.trees import INSERTION, INVOLUTION, PREFIX, SLOT
from grayperm._trees.tree_kind import View
from grayperm._trees.walk.walked import Walked


def derived(n, basis, tree, order, only=()):
    return Derived(
        rule_spec_of(Members(basis, restrictions_of(only)), View(tree))
        .derivation(n, sites=True)
        .rule(),
        order,
    )


def rows_of(construction, symmetry, start=0, stop=None):
    return Rows(construction, symmetry, 1, np.dtype(np.uint8)).matrix(start, stop)


@pytest.mark.parametrize(
    ("bases", "seed"),
    [(random_basis, s) for s in range(60)] + [(random_meshes, s) for s in range(120)],
)
@pytest.mark.sampled
def test_the_three_trees_under_every_symmetry(bases, seed):
    n = 7 if seed % 4 == 0 else 6
    members = [sorted(oracle.brute_force(m, bases(seed))) for m in range(n + 1)]
    basis = parse_basis(as_typed(bases(seed)))
    # Each tree meets each symmetry, and each basis meets each tree and each symmetry.
    for view in (
        View((PREFIX, INSERTION, SLOT)[(seed + at) % 3], each) for at, each in enumerate(SYMMETRIES)
    ):
        if spec := rule_spec_of(Members(basis), view):
            rule = spec.derivation(n, sites=True, every_length=True).rule()
            assert list(map(root_size, sizes_upward(rule)))[1:] == list(map(len, members))[1:]
            listed = Derived(rule, IN_PLAIN_ORDER)
            if members[n]:
                rows = listed.rows_at(np.arange(len(members[n]), dtype=np.uint64))
                assert sorted(tuples(view.symmetry.of_rows(rows) + 1)) == members[n]
            if view.tree != SLOT:
                assert sorted(tuples(rows_of(listed, view.symmetry))) == members[n]
        else:
            assert view.tree == INSERTION


@pytest.mark.parametrize("seed", range(40))
def test_the_trees_agree_past_brute_force(seed):
    typed = random_basis(seed, [3, 4, 5, 6], [1, 8, 3, 1]) if seed % 2 else random_meshes(seed)
    basis, symmetry = parse_basis(as_typed(typed)), SYMMETRIES[seed // 2 % 8]
    found = (
        rule_spec_of(Members(basis), View(tree, symmetry)) for tree in (PREFIX, INSERTION, SLOT)
    )
    rules = [spec.derivation(10, 2).rule() for spec in found if spec]
    assert len({Derived(rule, IN_PLAIN_ORDER, blocks=False).known_count for rule in rules}) == 1
    assert len(rules) >= 2


def test_a_finite_rule_is_noticed():
    def is_finite(avoid, n):
        return rule_spec_of(Members(parse_basis(avoid)), View(SLOT)).derivation(n).rule().finite

    assert is_finite("1234 4321", 40)
    assert is_finite("123 132 213", 40)
    assert not is_finite("1234 4321", 6)
    assert not is_finite("231", 40)


@pytest.mark.parametrize("avoid", ["1234 4231", "1432 2134", "1234 1342 4213", "1324 2341 4132"])
def test_a_rule_is_finite_without_its_dead_ends(avoid):
    slot, insertion = (
        rule_spec_of(Members(parse_basis(avoid)), View(tree)) for tree in (SLOT, INSERTION)
    )
    finite = slot.derivation(100).rule()
    assert finite.finite
    rules = [finite._replace(levels=finite.levels[-1:] * 16), insertion.derivation(16).rule()]
    assert len({Derived(rule, IN_PLAIN_ORDER, blocks=False).known_count for rule in rules}) == 1


def canonical(case):
    listing = gp.Listing(1, case[0], order=case[1])
    basis = listing._fit.symmetry.undone().of_basis(listing.basis)
    return basis, ORDERS[case[1]].branching(Members(basis), 10)


@pytest.mark.parametrize("case", WALKED, ids=name)
@pytest.mark.parametrize("inverse", [False, True])
def test_rows_and_ranks_are_those_of_the_walk(case, inverse, both_paths):
    basis, order = canonical(case)
    rule, symmetry = derived(10, basis, INSERTION, order), Symmetry(inverse, reverse=True)
    walked = rows_of(Walked(10, basis, order), symmetry)
    assert_array_equal(rows_of(rule, symmetry), walked)
    ranks = np.random.default_rng(0).integers(len(walked), size=300, dtype=np.uint64)
    rows = rule.rows_at(ranks)
    assert_array_equal(symmetry.of_rows(rows) + 1, walked[ranks])
    assert_array_equal(rule.rank(rows), ranks)
    for start in ranks[:10].tolist():
        assert_array_equal(rows_of(rule, symmetry, start, start + 3000), walked[start:][:3000])


@pytest.mark.parametrize("order", ["regular", "reflected", "tree"])
@pytest.mark.parametrize("n", [17, 33, 64, 113, 200])
def test_a_derived_rule_gives_the_papers_lists(n, order):
    basis = parse_basis("4321 4312" if n < 100 else "321 4123")
    paper = gp.Listing(n, basis, order=order)
    rule = derived(n, basis, INSERTION, ORDERS[order].branching(Members(basis), n))
    assert rule.known_count == paper.count
    start = paper.count * 5 // 7
    rows = paper.rows(start, start + 5000)
    assert_array_equal(rows_of(rule, Symmetry(), start, start + 5000), rows)
    assert_array_equal(rows_of(rule, Symmetry(True), start, start + 5000), np.argsort(rows) + 1)
    assert rule.rank(rows[:3].astype(np.uint16) - 1).tolist() == [start, start + 1, start + 2]


@pytest.mark.parametrize(
    ("avoid", "tree", "order", "only"),
    [
        ("2413", PREFIX, "lex", ()),
        ("123 3412", PREFIX, "lex", ()),
        ("1342", PREFIX, "lex", ("derangement", "odd")),
        ("25314", INVOLUTION, "lex", ("involution",)),
        ("1342 3124 321", INSERTION, "tree", ()),
        ("4231", INSERTION, "regular", ()),
        ("4231", INSERTION, "reflected", ()),
        ("2-41-3 3-14-2", INSERTION, "jump", ()),
    ],
)
@pytest.mark.sampled
def test_sections_make_the_whole_list(avoid, tree, order, only, monkeypatch):
    monkeypatch.setattr(costs, "SECTION", 15_000)
    monkeypatch.setattr(incremental, "_MAX_STARTS", 8)
    basis, n = parse_basis(avoid), 7 if "odd" in only else 9  # whose sections are mostly empty
    sons = ORDERS[order].branching(Members(basis), n)
    whole = rows_of(derived(n, basis, tree, sons, only), Symmetry())
    spec = rule_spec_of(Members(basis, restrictions_of(only)), View(tree))
    pieces = SubtreeRules(n, tree, lambda: spec.derivation(n, sites=True), sons)
    assert_array_equal(rows_of(pieces, Symmetry()), whole)
    assert len(pieces._starts) > 1
    ranks = np.random.default_rng(0).integers(len(whole), size=40, dtype=np.uint64)
    assert_array_equal(pieces.rows_at(ranks) + 1, whole[ranks])
    assert_array_equal(pieces.rank(whole[ranks].astype(np.uint16) - 1), ranks)


def gessel(n):
    terms = (comb(2 * k, k) * comb(n + 1, k + 1) * comb(n + 2, k + 1) for k in range(n + 1))
    return sum(terms) // ((n + 1) ** 2 * (n + 2))


def bona(n):
    return Fraction((-1) ** (n - 1) * (7 * n * n - 3 * n - 2), 2) + 3 * sum(
        (-1) ** (n - i)
        * Fraction(2 ** (i + 1) * factorial(2 * i - 4), factorial(i) * factorial(i - 2))
        * comb(n - i + 2, 2)
        for i in range(2, n + 1)
    )


def test_counts_past_128_bits():
    assert gessel(60) > 2**128
    assert gp.counts(60, "1234") == list(map(gessel, range(61)))
    assert gp.count(130, "1234") == gessel(130)


def test_a_count_past_64_bits():
    assert gp.count(27, "1342") == gp.count(27, "2413") == bona(27) > 2**64
