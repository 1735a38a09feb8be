"""Samples of a scan, and the warning that points to them."""

import warnings
from collections import Counter

import numpy as np
import pytest
from scan_functions import is_safe

import grayperm as gp

SCANS = {
    "a range": lambda: gp.Listing(6, "132").scan(40, 70),
    "a test": lambda: gp.Listing(6, "1342", zero_based=True).scan().where(lambda p: p[:, 1] == 0),
    "a rare test": lambda: gp.Listing(9, [], order="lex").scan().where("inversions=2"),
    "a matrix": lambda: gp.Scan(gp.generate(5, "2413").astype(np.int32)).where("descents=1"),
    "a search": lambda: gp.search(7, [], is_safe).where("p1>1"),
}


@pytest.mark.parametrize("name", SCANS)
def test_samples_are_uniform(name):
    scan = SCANS[name]()
    rows = scan.rows()
    sample = scan.sample(100 * len(rows), rng=1)
    counts = Counter(map(bytes, sample))
    assert set(counts) == set(map(bytes, rows))
    chi_squared = sum((count - 100) ** 2 / 100 for count in counts.values())
    assert abs(chi_squared - len(rows)) < 5 * (2 * len(rows)) ** 0.5
    assert np.array_equal(scan.sample(3, rng=2), scan.sample(3, rng=2))
    assert sorted(scan.sample(len(rows), rng=3, replace=False).tolist()) == sorted(rows.tolist())
    with pytest.raises(ValueError, match=f"only {len(rows)}"):
        scan.sample(len(rows) + 1, replace=False)


def test_a_class_too_large_to_pass_through():
    rows = gp.Listing(60, "231").scan(10**30).where(lambda p: p[:, 0] > 30).sample((2, 3), rng=0)
    assert rows.shape == (2, 3, 60)
    assert (rows[..., 0] > 30).all()
    assert (gp.Listing(60, "231").ranks(rows[0]) >= 10**30).all()


def test_an_empty_set_says_how_many_draws_passed():
    with pytest.raises(gp.OutOfReach, match=r"0 of [0-9,]+ draws passed.*ignore_forecasts"):
        gp.Listing(60, "231").scan().where(lambda p: p[:, 0] > 60).sample()
    with pytest.raises(ValueError, match="0 of its 42 rows passed"):
        gp.Listing(5, "231").scan().where(lambda p: p[:, 0] > 5).sample()


def test_an_endless_scan_warns(monkeypatch):
    monkeypatch.setattr("grayperm._runtime.forecasts.MEASURED_SECONDS", 0.05)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(gp.LongWorkWarning, match=r"10\^[0-9]+ years.*stop=.*sample"):
            gp.Listing(60, "231").scan().tally("peaks")
