"""One thread against out.fill(1), for every class of the paper, symmetry, length and dtype."""

import random
import statistics
from collections.abc import Iterator
from itertools import groupby, product
from typing import NamedTuple

import numpy as np

import grayperm as gp
from grayperm._basis import parse_basis, spell_basis
from grayperm._regular import CLASSES
from grayperm._symmetry import SYMMETRIES

from .timing import against_fill, heading, line

LENGTHS = [14, 15, 16, 17, 20, 24, 31, 32, 33, 40, 48, 64]
DTYPES = ["uint8", "int16", "int32", "int64"]
BYTES = 400_000_000
LEAST_BYTES = 200_000_000  # a smaller class is left out: its mark would be the cache's speed


class Cell(NamedTuple):
    order: str
    basis: str
    n: int
    dtype: str


def cells() -> Iterator[Cell]:
    families = [family(p) for family in (gp.families.a, gp.families.b) for p in (4, 8)]
    regular = [*CLASSES, *families, gp.families.c(4)]
    for order, bases in [
        ("catalan", [parse_basis("231")]),
        ("schroder", [parse_basis("1243 2143")]),
        ("regular", regular),
        ("reflected", regular),
        ("tree", regular),
    ]:
        symmetries = SYMMETRIES[:1] if order == "tree" else SYMMETRIES
        images = {symmetry.of_basis(basis) for basis in bases for symmetry in symmetries}
        for basis, n, dtype in product(sorted(images), LENGTHS, DTYPES):
            if gp.count(n, basis) * n * np.dtype(dtype).itemsize >= LEAST_BYTES:
                yield Cell(order, spell_basis(basis), n, dtype)
    for n in LENGTHS:
        yield Cell("paths", "", n, "int8")


def measure(cell: Cell, memory: np.ndarray, rounds: int) -> float:
    """Rows from the middle of the list."""
    if cell.order == "paths":
        count, length = gp.count(cell.n + 1, "1243 2143"), 2 * cell.n

        def rows(start: int, stop: int, **options: object) -> object:
            return gp.schroder.paths(cell.n, start, stop, **options)
    else:
        listing = gp.Listing(cell.n, cell.basis, order=cell.order)
        count, length, rows = listing.count, cell.n, listing.rows
    size = min(count, len(memory.view(cell.dtype)) // length)
    out = memory.view(cell.dtype)[: size * length].reshape(size, length)
    start = (count - size) // 2
    return against_fill(lambda: rows(start, start + size, out=out, workers=1), out, rounds)


def run(sample: int | None) -> None:
    """Measure so many cells of each order, or all. The worst are measured again, more carefully."""
    memory = np.ones(BYTES, np.uint8)
    heading("Sweep, against `out.fill(1)`", "Cells", "Median", "Worst", "Worst cell")
    for order, group in groupby(cells(), key=lambda cell: cell.order):
        chosen = list(group)
        if sample is not None and sample < len(chosen):
            chosen = random.Random(0).sample(chosen, sample)
        ratios = {cell: measure(cell, memory, 1) for cell in chosen}
        careful: set[Cell] = set()
        while (worst := max(ratios, key=ratios.__getitem__)) not in careful:
            ratios[worst] = measure(worst, memory, 5)
            careful.add(worst)
        where = ", ".join(filter(None, [worst.basis, f"n = {worst.n}", worst.dtype]))
        line(order, len(ratios), statistics.median(ratios.values()), ratios[worst], where)
