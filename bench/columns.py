"""Columns against rows, statistics as n grows, and iteration."""

import itertools
from collections import deque
from functools import partial

import numpy as np

import grayperm as gp
from grayperm._sets.statistics.named import STATISTICS

from .timing import heading, line, medians, ratio, take_turns

CLASSES = [("231", 16), ("321", 30), ("2413", 12), ("321", 60)]
LENGTHS = [24, 32, 64, 100]


def shuffled(count: int, n: int) -> np.ndarray:
    rows = np.tile(np.arange(n, dtype=np.uint8), (count, 1))
    return np.random.default_rng(0).permuted(rows, axis=1)


def run() -> None:
    against_rows()
    statistics()
    avoids()
    heading("Iteration", "/ `itertools.permutations`")
    ours, theirs = partial(gp.Listing, 9, []), partial(itertools.permutations, range(1, 10))
    line("`for row in Listing(9, [])`", ratio(lambda: loop(ours()), lambda: loop(theirs()), 31))


def loop(rows: object) -> None:
    deque(rows, maxlen=1)  # as a loop's variable does, it holds the last


def against_rows() -> None:
    heading("400 MB, or the whole class; one thread", "Columns / rows")
    for basis, n in CLASSES:
        listing = gp.Listing(n, basis)
        count = min(listing.count, 400_000_000 // n)
        start, space = (listing.count - count) // 2, np.ones(count * n, np.uint8)
        rows, columns = space.reshape(count, n), space.reshape(n, count).T
        write = partial(listing.rows, start, start + count, workers=1)
        line(f"{basis}, n = {n}", ratio(partial(write, out=columns), partial(write, out=rows), 11))


def statistics(count: int = 100_000) -> None:
    heading("The worst of the statistics, one thread", "/ (n / 23)² times n = 23", "Columns / rows")
    short = shuffled(count, 23)
    for n in [16, *LENGTHS]:
        rows, growth, layouts = shuffled(count, n), [], []
        given = rows, short, np.asfortranarray(rows)
        for name in STATISTICS:
            at_n, at_23, of_columns = medians(
                *(partial(gp.statistic, matrix, name, workers=1) for matrix in given), rounds=11
            )
            growth.append(at_n / at_23 / (n / 23) ** 2)
            layouts.append(of_columns / at_n)
        line(f"n = {n}", max(growth) if n > 23 else "", max(layouts))


def avoids(count: int = 3000) -> None:
    heading("`avoids`, n = 8 to 130, one thread", "Rows", "The largest step to n + 1", "At n")
    members = partial(gp.sample, avoid="231", size=count, rng=0)
    kinds = {"members": members, "random": partial(shuffled, count)}
    for kind, make in kinds.items():
        matrices = {n: make(n) for n in range(8, 131)}
        for basis in ("231", "1342", "2413 3142", "25314", "2-41-3"):
            calls = [partial(gp.avoids, rows, basis, workers=1) for rows in matrices.values()]
            times = np.min(take_turns(*calls, rounds=3), axis=1)
            steps = times[1:] / times[:-1]
            line(basis, kind, float(steps.max()), 8 + int(steps.argmax()))
