"""How conditions are spelled, and the Gray order of those that have one."""

import random
from itertools import permutations

import numpy as np
import oracle
import pytest
from cases import tuples
from conditions import occurrences, spell
from numpy.testing import assert_array_equal
from plans import asking_for

import grayperm as gp
from grayperm._runtime import costs

TAME = [p for k in (3, 4) for p in permutations(range(1, k + 1)) if k not in (p[0], p[-1])]


def only_of(typed):
    return gp.Listing(0, [], only=typed, order="lex").only


@pytest.mark.parametrize(
    ("typed", "spelled"),
    [
        ("1324 == 1, descents < 3", ("1324=1", "descents<=2")),
        ("not peaks ≤ 2, 2-31 != 2", ("2[31]!=2", "peaks>=3")),
        ("231>0, 4321<1", ("avoids 4321", "contains 231")),
        ("not not decomposable", ("not sum_indecomposable",)),
        ("avoids 231 or avoids 132 4321", ("avoids 132 4321 or avoids 231",)),
        ("not (even or avoids 12 21)", ("not avoids 12 21", "not even")),
        ("odd or simple and 12=1", ("12=1 or odd", "odd or simple")),
        ("pop(3; 1>3) = 2, (21, {(0,1)})<0", ("mesh(21, (0,1))<0", "pop(3;1>3)=2")),
        ("contains steps(UD)", ("not avoids consecutive(132) consecutive(231)",)),
        ({"1324": 1, "descents": range(3)}, ("1324=1", "descents<=2")),
        (
            {(2, 3, 1): range(2, 5), "peaks": range(1, 4, 2)},
            ("231<=4", "231>=2", "peaks=1 or peaks=3"),
        ),
        ({"cycles": range(0)}, ("cycles<0",)),
    ],
)
def test_spellings_read_back(typed, spelled):
    assert only_of(typed) == only_of(spelled) == only_of(", ".join(spelled)) == spelled


def test_the_occurrences_of_a_set_of_patterns_add_up():
    rows = gp.generate(7, [])
    for whole, parts in [
        ("pop(3; 1>3)", ["231", "312", "321"]),
        ("steps(UD)", ["consecutive(132)", "consecutive(231)"]),
    ]:
        total = sum(gp.occurrences(rows, part) for part in parts)
        assert_array_equal(gp.occurrences(rows, whole), total)
        with asking_for("polynomials"):
            assert gp.distribution(7, [], whole) == np.bincount(total).tolist()
        with asking_for("rule"):
            assert gp.count(7, [], only=f"{whole}=2") == (total == 2).sum()


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("avoids 132, 231", "'231' needs a condition"),
        ("avoids 132 or 231", "'231' needs a condition"),
        ("contains 132 1432", "all of them or any"),
        ("132 231=1", "one pattern"),
        ("contains", "followed by a pattern"),
        ("avoids []", "followed by a pattern"),
        ("even or", "'or' lacks a condition"),
        ("even,, odd", "',' lacks a condition"),
        ("(even or odd", "character 1 stays open"),
        ("even)", "character 5 closes nothing"),
        ("1<descents<3", "must be an integer"),
        ("1224=1", "in '1224=1'.* repeats 2"),
        ("=1", "in '=1'"),
        ("not", "unknown"),
        ("avoid 231", "mean 'avoids 231'"),
        ("nonsimple", "mean 'not simple'"),
        ("decomposible", "mean 'decomposable'"),
        ("not simpel", "mean 'simple'"),
        ("longest_nonincreasing=2", r"unknown\. There are"),
        ("not " * 99 + "even", "nested"),
        (" or ".join(f"(peaks={v} and cycles={v})" for v in range(40)), "1,000 conditions"),
        ({"inversions": range(0, 10**30, 2)}, "1,000 conditions"),
    ],
)
def test_bad_text(typed, message):
    with pytest.raises(ValueError, match=message):
        only_of(typed)


def plain_jump(n, holds):
    """Each level has the sons of the last, from the right and from the left in turn."""
    level = [()]
    for m in range(n):
        sites = range(m, -1, -1), range(m + 1)
        sons = ((*p[:at], m + 1, *p[at:]) for q, p in enumerate(level) for at in sites[q % 2])
        level = list(filter(holds, sons))
    return level


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.sampled
def test_upper_bounds_and_their_unions_come_in_jump(seed, monkeypatch):
    rng = random.Random(seed)
    basis = rng.sample(TAME, seed % 2)
    widths = rng.choice([[1], [2], [3], [1, 1], [1, 2]])
    clauses = [[(rng.choice(TAME), rng.randrange(3)) for _ in range(width)] for width in widths]
    only = [" or ".join(f"{spell(p)}<={r}" for p, r in clause) for clause in clauses]
    expected = plain_jump(
        7,
        lambda row: (
            oracle.avoids(row, basis)
            and all(any(occurrences(row, p) <= r for p, r in clause) for clause in clauses)
        ),
    )
    listing = gp.Listing(7, basis, only=only)
    assert (listing.order, listing.symmetry, listing.max_distance) == ("jump", "identity", None)
    rows = listing.rows()
    assert tuples(rows) == expected
    assert listing.ranks(rows).tolist() == list(range(len(rows)))
    places = np.argsort(rows)
    codes = np.triu(places[:, :, None] > places[:, None]).sum(axis=1)
    assert ((codes[1:] != codes[:-1]).sum(axis=1) == 1).all()  # each step is one jump
    monkeypatch.setattr("grayperm._planner.methods.subtrees._FIRST_HEIGHT", 3)
    monkeypatch.setattr(costs, "SECTION", 1e4)
    if seed % 5 == 0:
        with asking_for("subtrees", "walk", "paper"):
            assert_array_equal(gp.Listing(7, basis, only=only).rows(0, 700), rows[:700])


def test_a_symmetry_and_a_long_row():
    listing = gp.Listing(8, [], only="213<=1 or avoids 3124")
    assert (listing.order, listing.symmetry) == ("jump", "complement")
    assert sorted(listing) == list(gp.Listing(8, [], only=listing.only, order="lex"))
    union = gp.Listing(70, [], only="avoids 132 231 or 132<=1")
    rows = union.rows(0, 3000)
    assert gp.avoids(rows, [], only=union.only).all()
    assert union.index(rows[-1]) == len(set(tuples(rows))) - 1
    positions, values = union.changes(0, 2)
    rows[0, positions[0]] = values[0]
    assert_array_equal(rows[0], rows[1])


@pytest.mark.parametrize("only", ["231=1", "contains 231", "123<=1", "2-31<=1", "231<=1, even"])
def test_other_conditions_come_in_lex(only):
    with pytest.warns(gp.NoGrayCodeWarning):
        assert gp.Listing(5, [], only=only).order == "lex"


def test_a_condition_goes_wherever_a_restriction_does(run):
    rows = gp.sample(14, [], 50, only="1324=1", rng=0)
    assert set(gp.occurrences(rows, "1324")) == {1}
    heat = gp.heatmap(7, "4321", only="contains 132")
    assert_array_equal(heat, gp.heatmap(7, "4321") - gp.heatmap(7, "4321 132"))
    assert len(gp.wilf_classes(["1234", "4321"], 6, only="132=1")) == 2
    assert run("count 5 [] --only", "avoids 132 or avoids 231") == ["68"]
    assert gp.count(6, gp.Succession(lambda i, k: k + 1), only="1324=1") == 75
    pytest.importorskip("flint")
    assert gp.formula([], only="132=1").terms(12)[-1] == 293930  # C(2n - 3, n - 3), by Bóna
