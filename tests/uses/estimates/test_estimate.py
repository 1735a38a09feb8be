"""Estimates, against exact counts and means. bench/ has the longer version of the coverage."""

import pickle
import warnings
from decimal import Decimal
from itertools import product
from math import factorial

import numpy as np
import oracle
import pytest
from cases import random_basis, tuples
from numpy.testing import assert_array_equal

import grayperm as gp
from grayperm._patterns.basis import parse_basis
from grayperm._patterns.symmetry import INVERSE
from grayperm._uses.estimates.growing import compile_searches
from grayperm._uses.estimates.population import Population

# Thin, with dead ends, and not connected by slides, among others.
CLASSES = [
    "1324",
    "2413",
    "132 213 321",
    "123 231",
    "123 3412 2143",
    "1342 25314",
    "1234 4321 2143",
]


@pytest.mark.parametrize("seed", range(24))
def test_the_free_cells_are_those_of_brute_force(seed):
    basis = parse_basis(random_basis(seed, [2, 3, 4, 5, 6], [1, 6, 20, 16, 6]))
    searches = compile_searches(basis), compile_searches(INVERSE.of_basis(basis))
    n = 70 if seed % 10 == 0 else 14
    population = Population(1, n, *searches, seed)
    for m in range(n):
        row = population.rows[0, :m].astype(int)
        assert gp.avoids(row, basis)
        cells = population.grow(seed % 2)
        if m < 14 or m > 62:
            sons = [np.insert(row + (row >= y), x, y) for x, y in product(range(m + 1), repeat=2)]
            assert cells == gp.avoids(np.array(sons), basis).sum()
        if not cells:
            break


@pytest.mark.slow
def test_the_errors_mean_what_they_say():
    counts, means = [], []
    for kind, basis in enumerate(CLASSES):
        n = 8 if basis.startswith("1234") else 13
        exact = np.array(gp.distribution(n, basis, "inversions"), float)
        mean = exact @ np.arange(len(exact)) / exact.sum()
        for seed in range(20):
            found = gp.estimate(n, basis, size=512, rng=[kind, seed])
            counts.append((float(found.counts[n]) / exact.sum() - 1) / found.errors[n])
            guess, error = found.mean("inversions")
            means.append((guess - mean) / error)
    for scores in np.array([counts, means]):
        assert 0.89 < np.mean(abs(scores) < 2) < 0.99
        assert abs(scores.mean()) < 0.3


def test_published_values():
    found = gp.estimate(50, "1324", size=256, rng=0)
    exact = 1537516984674177479234766336099763469212469  # OEIS A061552
    assert abs(found.counts[50] / exact - 1) < 3 * found.errors[50] < 0.2
    mean, error = gp.estimate(40, "2413", size=256, rng=0).mean("inversions")
    assert abs(mean - 40 * 39 / 4) < 3 * error < 30


def test_the_heat_map_the_rows_and_their_weights():
    found = gp.estimate(7, "1342", size=20_001, rng=0, workers=3)
    assert abs(found.heatmap() - gp.heatmap(7, "1342") / 2740).max() < 0.015
    assert (found.rows.shape, found.rows.dtype) == ((20_001, 7), np.uint8)
    assert set(tuples(found.rows)) <= oracle.brute_force(7, ((1, 3, 4, 2),))
    assert found.weights.sum() == pytest.approx(1)
    first, _ = found.mean(lambda rows: rows[:, 0])
    assert first == pytest.approx(found.heatmap()[0] @ np.arange(1, 8))
    assert found.mean("1342") == (0, 0)
    assert found.mean(lambda rows: -rows[:, 0] / 4)[0] == pytest.approx(-first / 4)
    with pytest.raises(ValueError, match="no NaN"):
        found.mean(lambda rows: rows[:, 0] * np.nan)


def test_a_seed_repeats_whatever_the_threads():
    one, many = (gp.estimate(20, "2413", size=100, rng=5, workers=w) for w in (1, 4))
    for twin in (many, pickle.loads(pickle.dumps(one))):
        assert (twin.counts, twin.errors) == (one.counts, one.errors)
        assert_array_equal(twin.rows, one.rows)
    assert gp.estimate(20, "2413", size=100, rng=6).counts != one.counts


def test_it_is_immutable_and_never_looks_exact():
    found = gp.estimate(200, "12", size=32)
    assert repr(found) == "<Estimate of Av(12) at n = 200: 1.000e+0 +- 0.005%>"
    found.counts.clear()
    assert found.counts == [Decimal(1)] * 201
    with pytest.raises(ValueError, match="read-only"):
        found.rows[0, 0] = 1
    with pytest.raises(AttributeError):
        found.rows = None
    assert gp.estimate(0, "12").counts == [1]


@pytest.mark.slow
def test_counts_past_a_float():
    found = gp.estimate(260, [], size=32)
    assert abs(found.counts[-1] / factorial(260) - 1) < found.errors[-1]
    assert found.rows.dtype == np.uint16


@pytest.mark.parametrize(("avoid", "length"), [("123 321", 5), ("1", 1), ("Perm(())", 0)])
def test_populations_that_die_out(avoid, length):
    with pytest.warns(UserWarning, match=f"by n = {length}.* proves nothing"):
        found = gp.estimate(9, avoid, size=64)
    assert (found.counts[length:], found.rows.shape) == ([0] * (10 - length), (0, 9))
    assert "proves nothing" in str(found)
    with pytest.raises(ValueError, match="no member"):
        found.mean("descents")


def test_a_few_heavy_populations_give_a_warning():
    with warnings.catch_warnings(record=True, action="always") as caught:
        gp.estimate(60, "123 3412 2143", size=32, rng=2)
    assert [str(each.message) for each in caught if "not to be trusted; try size=256" in str(each)]


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"avoid": "2-41-3"}, ValueError, "not mesh patterns"),
        ({"avoid": gp.Succession(lambda i, k: 2)}, ValueError, "not a Succession"),
        ({"avoid": [range(33)], "n": 40}, ValueError, "32 entries"),
        ({"n": 1001}, ValueError, "at most 1000"),
        ({"size": 31}, ValueError, "at least 32"),
        ({"size": 10**8}, ValueError, "at most 10,000,000"),
        ({"size": 10**5, "n": 1000}, ValueError, "at most 10,000,"),
        ({"size": 1.5}, TypeError, "size"),
        ({"size": 10**6, "n": 90}, MemoryError, "size=1,000,000"),
    ],
)
def test_refusals(options, error, message, monkeypatch):
    monkeypatch.setattr("grayperm._runtime.memory.available", lambda: 10**8)
    with pytest.raises(error, match=message):
        gp.estimate(**{"n": 9, "avoid": "231", **options})


@pytest.mark.parametrize("call", [gp.count, gp.sample, gp.heatmap])
def test_a_refusal_names_it_where_it_applies(call, monkeypatch):
    monkeypatch.setattr("grayperm._runtime.costs.LONGEST_SEARCH", 3e7)
    for avoid, only in [("1324", None), ("1324", "even"), ("1-32-4 25-314", None)]:
        with pytest.raises(gp.OutOfReach) as refusal:
            call(200, avoid, only=only)
        assert ("estimate" in str(refusal.value)) == (avoid == "1324" and not only)


def test_the_command(run, tmp_path):
    lines = [line.split() for line in run("estimate 9 1324 --size 64 --seed 2")]
    found = gp.estimate(9, "1324", size=64, rng=2)
    assert [(int(n), Decimal(count)) for n, count, _ in lines] == list(enumerate(found.counts))
    assert float(lines[-1][2]) == pytest.approx(found.errors[-1], rel=0.1)
    pytest.importorskip("matplotlib")
    assert len(run("estimate 9 1324 --size 64 -o heat.png")) == 10
    assert (tmp_path / "heat.png").read_bytes().startswith(b"\x89PNG")
    assert "exists" in run("estimate 9 1324 -o heat.png", code=2)[0]


def test_a_progress_bar(capsys):
    gp.estimate(12, "231", size=32, progress=True)
    assert "100%" in capsys.readouterr().err
