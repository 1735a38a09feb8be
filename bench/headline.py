"""The four headline classes against the speed of memory, Permuta and Sage."""

from functools import partial
from typing import NamedTuple

import numpy as np

import grayperm as gp
from grayperm._runtime import caches

from . import rivals
from .timing import FillRatio, against_fill, heading, line, medians, peak_megabytes

# The basis, and n for grayperm, Permuta and Sage.
CLASSES = [
    ("231", 16, 11, 10),
    ("321", 16, 11, 10),
    ("1243 2143", 13, 10, 7),
    ("4321 4312", 13, 10, 7),
]


class Seconds(NamedTuple):
    """For one row, in a new matrix."""

    full: float
    grayperm: float
    permuta: float
    sage: float


def run() -> dict[str, Seconds]:
    heading(
        "Class",
        "One thread / `fill`",
        "`generate` / `np.full`",
        "Middle of n = 24 / `fill`",
        "Middle of n = 40 / `fill`",
        "MB beyond the matrix",
        "Permuta / `generate`",
        "Sage / `generate`",
    )
    found = {}
    for basis, n, permuta_n, sage_n in CLASSES:
        shape = gp.Listing(n, basis).shape
        out = np.ones(shape, np.uint8)
        one_thread = against_fill(partial(gp.generate, n, basis, out=out, workers=1), out)
        del out
        ours, full = medians(partial(gp.generate, n, basis), partial(np.full, shape, 1, np.uint8))
        peak = peak_megabytes(f"import grayperm; grayperm.generate({n}, {basis!r})")
        label = f"{basis}, n = {n}"
        found[label] = row = Seconds(
            full / shape[0],
            ours / shape[0],
            rivals.permuta(permuta_n, basis),
            rivals.sage(sage_n, basis),
        )
        line(
            label,
            one_thread,
            ours / full,
            middle(24, basis),
            middle(40, basis),
            peak - shape[0] * n / 1e6,
            row.permuta / row.grayperm,
            row.sage / row.grayperm,
        )
    return found


def beyond_the_paper(basis: str = "2413", n: int = 13) -> dict[str, Seconds]:
    """For the chart. Each call derives its rule anew."""

    def generate() -> np.ndarray:
        caches.forget()
        return gp.generate(n, basis)

    shape = gp.Listing(n, basis).shape
    ours, full = medians(generate, partial(np.full, shape, 1, np.uint8))
    others = rivals.permuta(10, basis), rivals.sage(8, basis)
    return {f"{basis}, n = {n}\n(derived rule)": Seconds(full / shape[0], ours / shape[0], *others)}


def middle(n: int, basis: str, size: int = 10**7) -> FillRatio:
    listing, out = gp.Listing(n, basis), np.ones((size, n), np.uint8)
    start = listing.count // 2
    return against_fill(lambda: listing.rows(start, start + size, out=out, workers=1), out)
