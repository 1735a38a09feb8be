"""The paper's lists against its tables, its equations, brute force and its theorems."""

from pathlib import Path

import numpy as np
import oracle
import pytest
from cases import REGULAR, distances, family_a, family_b, family_c, odd_chi, pairwise, tuples
from numpy.testing import assert_array_equal
from oracle import SYMMETRIES, apply, image, patterns

import grayperm as gp

DTYPES = ["uint8", "int8", "uint16", "int16", "uint32", "int32", "uint64", "int64"]


def table(name):
    lines = (Path(__file__).parent / "paper_tables" / name).read_text().splitlines()
    return [line.split() for line in lines if not line.startswith("#")]


def digits(matrix):
    return ["".join(map(str, row)) for row in matrix.tolist()]


def test_table_1(both_paths):
    assert digits(gp.generate(6, "231")) == [perm for (perm,) in table("d6.txt")]


@pytest.mark.parametrize("n", [3, 4])
def test_tables_2_and_3(n, both_paths):
    words, perms = zip(*table(f"s{n}.txt"), strict=True)
    assert tuple(map(gp.schroder.word, gp.schroder.paths(n))) == words
    assert tuple(digits(gp.generate(n + 1, "1243 2143"))) == perms


def test_table_4(both_paths):
    printed = table("c5_321.txt")
    assert digits(gp.generate(5, "321")) == [perm for perm, _ in printed]
    directed = oracle.directed_list(5, "regular", patterns("321"))
    assert ["up" if up else "down" for _, up in directed] == [way for _, way in printed]


@pytest.mark.parametrize("n", range(12))
def test_catalan_is_equation_2_1(n, both_paths):
    assert tuples(gp.generate(n, "231")) == oracle.D(n)


@pytest.mark.parametrize("n", range(8))
def test_schroder_is_phi_of_each_path(n, both_paths):
    assert tuples(gp.generate(n + 1, "1243 2143")) == list(map(oracle.phi, oracle.S(n)))


@pytest.mark.parametrize(
    ("name", "order", "both_paths"),
    pairwise(list(REGULAR), ["regular", "tree", "reflected"], ["vector", "portable"]),
    indirect=["both_paths"],
)
def test_generating_trees_follow_the_printed_chi(name, order, both_paths):
    basis, chi = REGULAR[name]
    for n in range(9):
        expected = oracle.tree_list(n, order, chi=chi)
        assert tuples(gp.generate(n, basis, order=order)) == expected
        assert tuples(gp.generate(n, gp.Succession(chi), order=order)) == expected


@pytest.mark.parametrize("order", ["regular", "tree", "reflected"])
def test_a_users_own_chi(order, both_paths):
    listing = gp.Listing(9, gp.Succession(odd_chi), order=order)
    assert tuples(listing.rows()) == oracle.tree_list(9, order, chi=odd_chi)
    assert listing.basis is None


CANONICAL = [(patterns("231"), "catalan"), (patterns("1243 2143"), "schroder")] + [
    (basis, "regular") for basis, _ in REGULAR.values()
]


@pytest.mark.parametrize(("basis", "order"), CANONICAL, ids=str)
def test_every_image_and_dtype_is_its_class(basis, order, both_paths):
    members = oracle.brute_force(7, basis)
    for at, symmetry in enumerate(SYMMETRIES):
        avoid = image(symmetry, basis)
        rows = gp.generate(7, avoid, order=order)
        assert sorted(tuples(rows)) == sorted(apply(symmetry, perm) for perm in members)
        for turn, dtype in enumerate(DTYPES, at):
            zero = turn % 2 == 1
            other = gp.generate(7, avoid, order=order, dtype=dtype, zero_based=zero)
            assert other.dtype == dtype
            assert other.flags.c_contiguous
            assert_array_equal(other, rows - zero)


@pytest.mark.parametrize("n", range(2, 14))
def test_theorem_2_3_and_the_ends_of_d(n):
    rows = gp.generate(n, "231")
    assert distances(rows).max() <= 4
    assert tuples(rows[[0, -1]]) == [(n, *range(1, n)), tuple(range(1, n + 1))]


def test_the_first_rotation_of_four():
    rows = gp.generate(7, "231")
    assert np.argmax(distances(rows) == 4) == 226
    assert digits(rows[226:228]) == ["3127645", "4123765"]


@pytest.mark.parametrize("n", range(1, 11))
def test_theorem_3_5_sharpened_and_the_ends_of_s(n):
    paths, perms = gp.schroder.paths(n), gp.generate(n + 1, "1243 2143")
    assert distances(paths).max() <= 4
    assert distances(perms).max() <= 3
    assert [gp.schroder.word(paths[i]) for i in (0, -1)] == ["e" * n, f"u{'e' * (n - 1)}d"]
    assert tuples(perms[[0, -1]]) == [tuple(range(n + 1, 0, -1)), (*range(n, 0, -1), n + 1)]


@pytest.mark.parametrize("name", REGULAR)
def test_distances_circularity_and_the_ends_of_c(name):
    basis, _ = REGULAR[name]
    for n in range(2, 11):
        listing = gp.Listing(n, basis, order="regular")
        rows = listing.rows()
        assert (listing.max_distance, listing.circular) == (5, True)
        assert distances(np.vstack([rows, rows[:1]])).max() <= 5
        assert tuples(rows[[0, -1]]) == [tuple(range(1, n + 1)), (2, 1, *range(3, n + 1))]
        assert distances(gp.generate(n, basis, order="reflected")).max() <= 3


@pytest.mark.parametrize(
    ("helper", "family", "parameters"),
    [
        (gp.families.a, family_a, [2, 3, 4, 9, 40]),
        (gp.families.b, family_b, [2, 3, 4, 9, 40]),
        (gp.families.c, family_c, [2, 3, 4, 7]),
    ],
)
def test_families_are_recognised_at_every_p(helper, family, parameters):
    for p in parameters:
        basis, chi = family(p)
        reversed_basis = image("reverse", basis)
        assert helper(p) == gp.Listing(5, basis).basis
        assert gp.count(70, helper(p)) == gp.count(70, reversed_basis) == oracle.sizes(chi)(69, 2)


def test_counts_at_large_n():
    assert gp.count(1000, "231") == gp.count(1000, "123") == oracle.c(1000)
    assert gp.count(200, "4321 4312") == gp.count(200, "1243 2143") == oracle.r(199)
    assert gp.count(1000, "321 312") == 2**999
