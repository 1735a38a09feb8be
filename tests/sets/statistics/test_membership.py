import random
from itertools import permutations

import numpy as np
import oracle
import pytest
from permuta import Perm

import grayperm as gp


def test_one_permutation_gives_a_bool():
    assert gp.avoids((3, 1, 2, 4), "312") is False
    assert gp.avoids((3, 1, 2, 4), "231") is True
    assert gp.avoids((2, 0, 1, 3), "312") is False
    assert gp.avoids("3142", "231") is False
    assert gp.avoids((), "1") is True
    assert gp.avoids((2, 1), []) is True


@pytest.mark.parametrize("length", [1, 2, 3, 4, 5])
def test_every_short_pattern_against_brute_force(length):
    perms = random.Random(length).sample(list(permutations(range(1, 8))), 150)
    for pattern in permutations(range(1, length + 1)):
        verdicts = gp.avoids(np.array(perms), pattern)
        assert verdicts.dtype == bool
        assert verdicts.tolist() == [oracle.avoids(perm, [pattern]) for perm in perms]


def test_longer_patterns_against_permuta():
    rng, verdicts = random.Random(0), []
    for _ in range(600):
        perm = rng.sample(range(16), 16)
        basis = [rng.sample(range(k), k) for k in rng.choices([6, 7, 8], k=2)]
        verdicts.append(Perm(perm).avoids(*map(Perm, basis)))
        assert gp.avoids(perm, basis) == verdicts[-1]
    assert 100 < sum(verdicts) < 500


def test_long_permutations():
    rows = gp.Listing(1000, "4231 4132").sample(2, rng=0)
    assert gp.avoids(rows, "4231 4132").all()
    assert not gp.avoids(rows, "2413").any()
    rows[1, :4] = np.sort(rows[1, :4])[[3, 0, 2, 1]]
    assert gp.avoids(rows, "4132").tolist() == [True, False]


def test_any_layout_and_no_rows():
    rows = gp.generate(6, [])
    expected = gp.avoids(rows, "1342")
    assert expected.sum() == 512
    for other in (np.asfortranarray(rows), rows.astype(">i8"), rows.tolist(), rows - 1):
        assert np.array_equal(gp.avoids(other, "1342"), expected)
    assert gp.avoids(rows[:0], "1342").shape == (0,)
    assert gp.avoids(np.empty((3, 0), int), "1").tolist() == [True] * 3


@pytest.mark.parametrize(
    "bad", [(1, 1, 2), (1, 2, 4), (0, 1, 3), (-1, 0, 1), (1, 2, 65539), (1, 2, 2**70)]
)
def test_a_row_that_is_no_permutation_is_named(bad):
    with pytest.raises(ValueError, match=r"row 2, .* is not a permutation"):
        gp.avoids([(1, 2, 3), (3, 2, 1), bad], "231")


@pytest.mark.parametrize("bad", [(1.5, 2.0), None, 3, [True, False], np.full((2, 2), 0.5)])
def test_wrong_types(bad):
    with pytest.raises(TypeError, match="permutation must"):
        gp.avoids(bad, "231")


def test_whole_floats_are_integers(tmp_path):
    rows = gp.generate(5, [])
    np.savetxt(tmp_path / "rows.txt", rows)
    loaded = np.loadtxt(tmp_path / "rows.txt")
    assert gp.avoids(loaded, "231").tolist() == gp.avoids(rows, "231").tolist()
    assert gp.Listing(5, []).index(loaded[17].tolist()) == 17
    for entry in (2.5, np.nan, np.inf):
        for given in ([1, entry, 3], np.array([1, entry, 3])):
            with pytest.raises(TypeError, match=str(entry)):
                gp.avoids(given, "231")


@pytest.mark.parametrize("text", ["123", "132", "213", "231", "312", "321", "12", "4321", "12345"])
def test_one_pass_on_long_rows_agrees_with_counting(text):
    rng = np.random.default_rng(0)
    rows = gp.sample(60, text if len(text) < 5 else "1234", 200, rng=0)
    for row in rows[::2]:
        at = rng.integers(58)
        row[at : at + 3] = rng.permutation(row[at : at + 3])
    verdicts = gp.avoids(rows, text)
    assert verdicts.tolist() == (gp.occurrences(rows, text) == 0).tolist()
    assert 100 <= verdicts.sum() < 200 or len(text) == 5
    rising = np.arange(1, 65_001)
    assert gp.avoids(rising, text) == (list(text) != sorted(text))
    assert gp.avoids(rising[::-1], text) == (list(text) != sorted(text, reverse=True))
