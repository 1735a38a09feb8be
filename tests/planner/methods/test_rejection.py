"""Samples by rejection, and by shuffles."""

from collections import Counter

import numpy as np
import pytest

import grayperm as gp
from grayperm._planner.jobs import Draws
from grayperm._planner.methods import rejection
from grayperm._planner.planner import Planner
from grayperm._runtime import caches


@pytest.fixture
def by_rejection(monkeypatch):
    def candidates(planner, job):
        return (
            p for p in planner.plans(job) if p.method == "rejection" or not isinstance(job, Draws)
        )

    caches.forget()
    monkeypatch.setattr(Planner, "candidates", candidates)
    yield
    caches.forget()


def assert_uniform(sample, rows):
    counts, mean = Counter(map(bytes, sample)), len(sample) / len(rows)
    assert set(counts) == set(map(bytes, rows))
    chi_squared = sum((count - mean) ** 2 / mean for count in counts.values())
    assert abs(chi_squared - len(rows)) <= 5 * (2 * len(rows)) ** 0.5


@pytest.mark.parametrize(
    ("n", "basis", "only"),
    [
        (6, [], "simple"),
        (6, "1342", "cyclic, p1>2"),
        (5, "2-41-3", "contains 132 or descents=0"),
        (13, "231", "inversions=76"),
        (5, [], {"allowed": ~np.eye(5, dtype=bool)}),
    ],
)
def test_rejection_is_uniform(n, basis, only, by_rejection, monkeypatch):
    monkeypatch.setattr(rejection, "_LISTS_FROM", 0)
    rows = gp.generate(n, basis, only=only, order="lex")
    assert_uniform(
        gp.sample(
            n, basis, min(1000, 60 * len(rows)) if n > 9 else 60 * len(rows), only=only, rng=0
        ),
        rows,
    )


@pytest.mark.parametrize("n", [1, 2, 5])
def test_shuffles_are_uniform(n):
    rows = gp.generate(n, [], zero_based=True)
    assert_uniform(gp.sample(n, [], 200 * len(rows), rng=0, zero_based=True), rows)


@pytest.mark.parametrize(
    ("n", "basis", "only"),
    [
        (50, [], "contains 2413"),
        (300, [], "simple"),
        (200, [], {"allowed": np.kron(1 - np.eye(100), np.ones((2, 2)))}),
        (400, "231", "contains 1243, p1>3"),
    ],
)
def test_sets_that_no_rule_reaches(n, basis, only):
    rows = gp.sample(n, basis, 20, only=only, rng=5, replace=False)
    assert gp.avoids(rows, basis, only=only).all()
    assert len(np.unique(rows, axis=0)) == 20
    caches.forget()
    assert np.array_equal(rows, gp.sample(n, basis, 20, only=only, rng=5, replace=False))


def test_a_set_that_is_too_rare_says_how_many_draws_passed():
    with pytest.raises(gp.OutOfReach, match=r"0 of [0-9,]+ draws from a larger set passed"):
        gp.sample(400, [], only="simple, p1=1")
