"""The order `ulam`, against its plain definition and an independent distance."""

import random
from functools import cache
from itertools import combinations, pairwise, permutations

import definitions
import oracle
import pytest
from cases import CHI, random_basis, tuples
from plans import asking_for

import grayperm as gp

SYMMETRIES = ["identity", "reverse", "complement", "reverse-complement"]
BOUNDS = [
    ([], "1324<=1", "reverse", lambda p: occurrences(p, "1324") <= 1),
    ([], "231<=2", "identity", lambda p: occurrences(p, "231") <= 2),
    ([], "descents<=1", "identity", lambda p: value(p, "descents") <= 1),
    ([], "descents<3", "identity", lambda p: value(p, "descents") <= 2),
    ([], "inversions=0", "identity", lambda p: value(p, "inversions") == 0),
    ([], "inversions<=6", "identity", lambda p: value(p, "inversions") <= 6),
    ("1342", "inversions<=8", "identity", lambda p: value(p, "inversions") <= 8),
    ("2314", "inversions<=900", "reverse-complement", lambda p: True),
    ("2314", "ascents<=2", "reverse", lambda p: value(p, "ascents") <= 2),
    ("4123 2314", "ascents<=3", "complement", lambda p: value(p, "ascents") <= 3),
    ("2314", "descents<=2", "reverse-complement", lambda p: value(p, "descents") <= 2),
    ("2413", "longest_decreasing<=3", "identity", lambda p: value(p, "longest_decreasing") <= 3),
    ([], "longest_increasing<=2", "reverse", lambda p: value(p, "longest_increasing") <= 2),
    (
        [],
        "avoids 132 or descents<=1 or inversions<=4",
        "identity",
        lambda p: (
            not occurrences(p, "132") or value(p, "descents") <= 1 or value(p, "inversions") <= 4
        ),
    ),
    (
        [],
        "descents<=1 or 312<=1, descents<=2, inversions<=9",
        "identity",
        lambda p: (
            (value(p, "descents") <= 1 or occurrences(p, "312") <= 1)
            and value(p, "descents") <= 2
            and value(p, "inversions") <= 9
        ),
    ),
]


def occurrences(perm, text):
    return sum(1 for _ in oracle.occurrences(perm, *oracle.patterns(text)))


def value(perm, name):
    return definitions.STATISTICS[name](perm) if perm else 0


def by_definition(n, symmetry, belongs):
    canonical = oracle.ulam_list(n, cache(lambda p: belongs(oracle.apply(symmetry, p))))
    return [oracle.apply(symmetry, perm) for perm in canonical]


def first_symmetry(basis):
    fits = (s for s in SYMMETRIES if all(p[-1] != len(p) for p in oracle.image(s, basis)))
    return next(fits, None)


def most_moves(rows):
    return max(oracle.moves_between(*pair) for pair in pairwise(rows))


def test_the_distance_counts_moves():
    others = [(1, 2, 3, 4), (2, 3, 4, 1), (2, 1, 4, 3), (4, 3, 2, 1)]
    assert [oracle.moves_between((1, 2, 3, 4), other) for other in others] == [0, 1, 2, 3]


@pytest.mark.parametrize("seed", range(60))
def test_random_bases(seed):
    basis = gp.Listing(0, random_basis(seed, (2, 3, 4, 5), (1, 8, 24, 8)), order="lex").basis
    if (symmetry := first_symmetry(basis)) is None:
        with pytest.raises(ValueError, match=r"ends with its maximum.*begins with its minimum"):
            gp.Listing(6, basis, order="ulam")
        return
    for n in 0, 1, 2, 7:
        listing = gp.Listing(n, basis, order="ulam")
        rows = tuples(listing.rows())
        assert (listing.symmetry, listing.max_distance, listing.circular) == (symmetry, None, True)
        assert rows == by_definition(n, symmetry, lambda p: oracle.avoids(p, basis))
        assert most_moves([*rows, rows[0]]) <= 2


@pytest.mark.parametrize(("avoid", "only", "symmetry", "holds"), BOUNDS, ids=[b[1] for b in BOUNDS])
def test_upper_bounds(avoid, only, symmetry, holds):
    basis = oracle.patterns(avoid or "")
    for n in 0, 1, 3, 7:
        listing = gp.Listing(n, avoid, only=only, order="ulam")
        expected = by_definition(n, symmetry, lambda p: oracle.avoids(p, basis) and holds(p))
        assert listing.symmetry == symmetry
        assert tuples(listing.rows()) == expected
        assert listing.ranks(expected if n else [[]]).tolist() == list(range(len(expected)))
        assert most_moves([*expected, expected[0]]) <= 2
    with asking_for("rule"):
        listing = gp.Listing(7, avoid, only=only, order="ulam")
        listing._rows.construction.make_direct()
        assert tuples(listing.rows()) == expected


@pytest.mark.parametrize(
    ("n", "avoid", "only"),
    [
        (18, "3412 4231", None),
        (17, "2413", None),
        (100, "231 312", None),
        (200, "321 2143", None),
        (300, "321", None),
        (13, [], "1324<=1"),
        (70, [], "descents<=1"),
        (130, [], "inversions<=7"),
    ],
)
@pytest.mark.sampled
def test_windows_at_deep_ranks(n, avoid, only):
    listing, rng = gp.Listing(n, avoid, only=only, order="ulam"), random.Random(n)
    for start in (rng.randrange(listing.count - 300) for _ in range(3)):
        rows = listing.rows(start, start + 300)
        assert gp.avoids(rows, avoid, only=only).all()
        assert listing.ranks(rows[::20]).tolist() == list(range(start, start + 300, 20))
        assert 1 <= most_moves(tuples(rows)) <= 2
    assert oracle.moves_between(*tuples(listing[[0, -1]])) == 1


@pytest.mark.parametrize(("size", "in_all", "without"), [(2, 56, 3), (3, 317, 35)])
def test_few_classes_are_left_without_a_gray_code(size, in_all, without):
    def has_none(basis):
        try:
            return not gp.Listing(4, basis, order="ulam")
        except ValueError:
            return True

    bases = {gp.symmetries(basis)[0] for basis in combinations(permutations((1, 2, 3, 4)), size)}
    assert (len(bases), sum(map(has_none, bases))) == (in_all, without)


@pytest.mark.parametrize(
    ("avoid", "only", "cause"),
    [
        ("123 321", None, "'123' ends with its maximum, and '321' begins with its maximum, and"),
        ("2-41-3", None, "a basis of classical patterns"),
        (gp.Succession(CHI["321"]), None, "a basis of classical patterns"),
        ("321", "involution", "'involution' is not an upper bound"),
        ("1324", "inversions<=9", "'inversions<=9' is not an upper bound that allows it"),
        ([], "descents=1", "'descents=1' is not an upper bound"),
        ([], "2-31<=1", "<=1' is not an upper bound"),
        ([], "peaks<=1", "'peaks<=1' is not an upper bound"),
        ([], "descents<=2, ascents<=2", "'ascents<=2' is not.*'descents<=2' is not"),
    ],
)
def test_the_error_says_why_it_does_not_apply(avoid, only, cause):
    with pytest.raises(ValueError, match=f"'ulam' does not apply: .*{cause}"):
        gp.Listing(6, avoid, only=only, order="ulam")


def test_the_warning_says_what_grayperm_has():
    with pytest.warns(gp.NoGrayCodeWarning, match="'ulam', a Gray code of two moves"):
        assert gp.Listing(6, "321 2143").order == "tree"
    with pytest.warns(gp.NoGrayCodeWarning, match="'ulam'"):
        assert gp.Listing(6, [], only="descents<=1").order == "lex"
    with pytest.warns(gp.NoGrayCodeWarning, match="^grayperm has no Gray code") as caught:
        gp.Listing(6, [], only="derangement")
    assert "ulam" not in str(caught[0].message)


def test_info_names_it(run):
    lines = [" ".join(line.split()) for line in run("info 3412 4231")]
    assert "ulam identity no bound; 2 moves, circular" in lines
