"""How close `estimate` comes, in what time, and whether its errors mean what they say."""

import statistics
import time
import warnings

import numpy as np

import grayperm as gp

from . import rivals
from .any_basis import random_basis
from .timing import heading, line

MARKS = [("1324", 50), ("1234", 100), ("2413", 100), ("1324", 100), ("12453", 60)]
FAR = [(200, 1280), (300, 448)]  # n and a size that take about a minute
# Dense; thin; with dead ends; and not connected by slides.
KINDS = {
    "dense": ["1324", "2413", "1342 25314", "2413 3142"],
    "thin": ["123 231", "321 2143", "123 132"],
    "with dead ends": ["123 3412 2143", "1234 3412 4231", "12345 54321"],
    "not connected": ["132 213 321", "123 231 312"],
}
SEEDS = 40


def timed(n: int, basis: object, size: int | None = None) -> tuple[gp.Estimate, float]:
    began = time.perf_counter()
    return gp.estimate(n, basis, size=size, rng=0), time.perf_counter() - began


def run() -> None:
    unit = rivals.unit()
    heading(f"Basis (a unit is {unit:.1f} s)", "n", "Size", "Count", "Error, %", "Units")
    for basis, n, size in [*((*mark, None) for mark in MARKS), *(("1324", *far) for far in FAR)]:
        found, seconds = timed(n, basis, size)
        count, error = f"{found.counts[n]:.3e}", 100 * found.errors[n]
        line(basis, n, len(found.rows), count, error, seconds / unit)

    heading("12 random bases of two to five patterns, n = 30", "Median", "Worst")
    bases = (random_basis(seed, 2, 5) for seed in range(100))
    runs = [timed(30, basis) for basis in [b for b in bases if gp.count(17, b)][:12]]
    for title, figures in [
        ("error, %", [100 * found.errors[-1] for found, _ in runs]),
        ("units", [seconds / unit for _, seconds in runs]),
    ]:
        line(title, statistics.median(figures), max(figures))

    heading("Within two errors at n = 14, size 1,024", "Runs", "Counts, %", "Mean inversions, %")
    for kind, bases in KINDS.items():
        scores = np.array([score for basis in bases for score in scores_of(basis, 14)])
        line(kind, len(scores), *(100 * (abs(scores) < 2).mean(axis=0)).tolist())


def scores_of(basis: str, n: int) -> list[tuple[float, float]]:
    """For each seed, how many of its own errors the count and a mean are off."""
    exact = np.array(gp.distribution(n, basis, "inversions"))
    mean, scores = exact @ np.arange(len(exact)) / exact.sum(), []
    for seed in range(SEEDS):
        with warnings.catch_warnings(action="ignore"):
            found = gp.estimate(n, basis, size=1024, rng=seed)
        guess, error = found.mean("inversions")
        off = 1 - exact.sum() / float(found.counts[n])
        scores.append((off / found.errors[n], (guess - mean) / error))
    return scores
