"""Conditions on entries, each in a new process, and their rows against a fill."""

import math
from functools import partial

import numpy as np

import grayperm as gp

from . import rivals
from .timing import against_fill, cold, heading, line

_SETUP = """
eye = np.eye(20, dtype=bool)
menage = {"allowed": ~(eye | np.roll(eye, 1, axis=1))}
step = np.eye(6, k=1)
grid = {"before": np.kron(step, np.eye(6)) + np.kron(np.eye(6), step)}
"""
_BOTH = "assert gp.count({0}, [], only={1}) {2}; gp.sample({0}, [], 1000, only={1})"
_COUNT = "assert gp.count({}, {!r}, only={!r}) == {}"
JOBS = [
    (
        "ménage, n = 20: the count, and a deep row with its rank",
        "L = gp.Listing(20, [], only=menage); assert L.count == 312400218671253762\n"
        "assert L.index(L[2 * 10**17]) == 2 * 10**17",
        0.2,
    ),
    ("`max_displacement<=7`, n = 52: both", _BOTH.format(52, "'max_displacement<=7'", ""), 0.3),
    ("a 6 × 6 grid: both", _BOTH.format(36, "grid", "== 1671643033734960"), 0.1),
    (
        "`descent_set={70}`, n = 200: both",
        _BOTH.format(200, "'descent_set={70}'", f"== {math.comb(200, 70) - 1}"),
        0.3,
    ),
    *(
        (f"{basis} with `{only}`, n = {n}", _COUNT.format(n, basis, only, count), mark)
        for basis, only, n, count, mark in [
            ("1324", "max_displacement<=4", 60, 4900, 0.1),
            ("1324", "p1=5", 20, 220067664524, 0.5),
            ("321", "cyclic", 22, 1702753462, 1),
            ("231", "cyclic", 20, 108483093, 1.5),
            ("321", "cyclic", 24, 19506240462, 30),
        ]
    ),
    *(
        (f"1,000 samples of `{only}`, n = 1,000", f"gp.sample(1000, [], 1000, only={only!r})", 0.5)
        for only in ["cycles=10", "fixed_points=990"]
    ),
]


def run() -> None:
    unit = rivals.unit()
    heading(
        f"Count, or both count and 1,000 samples (a unit is {unit:.1f} s)", "Units", "MB", "Mark"
    )
    for title, work, mark in JOBS:
        seconds, megabytes = cold(_SETUP + work)
        line(title, seconds / unit, round(megabytes), mark)

    heading("10⁷ rows from the middle", "One thread / `fill`")
    exec(_SETUP, named := {"np": np})
    for title, n, basis, only in [
        ("ménage", 20, [], named["menage"]),
        ("a 6 × 6 grid", 36, [], named["grid"]),
        ("cyclic rows of Av(321)", 20, "321", "cyclic"),
    ]:
        listing = gp.Listing(n, basis, only=only, order="lex")
        write = partial(listing.rows, listing.count // 2, listing.count // 2 + 10**7, workers=1)
        out = write()
        line(f"{title}, n = {n}", against_fill(partial(write, out=out), out, 11))
