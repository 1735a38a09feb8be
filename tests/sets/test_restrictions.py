"""only=, against plain definitions over all permutations, and against known sequences."""

import pickle
import random
from functools import cache
from itertools import permutations
from math import comb, factorial

import numpy as np
import oracle
import pytest
from cases import as_typed, odd_chi, random_basis, random_meshes, tuples
from definitions import RESTRICTIONS, STATISTICS, meets
from numpy.testing import assert_array_equal
from plans import asking_for, by_every_plan, plans_run

import grayperm as gp
from grayperm._sets.members import members_of

EVERY = [*RESTRICTIONS, *(f"{name}={2 + len(name) % 2}" for name in STATISTICS), "cycles=1"]


@cache
def meeting(n, restriction):
    return {p for p in permutations(range(1, n + 1)) if meets(p, restriction)}


def members(n, basis, only):
    kept = set.intersection(*(meeting(n, restriction) for restriction in only))
    return sorted(p for p in kept if oracle.avoids(p, basis))


def check(n, basis, only):
    typed, expected = as_typed(basis), members(n, basis, only)
    for plan, count in by_every_plan(lambda: gp.count(n, typed, only=only)):
        assert count == len(expected), plan.action
    listing = gp.Listing(n, typed, only=only, order="lex")
    rows = listing.rows()
    assert tuples(rows) == list(listing) == expected
    assert listing.ranks(rows).tolist() == list(range(len(expected)))
    assert sorted(tuples(gp.sample(n, typed, len(rows), only=only, replace=False))) == expected
    return typed, expected


@pytest.mark.parametrize("restriction", EVERY)
def test_each_restriction_alone(restriction):
    for n in (0, 1, 2, 3, 5, 7):
        check(n, (), [restriction])
    check(6, ((1, 3, 4, 2),), [restriction])
    everything = np.array(list(permutations(range(1, 7))))
    verdicts = gp.avoids(everything, "2341", only=restriction)
    assert tuples(everything[verdicts]) == members(6, ((2, 3, 4, 1),), [restriction])
    listing = gp.Listing(4, "231", only=restriction, order="lex")
    assert [p for p in permutations(range(1, 5)) if p in listing] == list(listing)


@pytest.mark.parametrize("seed", range(50))
@pytest.mark.sampled
def test_pairs_with_any_basis(seed):
    rng = random.Random(seed)
    only = [rng.choice(["involution", *RESTRICTIONS]), rng.choice(EVERY)]
    basis = random_meshes(seed) if seed % 3 == 0 else random_basis(seed, [3, 4, 5], [1, 4, 4])
    for n in (0, 1, 2):
        check(n, basis, only)
    n = 8 if seed % 10 == 1 else 6 + seed % 2
    typed, rows = check(n, basis, only)
    name = rng.choice(list(STATISTICS))
    expected = np.bincount(np.array([STATISTICS[name](row) for row in rows], int)).tolist()
    for plan, found in by_every_plan(lambda: gp.distribution(n, typed, name, only=only)):
        assert found == expected, plan.action
    heat = [[sum(row[i] == j + 1 for row in rows) for j in range(n)] for i in range(n)]
    assert all(
        h.tolist() == heat for _, h in by_every_plan(lambda: gp.heatmap(n, typed, only=only))
    )
    assert gp.counts(5, typed, only=only) == [len(members(m, basis, only)) for m in range(6)]


@pytest.mark.parametrize("seed", range(30))
def test_the_involution_tree_agrees_with_a_sieve(seed, both_paths):
    basis, n = random_basis(seed, [3, 4, 5, 6], [1, 6, 4, 2]), 11
    everything = gp.generate(n, [], only="involution", order="lex")
    listing = gp.Listing(n, basis, only="involution", order="lex")
    assert_array_equal(listing.rows(), everything[gp.avoids(everything, basis)])
    with asking_for("rule", "empty"):
        assert gp.count(n, basis, only="involution") == len(listing)


@pytest.mark.parametrize("restriction", EVERY)
def test_the_symmetries_that_keep_a_restriction(restriction):
    def keeps(name):
        return all(
            {oracle.apply(name, p) for p in meeting(n, restriction)} == meeting(n, restriction)
            for n in (5, 6, 7)
        )

    part = members_of([], restriction)
    kept = [symmetry.name for symmetry, image in part.preimages() if image == part]
    assert kept == [name for name in oracle.SYMMETRIES if keeps(name)]


def test_what_is_called_impossible_is_so():
    pool = [*RESTRICTIONS, *(f"{name}={value}" for name in STATISTICS for value in range(8))]
    rng, impossible = random.Random(0), 0
    for _ in range(3000):
        n, only = rng.randrange(7), rng.sample(pool + [*RESTRICTIONS] * 9, 2)
        if members_of([], only).is_empty_at(n):
            assert not members(n, (), only), (n, only)
            impossible += 1
    assert impossible > 500


@pytest.mark.parametrize(
    "only",
    [
        *("even, odd", "up_down, down_up", "inversions=99999", "cycles=0", "fixed_points=100"),
        *("derangement, involution", "derangement, fixed_points=1", "inversions=3, even"),
        {"longest_increasing": 10**30},
    ],
)
def test_what_nothing_meets_is_seen_at_once(only):
    with plans_run() as methods:
        assert gp.count(101, "1324", only=only) == 0
        assert gp.generate(101, "1324", only=only, order="lex").shape == (0, 101)
        assert gp.distribution(101, "1324", "cycles", only=only) == []
        with pytest.raises(ValueError, match="set is empty"):
            gp.sample(101, "1324", only=only)
    assert set(methods) == {"empty"}


def test_known_sequences():
    assert gp.count(20, "4231", only="involution") == 69_646_035
    assert gp.count(40, "1234", only="involution") == sum(
        comb(40, 2 * k) * oracle.c(k) for k in range(21)
    )
    fine = [1, 0]
    for n in range(2, 21):
        fine.append((oracle.c(n) - fine[-1]) // 2)
    assert gp.counts(20, "321", only="derangement") == fine
    assert gp.counts(8, [], only="simple")[4:] == [2, 6, 46, 338, 2926]
    assert gp.counts(8, "1234", only="up_down")[4::2] == [5, 42, 462]
    assert gp.count(14, [], only="up_down") == 199_360_981
    assert gp.count(30, "321", only="indecomposable") == oracle.c(29)
    assert gp.count(25, [], only="even") == factorial(25) // 2
    assert gp.count(10, [], only={"cycles": 1}) == factorial(9)
    assert gp.count(40, "132", only="inversions=20") == 627  # the partitions of 20


def test_all_involutions_and_derangements_at_the_greatest_length():
    n, places = 1000, np.arange(1, 1001)
    derangements = sum((-1) ** k * (factorial(n) // factorial(k)) for k in range(n + 1))
    pairings = (comb(n, 2 * k) * factorial(2 * k) // (factorial(k) << k) for k in range(501))
    assert gp.count(n, [], only="derangement") == derangements
    assert gp.count(n, [], only="involution") == sum(pairings)
    rows = gp.sample(n, [], 2, only="derangement", rng=0)
    assert (np.sort(rows) == places).all()
    assert (rows != places).all()
    listing = gp.Listing(n, [], only="involution", order="lex")
    rows = listing.rows(10**900, 10**900 + 3000)
    assert (np.argsort(rows) + 1 == rows).all()
    assert tuples(rows) == sorted(set(tuples(rows)))
    assert listing.index(rows[-1]) == 10**900 + 2999


@pytest.mark.parametrize(
    ("n", "avoid", "only"),
    [
        (100, [], "derangement"),
        (30, [], "cycles=1"),
        (40, "2413", "involution"),
        (70, [], "up_down"),
    ],
)
def test_a_stream_starts_where_no_whole_rule_is_in_reach(n, avoid, only):
    listing = gp.Listing(n, avoid, only=only, order="lex")
    rows = listing.rows(0, 3000)
    assert all(meets(row, only) for row in tuples(rows[::100]))
    assert gp.avoids(rows, avoid, only=only).all()
    assert tuples(rows) == sorted(set(tuples(rows)))
    assert listing.index(rows[2345]) == 2345


@pytest.mark.parametrize("only", ["involution", "derangement, even", "cycles=2"])
def test_the_whole_of_a_listing(only, tmp_path):
    n = 13 if only == "involution" else 10
    with pytest.warns(gp.NoGrayCodeWarning, match="lex"):
        listing = gp.Listing(n, "1342", only=only)
    rows = listing.rows()
    assert (listing.only, listing.order) == (tuple(only.split(", ")), "lex")
    assert eval(repr(listing), vars(gp)) == pickle.loads(pickle.dumps(listing)) == listing
    assert len({listing, gp.Listing(n, "1342", order="lex")}) == 2
    assert_array_equal(np.concatenate(list(listing.chunks(999))), rows)
    assert_array_equal(listing[::-997], rows[::-997])
    assert_array_equal(listing.rows(workers=3, out=np.empty(rows.shape, "i4")), rows)
    assert listing.sample(rng=0) in listing
    with pytest.raises(ValueError, match="not in the listing"):
        listing.index([*range(1, n - 2), n, n - 2, n - 1])
    listing.save(tmp_path / "rows.npy", 77)
    assert_array_equal(np.load(tmp_path / "rows.npy"), rows[77:])
    pytest.importorskip("dask.array")
    assert_array_equal(listing.to_dask(len(rows) // 3).compute(scheduler="sync"), rows)


def test_a_succession_is_filtered():
    tree, rows = gp.Succession(odd_chi), oracle.tree_list(7, "tree", chi=odd_chi)
    kept = sorted(row for row in rows if meets(row, "odd"))
    assert gp.count(7, tree, only="odd") == len(kept)
    assert sorted(tuples(gp.sample(7, tree, len(kept), only="odd", replace=False))) == kept


def test_spellings():
    expected = ("cycles=1", "even", "sum_indecomposable")
    for typed in (
        "even, indecomposable,cycles = 01",
        ["cycles=1", "even, sum_indecomposable", "even"],
        [{"cycles": np.int8(1)}, "indecomposable", "even"],
    ):
        assert gp.Listing(3, [], only=typed, order="lex").only == expected
    assert gp.Listing(3, [], only=[]) == gp.Listing(3, [], only={}) == gp.Listing(3, [])
    assert gp.Listing(3, []).only == ()


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"only": "alternating"}, ValueError, "'up_down'.*'down_up'"),
        ({"only": "involutions"}, ValueError, "did you mean 'involution'"),
        ({"only": "inversion=3"}, ValueError, "did you mean 'inversions'"),
        ({"only": "inversions"}, ValueError, "needs a value"),
        ({"only": "inversions=-1"}, ValueError, "at least 0, not -1"),
        ({"only": "inversions=1.5"}, ValueError, "integer, not '1.5'"),
        ({"only": {"cycles": 1.0}}, TypeError, "1.0"),
        ({"only": {"cycles": True}}, TypeError, "True"),
        ({"only": {"simple": 1}}, ValueError, "takes no value"),
        ({"only": ""}, ValueError, "no restriction"),
        ({"only": 3}, TypeError, "3"),
        ({"only": "even", "order": "catalan"}, ValueError, "'catalan' does not apply.*lex"),
        ({"only": "even", "avoid": gp.Succession(odd_chi), "order": "lex"}, ValueError, "tree"),
        ({"only": "even", "n": 251}, ValueError, "at most 250"),
    ],
)
def test_bad_input(options, error, message):
    with pytest.raises(error, match=message):
        gp.Listing(**{"n": 5, "avoid": "231", **options})
