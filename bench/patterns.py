"""Pattern tests of many rows, calls on one row against Permuta's, and calls from Numba."""

import timeit
from functools import partial

import numba
import numpy as np
from permuta import Perm

import grayperm as gp

from .timing import heading, line, medians

ROWS = 50_000
# Each call on a matrix, with the class that its rows are drawn from and their lengths.
TESTS = [
    *((f"gp.avoids(rows, {b!r}, workers=1)", b, [12, 20]) for b in ["231", "1324", "2413 3142"]),
    *((f"gp.avoids(rows, {b!r}, workers=1)", [], [12, 20, 60]) for b in ["1324", "25314"]),
    ("gp.avoids(rows, '2-41-3 3-14-2', workers=1)", "2-41-3 3-14-2", [12, 60]),
    ("gp.occurrences(rows, '1324', workers=1)", [], [12]),
    ("gp.avoids(rows, [], only='simple', workers=1)", [], [20, 60, 1000]),
    *((f"gp.avoids(rows, {b!r}, workers=1)", b, [60, 1000]) for b in ["231", "2413 3142"]),
    *((f"gp.avoids(rows, {b!r}, workers=1)", [], [1000]) for b in ["1324", "2-41-3"]),
]


def works() -> dict[str, tuple[str, str]]:
    """The tests as work and setup, for comparing two builds."""
    found = {}
    for call, basis, lengths in TESTS:
        for n in lengths:
            count = ROWS if n <= 20 else 5000 if n < 100 else 50
            setup = f"rows = gp.sample({n}, {basis!r}, {count}, rng=0); {call}"
            found[f"`{call}`, rows of Av({basis or ''}), n = {n}"] = f"{call}; {call}", setup
    return found


def microseconds(*calls) -> list[float]:
    loops = (partial(timeit.timeit, call, number=2000) for call in calls)
    return [seconds * 500 for seconds in medians(*loops)]


@numba.njit
def count_avoiding(rows: np.ndarray) -> int:
    return sum([gp.avoids(row, "1324") for row in rows])


def run() -> None:
    row = tuple(gp.Listing(12, "1324")[10**7].tolist())
    perm, pattern = Perm.to_standard(row), Perm.to_standard("1324")
    members, everything = gp.Listing(12, "1324"), gp.Listing(12, [], order="lex")
    heading("One row of length 12", "µs", "/ Permuta", "Mark")
    for name, ours, theirs, mark in [
        ("`avoids` of 1324", lambda: gp.avoids(row, "1324"), lambda: perm.avoids(pattern), 0.5),
        ("`row in L`", lambda: row in members, lambda: perm.avoids(pattern), 0.5),
        ("inversions", lambda: gp.statistic(row, "inversions"), perm.count_inversions, 0.5),
        ("descents", lambda: gp.statistic(row, "descents"), perm.count_descents, 1),
        ("`inverse`", lambda: gp.inverse(row), perm.inverse, 1),
        ("`L[rank]`", lambda: everything[10**8], lambda: Perm.unrank(10**8, 12), 1),
        ("`L.index(row)`", lambda: everything.index(row), perm.rank, 1),
    ]:
        taken, rival = microseconds(ours, theirs)
        line(name, taken, taken / rival, mark)

    rows = gp.sample(12, "1324", ROWS, rng=0)
    heading("1324 on its members, n = 12", "ns for a row")
    calls = {"a matrix": partial(gp.avoids, rows, "1324", workers=1)}
    calls["one row at a time in Numba"] = partial(count_avoiding, rows)
    for name, seconds in zip(calls, medians(*calls.values()), strict=True):
        line(name, seconds / ROWS * 1e9)
