"""count, counts and sample, whichever way they choose, and what they refuse."""

import re
from collections import Counter

import numpy as np
import oracle
import processes
import pytest
from cases import distances, random_basis, tuples
from numpy.testing import assert_array_equal
from permuta import Av, Perm
from plans import asking_for, plans_run
from processes import measures_memory

import grayperm as gp
from grayperm._runtime import caches

pytestmark = pytest.mark.usefixtures("afresh")


@pytest.mark.parametrize("seed", range(20))
def test_counts_are_permutas_and_agree_further_on(seed):
    basis = random_basis(seed, [3, 4, 5], [2, 6, 1])
    counts = gp.counts(14, basis)
    assert counts[:8] == Av([Perm.to_standard(pattern) for pattern in basis]).enumeration(7)
    assert counts[-2:] == [gp.count(13, basis), gp.Listing(14, basis, order="lex").count]


@pytest.mark.parametrize("avoid", ["231", "321", "1243 2143", [], "123 321", "1", "12"])
def test_counts_with_a_formula_or_none_left(avoid):
    for n in (0, 1, 40):
        assert gp.counts(n, avoid) == [gp.count(m, avoid) for m in range(n + 1)]


def test_counts_of_a_succession():
    assert gp.counts(5, gp.Succession(lambda i, k: 3 if i == 1 else 2)) == [1, 1, 2, 5, 12, 29]


def test_published_counts():
    assert gp.count(22, "1234 1324 1342 2413") == 26_674_199_972
    assert gp.count(18, "1324", workers=3) == 3_421_888_118_907


def chi_square(rows, members):
    seen = Counter(tuples(rows))
    assert set(seen) == members
    expected = len(rows) / len(members)
    return sum((times - expected) ** 2 / expected for times in seen.values())


def assert_uniform(rows, members):
    assert abs(chi_square(rows, members) - (len(members) - 1)) < 4.5 * (2 * len(members)) ** 0.5


@pytest.mark.parametrize("place", range(12))
def test_samples_are_uniform_through_each_view(place):
    with asking_for("rule", place=place):
        rows = gp.sample(6, "1342 3214 25143", 100_000, rng=1)
    assert_uniform(rows, oracle.brute_force(6, oracle.patterns("1342 3214 25143")))


@pytest.mark.parametrize("n", range(4, 9))
def test_every_separable_permutation_has_one_schroder_path(n):
    members = oracle.brute_force(n, oracle.patterns("2413 3142"))
    with asking_for("separable"):
        assert gp.counts(n, "2413 3142") == [1, *map(oracle.r, range(n))]
        assert set(tuples(gp.sample(n, "2413 3142", len(members), replace=False))) == members


def test_separable_permutations_at_the_greatest_length():
    assert gp.count(1000, "3142 2413") == oracle.r(999)
    rows = gp.sample(1000, "2413 3142", 3, rng=0)
    assert gp.avoids(rows, "2413 3142").all()
    assert_uniform(gp.sample(5, "2413 3142", 9000, rng=0), set(gp.Listing(5, "2413 3142")))


def test_a_finite_rule_counts_and_samples_at_the_greatest_length():
    fibonacci = [1, 1]
    while len(fibonacci) <= 1000:
        fibonacci.append(sum(fibonacci[-2:]))
    assert gp.counts(1000, "123 132 213") == fibonacci
    assert gp.avoids(gp.sample(1000, "1243 4312", 5, rng=0), "1243 4312").all()


def test_a_seed_repeats_whatever_was_asked_before(monkeypatch):
    rows = gp.sample(15, "2431", (3, 50), rng=7, dtype="int32", zero_based=True)
    assert (rows.shape, rows.dtype, rows.min()) == ((3, 50, 15), np.int32, 0)
    assert gp.avoids(rows.reshape(-1, 15), "2431").all()
    caches.forget()
    gp.count(15, "2431")
    monkeypatch.setenv("PYTHON_CPU_COUNT", "1")
    assert_array_equal(gp.sample(15, "2431", (3, 50), rng=7), rows + 1)


@pytest.mark.parametrize("size", [3, 14])
def test_distinct_rows_come_in_a_uniform_order(size):
    listing, rng = gp.Listing(4, "231"), np.random.default_rng(0)
    draws = np.array([listing.sample(size, rng=rng, replace=False) for _ in range(2000)])
    assert all(len(set(tuples(draw))) == size for draw in draws)
    for place in (0, -1):
        assert chi_square(draws[:, place], set(listing)) < 40


def test_distinct_rows_of_any_class():
    assert len(set(tuples(gp.sample(40, "1234", 500, replace=False)))) == 500
    assert gp.sample(0, "1324", 1, replace=False).shape == (1, 0)
    assert gp.sample(5, "1", 0, replace=False).shape == (0, 5)
    with pytest.raises(ValueError, match=r"24 distinct rows.* only 23"):
        gp.sample(4, "1324", 24, replace=False)
    with pytest.raises(ValueError, match="no permutation"):
        gp.sample(5, "123 321")
    with pytest.raises(TypeError, match="replace"):
        gp.sample(4, "1324", replace="no")


@pytest.mark.parametrize(
    ("n", "avoid", "order"),
    [
        (40, "1234", None),
        (14, "2413", None),
        (130, "321 2143", "tree"),
        (60, "312", "lex"),
        (17, "1324", "lex"),
        (30, "2-41-3 3-14-2", None),
    ],
)
def test_rows_from_deep_in_a_list(n, avoid, order, tmp_path):
    listing = gp.Listing(n, avoid, order=order)
    start = listing.count * 2 // 3
    rows = listing.rows(start, start + 1000)
    assert gp.avoids(rows, avoid).all()
    assert listing.ranks(rows).tolist() == list(range(start, start + 1000))
    assert distances(rows).max() <= (listing.max_distance or n)
    assert order != "lex" or tuples(rows) == sorted(tuples(rows))
    caches.forget()
    assert gp.Listing(n, avoid, order=order).index(rows[500]) == start + 500
    listing.save(tmp_path / "rows.npy", start, start + 1000)
    assert_array_equal(np.load(tmp_path / "rows.npy"), rows)


@pytest.mark.parametrize("seed", range(30))
def test_lex_is_the_order_of_sorted_tuples(seed, both_paths):
    basis = random_basis(seed)
    for n in (0, 1, 2, 7):
        assert tuples(gp.generate(n, basis, order="lex")) == sorted(oracle.brute_force(n, basis))
    rows = gp.generate(9, basis, order="tree")
    assert_array_equal(gp.generate(9, basis, order="lex"), rows[np.lexsort(rows.T[::-1])])


@pytest.mark.slow
def test_a_lex_stream_starts_where_its_rule_is_out_of_reach(monkeypatch):
    monkeypatch.setattr("grayperm._runtime.costs.LONGEST_SEARCH", 1e8)
    listing = gp.Listing(30, "2413", order="lex")
    assert (listing.symmetry, listing.max_distance) == ("identity", None)
    rows = np.concatenate(list(listing.chunks(stop=555_662 + 5)))
    assert_array_equal(rows[:-5, 20:] - 20, gp.generate(10, "2413", order="lex"))
    assert listing.index(rows[-1]) == len(rows) - 1
    with pytest.raises(ValueError, match="out of reach"):
        listing.index(range(30, 0, -1))


def test_a_stream_changes_from_the_walk_to_the_rule():
    stream = gp.Listing(20, "321 2143", order="tree")
    with plans_run() as methods:
        rows = np.concatenate(list(stream.chunks(10_000)))
    assert (methods[0], methods[-1]) == ("walk", "rule")
    assert_array_equal(stream.rows(), rows)


def test_a_class_that_dies_out_late():
    """No theorem about monotone patterns sees this."""
    with plans_run() as methods:
        counts = gp.counts(200, "consecutive(123) consecutive(321) 132 231")
    assert (methods[-1], counts) == ("rule", [1, 1, 2, 2] + [0] * 197)
    with plans_run() as methods:
        assert gp.count(36, "1234567 7654321 132 2143") > 0
    assert "empty" not in methods


def test_a_progress_bar(capsys):
    gp.count(16, "1324", progress=True)
    assert "labels" in capsys.readouterr().err


@measures_memory
def test_what_is_out_of_reach_is_refused_under_a_memory_cap():
    output = processes.run("""
        import resource
        resource.setrlimit(resource.RLIMIT_AS, (int(megabytes("VmSize") + 500) << 20,) * 2)
        for call in (gp.count, gp.sample):
            try:
                call(45, "1324")
            except ValueError as error:
                print(error)
    """)
    reaches = re.findall(r"out of reach.*about n = (\d+) is in reach", output)
    assert len(reaches) == 2
    assert all(17 <= int(n) <= 23 for n in reaches)


@measures_memory
def test_a_large_rule_goes_with_its_listing():
    kept = processes.run("""
        import gc
        from grayperm._trees.tree import Tree
        gp.Listing(20, "1324", order="lex")[10**13]
        print(sum(tree.nbytes for tree in gc.get_objects() if isinstance(tree, Tree)) >> 20)
    """)
    assert int(kept) < 64
