from collections import Counter

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import grayperm as gp


def assert_uniform(outcomes, cells):
    """χ² within five standard deviations of its mean, on either side."""
    seen = Counter(outcomes)
    assert set(seen) <= set(range(cells))
    expected = len(outcomes) / cells
    chi_squared = sum((seen[cell] - expected) ** 2 for cell in range(cells)) / expected
    assert abs(chi_squared - (cells - 1)) < 5 * (2 * (cells - 1)) ** 0.5


def test_uniform_on_a_small_class(case):
    listing = gp.Listing(6, case[0], order=case[1])
    place = {row: rank for rank, row in enumerate(listing)}
    rows = listing.sample(30 * len(place), rng=1)
    assert_uniform([place[row] for row in map(tuple, rows.tolist())], len(place))


@pytest.mark.parametrize(("n", "avoid"), [(36, "231"), (37, "231"), (45, "321"), (80, "1243 2143")])
def test_uniform_in_the_high_and_low_bits_of_large_ranks(n, avoid):
    listing = gp.Listing(n, avoid)
    ranks = listing.ranks(listing.sample(4000, rng=2)).tolist()
    assert_uniform([rank * 128 // listing.count for rank in ranks], 128)
    assert_uniform([rank % 128 for rank in ranks], 128)
    assert_uniform([(rank >> 50) % 128 for rank in ranks], 128)


def test_sizes_and_generators():
    listing = gp.Listing(9, "231", dtype=np.int16)
    assert [listing.sample(size).shape for size in (None, 0, 1, (2, 3))] == [
        (9,),
        (0, 9),
        (1, 9),
        (2, 3, 9),
    ]
    assert listing.sample().dtype == np.int16
    generator = np.random.default_rng(5)
    assert_array_equal(listing.sample(9, rng=5), listing.sample(9, rng=generator))
    assert not np.array_equal(listing.sample(9, rng=5), listing.sample(9, rng=generator))
    assert listing.sample(rng=np.random.RandomState(0)) in listing


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"size": -1}, ValueError, "-1"),
        ({"size": 1.5}, TypeError, "1.5"),
        ({"rng": -1}, ValueError, "-1"),
        ({"rng": "seed"}, TypeError, "'seed'"),
    ],
)
def test_refusals(options, error, message):
    with pytest.raises(error, match=message):
        gp.Listing(5, "231").sample(**options)


def test_an_empty_class_has_no_sample():
    with pytest.raises(ValueError, match="no permutation of length 5"):
        gp.Listing(5, "123 321", order="tree").sample()
