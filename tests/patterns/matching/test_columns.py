"""Batches of columns, against the definitions and against the code that takes one row."""

import numpy as np
import oracle
import pytest
from cases import shuffled, tuples
from definitions import STATISTICS
from numpy.testing import assert_array_equal

import grayperm as gp


def mixed(n, count=70):
    """Random rows, and those with the extreme values."""
    rising = np.arange(1, n + 1)
    zigzag = (np.arange(n) ^ 1) + 1 if n % 2 == 0 else rising
    return np.vstack([shuffled(count, n, n), rising, rising[::-1], zigzag, np.roll(rising, 1)])


def one_by_one(function, rows, *arguments, **options):
    return [function(row, *arguments, **options) for row in rows]


@pytest.mark.parametrize("n", [24, 32, 127, 128, 129, 255, 256])
@pytest.mark.usefixtures("both_paths")
def test_statistics_of_long_rows(n):
    rows, names = mixed(n), list(STATISTICS)
    expected = one_by_one(gp.statistic, rows, names)
    for given in (rows, np.asfortranarray(rows - 1, np.uint8), (rows - 1).astype(np.uint8)):
        assert_array_equal(gp.statistic(given, names), expected)
    assert expected[0].tolist() == [STATISTICS[name](tuples(rows)[0]) for name in names]
    assert expected[-3][names.index("inversions")] == n * (n - 1) // 2


@pytest.mark.parametrize("n", [24, 130, 255])
def test_conditions_on_long_rows(n):
    rows = np.vstack([mixed(n, 300), gp.sample(n, "231", 300, rng=0)])
    for only in [
        "involution",
        "down_up or odd",
        "sum_indecomposable, even",
        "skew_indecomposable, not simple",
        f"descents<={n // 2}, peaks>={n // 4}, cycles<=4, avoids 231",
    ]:
        expected = one_by_one(gp.avoids, rows, [], only=only)
        assert 0 < sum(expected) < len(rows), only
        assert gp.avoids(rows, [], only=only).tolist() == expected, only


def test_occurrences_in_long_rows_side_by_side():
    rows = shuffled(30, 26)
    expected = [sum(1 for _ in oracle.occurrences(row, (1, 3, 4, 2))) for row in tuples(rows)]
    assert gp.occurrences(rows, "1342").tolist() == expected


@pytest.mark.parametrize(("n", "pattern"), [(40, "1342"), (130, "2413"), (130, "1357246")])
def test_avoids_hands_over_to_the_search_of_one_row(n, pattern):
    rows = np.vstack([gp.sample(n, "231", 400, rng=1), shuffled(400, n)])
    rows = np.random.default_rng(0).permutation(rows)
    expected = one_by_one(gp.avoids, rows, pattern)
    assert 300 < sum(expected) < 500
    for workers in (1, 3):
        assert gp.avoids(np.asfortranarray(rows), pattern, workers=workers).tolist() == expected


@pytest.mark.parametrize(("n", "dtype"), [(40, "u1"), (130, "i1"), (200, "i2"), (255, "u1")])
@pytest.mark.parametrize("layout", "CF")
@pytest.mark.usefixtures("both_paths")
def test_the_first_row_that_is_no_permutation_is_named(n, dtype, layout):
    rows = (shuffled(9000, n) - 1).astype(dtype, order=layout)
    at = 0 if dtype == "i1" else 4321  # where 128 and 129 have wrapped round
    for wrong in (4321, 4700, 8999):
        rows[wrong, rows[wrong] == n - 1] = n - 17
    for call in (
        lambda: gp.statistic(rows, ["peaks", "cycles"], workers=2),
        lambda: gp.avoids(rows, "1324", workers=2),
        lambda: gp.avoids(rows, []),
        lambda: gp.inverse(rows),
    ):
        with pytest.raises(ValueError, match=f"row {at}, .* is not a permutation"):
            call()


def test_a_list_of_names():
    found = gp.statistic([[2, 4, 1, 3], [1, 2, 4, 3]], ["inversions", "cycles", "inversions"])
    assert_array_equal(found, np.array([[3, 1, 3], [1, 3, 1]], np.int64), strict=True)
    assert gp.statistic("2413", ("descents",)).tolist() == [1]
    assert gp.statistic(np.empty((0, 4), int), ["peaks", "cycles"]).shape == (0, 2)
    for names, error in [([], ValueError), (["peaks", 3], TypeError), ({"peaks"}, TypeError)]:
        with pytest.raises(error, match="name"):
            gp.statistic("21", names)


@pytest.mark.parametrize("dtype", ["uint8", "int8", ">i4", "uint64", float])
def test_inverses_keep_the_base_and_the_dtype(dtype):
    rows = shuffled(50, 127)
    bases = np.arange(50)[:, None] % 2
    given = (rows - 1 + bases).astype(dtype)
    assert_array_equal(gp.inverse(given), (rows.argsort() + bases).astype(dtype), strict=True)


def test_the_inverse_of_one_permutation():
    assert gp.inverse("2413").tolist() == [3, 1, 4, 2]
    assert gp.inverse((1, 3, 0, 2)).tolist() == [2, 0, 3, 1]
    assert gp.inverse([]).shape == (0,)
    assert gp.inverse(np.arange(65_000, 0, -1))[0] == 65_000
