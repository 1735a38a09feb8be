"""The order `ulam`: its rows against a fill, its deep ranks, and how near neighbours are."""

import numpy as np

import grayperm as gp

from .any_basis import with_rule_built
from .rivals import unit
from .timing import cold, heading, line

FILLS = [("321 2143", 26, 1.5), ("2413", 12, 2.3), ("3412 4231", 14, 2.7), ("2413 3142", 13, 4.2)]
DEEP = [("3412 4231", 22), ("2413", 24), ("231 312", 100)]
_DEEP_ROW = """
listing = gp.Listing({n}, {basis!r}, order="ulam")
assert listing.index(listing[{rank}]) == {rank}
"""
ORDERS = "catalan", "schroder", "regular", "reflected", "jump", "ulam", "tree", "lex"


def run() -> None:
    heading("In `ulam`", "One thread / `fill`", "Mark")
    for basis, n, mark in FILLS:
        line(f"{basis}, n = {n}", with_rule_built(n, basis, "ulam", 15), mark)
    heading("A deep row and its rank in `ulam`, in a new process", "Units", "Mark")
    for basis, n in DEEP:
        work = _DEEP_ROW.format(n=n, basis=basis, rank=gp.count(n, basis) * 2 // 3)
        line(f"{basis}, n = {n}", cold(work, "").seconds / unit(), 1)
    heading("Positions that a step changes, on average", *ORDERS)
    for basis, n in ("231", 12), ("321", 12), ("1243 2143", 10), ("2413", 10), ("132 231", 20):
        line(f"{basis}, n = {n}", *(mean_distance(n, basis, order) for order in ORDERS))


def mean_distance(n: int, basis: str, order: str) -> float | str:
    try:
        rows = gp.generate(n, basis, order=order)
    except ValueError:
        return ""
    return float(np.count_nonzero(rows[1:] != rows[:-1]) / (len(rows) - 1))
