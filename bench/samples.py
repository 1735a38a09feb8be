"""Samples by rejection, each in a new process, and shuffles against NumPy's."""

from functools import partial

import numpy as np

import grayperm as gp

from . import rivals
from .timing import cold, heading, line, ratio

_COUPLES = "{'allowed': np.kron(1 - np.eye(100), np.ones((2, 2)))}"


def run() -> None:
    unit = rivals.unit()
    heading(f"1,000 samples (a unit is {unit:.1f} s)", "Units", "Mark")
    for title, n, only, mark in [
        ("rows that contain 2413", 50, "'contains 2413'", 0.1),
        ("simple rows", 200, "'simple'", 0.2),
        ("draws for 100 couples", 200, _COUPLES, 0.2),
    ]:
        seconds = cold(f"gp.sample({n}, [], 1000, only={only})").seconds
        line(f"{title}, n = {n}", seconds / unit, mark)
    heading("10⁵ shuffles, warm", "Over NumPy's `permuted`", "Mark")
    rng = np.random.default_rng(0)
    for n in 20, 50:
        rows = gp.sample(n, [], 10**5)
        line(
            f"n = {n}",
            ratio(partial(gp.sample, n, [], 10**5), partial(rng.permuted, rows, axis=1)),
            1,
        )
