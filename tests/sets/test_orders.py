"""Which order and symmetry a basis gets, and the orders beyond the paper."""

import random
import warnings
from itertools import permutations

import numpy as np
import oracle
import pytest
from cases import CHI, DIRECT, WALKED, distances, name, tuples
from oracle import apply, image, patterns

import grayperm as gp


@pytest.mark.parametrize(
    ("avoid", "order", "symmetry", "distance"),
    [
        ("231", "catalan", "identity", 4),
        ("132", "catalan", "reverse", 4),
        ("213", "catalan", "complement", 4),
        ("312", "catalan", "reverse-complement", 4),
        ("1243 2143", "schroder", "identity", 3),
        ("321", "regular", "identity", 5),
        ("123", "regular", "reverse", 5),
        ("1324", "reflected", "reverse", 3),
        ("2413", "jump", "identity", None),
        ("2413 3142", "jump", "identity", None),
        ([], "jump", "identity", 2),
    ],
)
def test_defaults(avoid, order, symmetry, distance):
    listing = gp.Listing(6, avoid)
    assert (listing.order, listing.symmetry, listing.max_distance) == (order, symmetry, distance)
    assert listing.circular == (order == "regular")


@pytest.mark.parametrize("case", DIRECT + WALKED, ids=name)
def test_a_listing_is_the_canonical_one_under_its_symmetry(case, both_paths):
    avoid, order, symmetry = case
    listing = gp.Listing(7, avoid, order=order)
    assert listing.symmetry == symmetry
    if listing.basis is None:
        canonical = oracle.tree_list(7, order, chi=avoid.chi)
    elif order == "catalan":
        canonical = oracle.D(7)
    elif order == "schroder":
        canonical = map(oracle.phi, oracle.S(6))
    else:
        undone = (image(other, listing.basis) for other in oracle.SYMMETRIES)
        basis = next(basis for basis in undone if image(symmetry, basis) == listing.basis)
        canonical = oracle.tree_list(7, order, basis)
    assert tuples(listing.rows()) == [apply(symmetry, perm) for perm in canonical]


def test_a_fit_to_the_paper_goes_before_another_right_justified_one():
    assert gp.Listing(6, "4123 4132", order="tree").symmetry == "identity"
    assert gp.Listing(6, "4123 4132", order="regular").symmetry == "inverse-reverse-complement"


def test_no_gray_code_warns_at_the_callers_line_unless_tree_is_asked_for():
    with pytest.warns(gp.NoGrayCodeWarning, match="123 321") as caught:
        assert gp.generate(4, "123 321").shape == (4, 4)
    assert [warning.filename for warning in caught] == [__file__]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert gp.Listing(4, "123 321", order="tree").max_distance is None
        assert gp.count(4, "123 321") == 4


def test_an_order_that_does_not_apply_lists_those_that_do():
    with pytest.raises(
        ValueError, match=r"'catalan' does not apply.*orders jump, ulam, tree, lex$"
    ):
        gp.Listing(5, "2413", order="catalan")
    with pytest.raises(ValueError, match=r"'colex' is unknown.*catalan, regular, reflected, jump"):
        gp.Listing(5, "231", order="colex")
    with pytest.raises(ValueError, match="regular, reflected, tree"):
        gp.Listing(5, gp.Succession(CHI["321"]), order="jump")


def test_every_single_pattern_has_a_gray_code():
    for length in (3, 4, 5):
        for pattern in permutations(range(1, length + 1)):
            assert gp.Listing(6, pattern).order != "tree"


def right_justified(basis):
    """By definition, as far as the longest pattern can tell."""
    for m in range(1, max(map(len, basis)) + 1):
        for perm in oracle.brute_force(m, basis):
            sites = [i for i in range(1, m + 2) if oracle.avoids(oracle.insert(perm, i), basis)]
            if len(sites) < 2 or sites[-1] != len(sites):
                return False
    return True


def test_reflected_applies_exactly_to_right_justified_bases():
    rng, pool = random.Random(1), [*permutations((1, 2, 3)), *permutations((1, 2, 3, 4))]
    pool += [pattern for pattern in pool if pattern.index(len(pattern)) < len(pattern) - 2] * 3
    verdicts = []
    for _ in range(80):
        basis = gp.Listing(1, rng.sample(pool, rng.randint(1, 3)), order="tree").basis
        try:
            applies = bool(gp.Listing(5, basis, order="reflected"))
        except ValueError:
            applies = False
        assert applies == any(right_justified(image(s, basis)) for s in oracle.SYMMETRIES)
        verdicts.append(applies)
    assert 10 < sum(verdicts) < 70


@pytest.mark.parametrize("text", ["231", "2413", "2143", "2413 3142", "1342 25314", ""])
def test_jump_is_algorithm_j(text):
    for n in range(1, 7):
        rows = gp.generate(n, patterns(text), order="jump")
        assert tuples(rows) == oracle.algorithm_j(n, patterns(text))


@pytest.mark.parametrize("text", ["231", "2413", "2413 3142"])
def test_a_jump_changes_one_entry_of_the_inversion_vector(text):
    places = np.argsort(gp.generate(9, text, order="jump"), axis=1)
    smaller_to_the_right = np.tril(places[:, None, :] > places[:, :, None]).sum(axis=2)
    assert set(distances(smaller_to_the_right)) == {1}


def test_plain_changes():
    rows = gp.generate(8, [])
    assert len(set(tuples(rows))) == 40320
    changed = np.nonzero(rows[1:] != rows[:-1])[1].reshape(-1, 2)
    assert set(changed[:, 1] - changed[:, 0]) == {1}


@pytest.mark.parametrize("text", ["1324", "1234", "1342", "1432", "1243", "52341", "1423 2413"])
def test_promised_distances_hold_on_every_step(text):
    assert distances(gp.generate(10, text, order="reflected")).max() == 3
    rows = gp.generate(10, text, order="regular")
    assert distances(np.vstack([rows, rows[:1]])).max() <= 5


@pytest.mark.parametrize("order", ["sjt", "plain_changes", "Steinhaus–Johnson–Trotter"])
def test_other_names_of_plain_changes_lead_to_jump(order):
    with pytest.raises(ValueError, match="'jump' is plain changes"):
        gp.Listing(5, [], order=order)
