"""The engine for any basis, against Permuta, the definitions and the χ kernel."""

import random
from contextlib import nullcontext
from itertools import permutations

import numpy as np
import oracle
import pytest
from cases import REGULAR, WALKED, distances, name, tuples
from numpy.testing import assert_array_equal
from permuta import Av, Perm
from plans import asking_for

import grayperm as gp
from grayperm._patterns.basis import is_empty_at
from grayperm._patterns.symmetry import Symmetry
from grayperm._rows.ranges import Rows
from grayperm._runtime import caches
from grayperm._sets.members import Members
from grayperm._sets.orders import ORDERS
from grayperm._trees.walk.walked import Walked

pytestmark = pytest.mark.usefixtures("afresh")


def random_basis(seed):
    rng = random.Random(seed)
    lengths = rng.choices([2, 3, 4, 5, 6, 7], [1, 5, 14, 12, 6, 3], k=rng.randint(1, 5))
    return tuple(tuple(rng.sample(range(1, k + 1), k)) for k in lengths)


def permuta_class(basis, n):
    return set(Av([Perm.to_standard(pattern) for pattern in basis]).of_length(n))


@pytest.mark.parametrize("seed", range(36))
@pytest.mark.sampled
def test_random_bases_give_permutas_sets(seed):
    basis = random_basis(seed)
    for n in range(9):
        rows = gp.generate(n, basis, order="tree", zero_based=True)
        assert sorted(tuples(rows)) == sorted(map(tuple, permuta_class(basis, n)))
        assert gp.count(n, basis) == len(rows)


@pytest.mark.parametrize("seed", range(60, 80))
def test_tree_order_is_its_definition(seed, both_paths):
    basis = random_basis(seed)
    assert tuples(gp.generate(6, basis, order="tree")) == oracle.tree_list(6, "tree", basis)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("n", [16, 17, 20])
def test_thin_classes_on_both_sides_of_sixteen(n, seed):
    rng = random.Random(seed)
    basis = (
        (1, 2, 3),
        (2, 3, 1),
        *(tuple(rng.sample(range(1, k + 1), k)) for k in [4, 5, 6, 7] * 3),
    )
    basis = oracle.image(oracle.SYMMETRIES[seed % 8], basis)
    # A class that Erdős–Szekeres shows to be empty needs no plan.
    with nullcontext() if is_empty_at(basis, n) else asking_for("walk"):
        rows = gp.generate(n, basis, order="tree", zero_based=True)
    assert sorted(tuples(rows)) == sorted(map(tuple, permuta_class(basis, n)))


def test_a_basis_of_hundreds_of_patterns():
    basis = random.Random(0).sample(list(permutations(range(1, 7))), 400)
    with asking_for("walk"):
        rows = gp.generate(9, basis, order="tree", zero_based=True)
    assert sorted(tuples(rows)) == sorted(map(tuple, permuta_class(basis, 9)))


@pytest.mark.parametrize(
    ("avoid", "counts"),
    [
        ("1", [1, 0, 0, 0, 0, 0, 0]),
        ("12", [1] * 7),
        ("21", [1] * 7),
        ("12 21", [1, 1, 0, 0, 0, 0, 0]),
        ("12 4321", [1, 1, 1, 1, 0, 0, 0]),
        ("123 321", [1, 1, 2, 4, 4, 0, 0]),
        ("1 3 2 4 6 5 8 7 10 9", [1, 1, 2, 6, 24, 120, 720]),
    ],
)
def test_degenerate_bases(avoid, counts):
    for n, count in enumerate(counts):
        listing = gp.Listing(n, avoid, order="tree")
        assert listing.rows().shape == listing.shape == (count, n)
        assert (bool(listing), len(list(listing))) == (count > 0, count)
        assert listing.ranks(listing.rows()).tolist() == list(range(count))


def test_a_class_that_has_died_out_is_empty_at_any_length():
    assert gp.generate(1000, "123 4321", order="tree").shape == (0, 1000)


@pytest.mark.parametrize("order", ["regular", "reflected", "tree"])
@pytest.mark.parametrize("name", REGULAR)
def test_the_engine_agrees_with_the_chi_kernel(name, order):
    basis = gp.Listing(1, REGULAR[name][0]).basis
    for n, stop in [(10, 100_000), (16, 3000), (17, 3000), (33, 3000), (64, 3000)]:
        direct = gp.Listing(n, gp.Succession(REGULAR[name][1]), order=order).rows(0, stop)
        for inverse in (False, True):
            engine = Walked(n, basis, ORDERS[order].branching(Members(basis), n))
            rows = Rows(engine, Symmetry(inverse), 1, np.dtype(np.uint8)).matrix(0, stop)
            assert_array_equal(rows, np.argsort(direct, axis=1) + 1 if inverse else direct)


@pytest.mark.parametrize(
    ("n", "avoid", "count"),
    [
        (12, "1324", 25_431_452),
        (12, "2413", 22_214_707),
        (12, "2143", 24_792_705),
        (13, "2413 3142", 27_297_738),
    ],
)
def test_known_counts(n, avoid, count):
    with asking_for("walk"):
        assert gp.count(n, avoid) == count


def test_the_longest_rows():
    fibonacci = [1, 2]
    while len(fibonacci) < 28:
        fibonacci.append(sum(fibonacci[-2:]))
    with asking_for("walk"):
        assert gp.count(28, "123 132 213") == fibonacci[-1]
        listing = gp.Listing(64, "132 321", order="tree")
        rows = listing.rows()
        assert listing.ranks(rows).tolist() == list(range(len(rows)))
    assert len(set(tuples(rows))) == len(rows) == 64 * 63 // 2 + 1
    assert gp.avoids(rows, "132 321").all()
    with pytest.raises(ValueError, match="at most 250, not 251"):
        gp.Listing(251, "1324")


@pytest.mark.parametrize("case", WALKED, ids=name)
def test_a_count_taken_in_stages_gives_the_same_rows(case):
    with asking_for("walk"):
        count_in_stages(*case[:2])


def count_in_stages(avoid, order):
    n = 13 if avoid == "231" else 11
    whole = np.concatenate(list(gp.Listing(n, avoid, order=order).chunks()))  # one plain walk
    total = len(whole)
    for workers in (1, 3):
        caches.forget()
        listing = gp.Listing(n, avoid, order=order)
        for start in (100, total // 9, total // 4, total // 7, total - 500):
            assert_array_equal(
                listing.rows(start, start + 900, workers=workers), whole[start:][:900]
            )
        assert np.array_equal(listing.rows(workers=workers), whole)
    caches.forget()
    listing = gp.Listing(n, avoid, order=order)
    for rank in (5, total // 5, total // 2, total - 1):
        assert listing.index(whole[rank]) == rank
    assert listing.count == total


@pytest.mark.parametrize("n", [30, 63])
def test_what_needs_no_count_does_not_wait_for_it(n):
    """A count at these lengths would never end."""
    listing = gp.Listing(n, "1324")
    assert repr(listing).startswith(f"Listing({n}, '1324'")
    rows = listing.rows(0, 100)
    assert distances(rows).max() <= 3
    assert gp.avoids(rows, "1324").all()
    assert_array_equal(next(listing.chunks())[:100], rows)
    assert_array_equal(listing[7:100:9], rows[7::9])
    assert_array_equal(listing[[99, 3]], rows[[99, 3]])
    positions, values = listing.changes(0, 100)
    assert_array_equal(values, np.take_along_axis(rows[1:], positions, axis=1))
    assert_array_equal(positions[:, 0], (rows[1:] != rows[:-1]).argmax(axis=1))
    assert next(iter(listing)) == tuple(rows[0])
    assert listing
    assert listing.index(rows[77]) == 77
    assert range(1, n + 1) in listing
    assert (1, 3, 2, *range(4, n + 1)) not in listing


def test_a_formula_from_another_order_is_used():
    assert gp.Listing(60, "231", order="jump").count == oracle.c(60)
    assert gp.Listing(60, "1243 2143", order="tree").count == oracle.r(59)


@pytest.mark.parametrize(("n", "avoid"), [(25, "1324"), (40, "2413 3142"), (64, "1234")])
def test_a_class_too_large_is_refused_before_it_is_counted(n, avoid, monkeypatch):
    monkeypatch.setattr("grayperm._runtime.memory.available", lambda: 2 * 10**9)
    with pytest.raises(MemoryError, match=r"at least .*chunks"):
        gp.generate(n, avoid, order="tree" if n == 64 else None)


def test_a_rank_beyond_any_walk_is_refused():
    with pytest.raises(ValueError, match="out of reach"):
        gp.Listing(60, "1324")[10**30]
