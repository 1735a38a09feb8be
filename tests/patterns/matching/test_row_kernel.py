"""The short path for one row gives what the general path does, and refuses what that refuses."""

import numpy as np
import pytest
from definitions import STATISTICS
from numpy.testing import assert_array_equal
from permuta import Perm

import grayperm as gp
from grayperm._runtime import caches


@pytest.mark.parametrize("n", [1, 2, 12, 47, 48, 64, 65])
def test_every_form_of_a_row(n):
    row = np.random.default_rng(n).permutation(n) + 1
    for given in [tuple(row.tolist()), row.tolist(), row.astype("i1"), row - 1, Perm(row - 1)]:
        for name, definition in STATISTICS.items():
            assert gp.statistic(given, name) == definition(row.tolist())
        for basis in ["1342", "2[41]3 54321", (1, 2, 3, 4, 5, 6, 7, 8, 9)]:
            assert gp.avoids(given, basis) is gp.avoids([given], basis).tolist()[0]
        assert gp.occurrences(given, "1-32") == gp.occurrences([given], "1-32")[0]
        assert_array_equal(gp.inverse(given), gp.inverse(np.array([given]))[0], strict=True)


@pytest.mark.parametrize(
    "bad",
    [(1, 1, 2), (0, 2, 3), (1, 2, 65539), (-1, 0, 1), (1, 2, 2**70), (1.5, 2, 3), [True, False]],
)
def test_a_bad_row_gets_the_general_message(bad):
    listing = gp.Listing(3, [])
    for call in (
        lambda: gp.avoids(bad, "231"),
        lambda: gp.statistic(bad, "descents"),
        lambda: gp.occurrences(bad, "132"),
        lambda: gp.inverse(bad),
        lambda: listing.index(bad),
    ):
        with pytest.raises((ValueError, TypeError), match="permutation"):
            call()


def test_a_warning_comes_with_every_call():
    for _ in range(3):
        with pytest.warns(gp.AmbiguousBasisWarning):
            gp.avoids((1, 2, 3), "132 | 231")


def test_the_cache_tells_equal_arguments_of_other_types_apart_and_is_bounded():
    assert gp.avoids((1, 2), (2, 1))
    with pytest.raises(TypeError, match="boolean"):
        gp.avoids((1, 2), (2, True))
    for spaces in range(190):
        assert not gp.avoids((1, 2), "12" + " " * spaces)
    assert len(caches._parsed) <= 128


@pytest.mark.parametrize(
    ("avoid", "order"),
    [([], "lex"), ("1342", None), ("123", None), ("1423", None), ("2413", None), ("3214", None)],
)
@pytest.mark.parametrize("options", [{}, {"dtype": "int32", "zero_based": True}])
def test_single_ranks(avoid, order, options):
    listing = gp.Listing(10, avoid, order=order, **options)
    ranks = np.random.default_rng(0).integers(listing.count, size=400)
    for rank, row in zip(ranks, listing[ranks], strict=True):
        assert_array_equal(listing[rank], row, strict=True)
        assert listing.index(row) == rank
        assert row in listing
    assert listing._rows.one_rank()
    assert range(9) not in listing
    with pytest.raises(IndexError):
        listing[listing.count]
