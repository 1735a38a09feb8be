"""`minimize`, against sorting all the rows."""

import itertools
from fractions import Fraction

import numpy as np
import pytest

import grayperm as gp
from grayperm._uses.searches import tree


@pytest.mark.parametrize("seed", range(90))
def test_the_best_rows_are_those_of_a_sort(seed, monkeypatch):
    monkeypatch.setattr(tree, "_MOST_SONS", 24)
    monkeypatch.setattr(tree, "FIRST_SECONDS", 0)
    rng, n = np.random.default_rng(seed), 6 + seed % 2
    basis, k = [[], "231", "1342", "2-41-3", "123 321"][seed % 5], int(rng.choice([1, 3, 40]))
    prices = rng.integers(0, 3, (n, n)) * [1, 0.1, Fraction(1, 3)][seed % 3]
    keep = (lambda p: p[:, -1] != p.shape[1]) if seed % 4 else None

    def cost(p):
        return sum((prices[p[:, i - 1], p[:, i]] for i in range(1, p.shape[1])), prices[0, p[:, 0]])

    rows = np.array(list(itertools.permutations(range(n))))
    rows = rows[
        gp.avoids(rows, basis) & (rows != np.arange(1, n + 1) if keep else rows >= 0).all(1)
    ]
    expected = sorted(zip(cost(rows).tolist(), rows.tolist(), strict=True))[:k]
    options = {"keep": keep, "zero_based": True, "workers": 1 + seed // 45}
    found = gp.minimize(n, basis, cost, k=k, **options)
    assert [(best.value, best.row.tolist()) for best in found] == expected
    assert all(best.rank is None for best in found)
    assert (gp.minimize(n, basis, cost, **options) is None) == (not expected)


@pytest.mark.parametrize("value", [0, 0.0, np.inf])
def test_ties_are_not_all_visited(value):
    best = gp.minimize(30, [], lambda p: np.full(len(p), value))
    assert best.row.tolist() == list(range(1, 31))


def test_a_rowwise_bound_reads_its_args_afresh(capsys):
    pytest.importorskip("numba")
    wanted = np.array([2, 1, 4, 3])
    misses = gp.rowwise(lambda p, wanted: (p != wanted[: len(p)]).sum(), args=(wanted,))
    assert gp.minimize(4, [], misses, progress=True).row.tolist() == [2, 1, 4, 3]
    assert "best: 0" in capsys.readouterr().err
    wanted[:] = 4, 1, 2, 3
    assert gp.minimize(4, [], misses).row.tolist() == [4, 1, 2, 3]


@pytest.mark.parametrize(
    ("bound", "error", "cause"),
    [
        (lambda p: np.full(len(p), -p.shape[1]), ValueError, r"cost -4.*prefix \(1,\).*bound -1"),
        (lambda p: np.where(p[:, -1] == 3, np.nan, 0), ValueError, r"NaN for the prefix \(3,\)"),
        (lambda p: p[:, 0] > 1, TypeError, "in bound.*prefix.*real numbers"),
        (lambda p: p, TypeError, "in bound.*a line"),
        (lambda p: 0, ValueError, "in bound.*shape"),
        ("inversions", TypeError, "bound must be a function"),
    ],
)
def test_a_bad_bound(bound, error, cause):
    with pytest.raises(error, match=cause):
        gp.minimize(4, [], bound)
