"""One thread against out.fill(1), for every class of the paper, symmetry, length and dtype."""

import statistics
from collections.abc import Iterator
from itertools import cycle, groupby, product
from typing import NamedTuple

import numpy as np

import grayperm as gp
from grayperm._paper.chi_functions import CLASSES
from grayperm._patterns.basis import format_basis, parse_basis
from grayperm._patterns.symmetry import SYMMETRIES

from .timing import against_fill, heading, line

LENGTHS = [14, 16, 17, 24, 31, 33, 48, 64]
WIDER = ["int16", "int32", "int64"]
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
        for (basis, n), wider in zip(product(sorted(images), LENGTHS), cycle(WIDER)):
            for dtype in ("uint8", wider):
                if gp.count(n, basis) * n * np.dtype(dtype).itemsize >= LEAST_BYTES:
                    yield Cell(order, format_basis(basis), n, dtype)
    for n in LENGTHS:
        yield Cell("paths", "", n, "int8")


def measure(cell: Cell, memory: np.ndarray, rounds: int) -> float:
    """Rows from the middle of the list, by the fastest rounds."""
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
    return against_fill(lambda: rows(start, start + size, out=out, workers=1), out, rounds).fastest


def worst(ratios: dict[Cell, float], memory: np.ndarray) -> tuple[float, str]:
    """Measure the worst cell again, for longer, until the worst is one that has been."""
    for rounds in (5, 51):
        settled = set()
        while (cell := max(ratios, key=ratios.get)) not in settled:
            ratios[cell] = measure(cell, memory, rounds)
            settled.add(cell)
    return ratios[cell], ", ".join(filter(None, [cell.basis, f"n = {cell.n}", cell.dtype]))


def run() -> None:
    memory = np.ones(BYTES, np.uint8)
    heading("Sweep, against `out.fill(1)`", "Cells", "Median", "Worst", "At")
    for order, group in groupby(cells(), key=lambda cell: cell.order):
        ratios = {cell: measure(cell, memory, 1) for cell in group}
        line(order, len(ratios), statistics.median(ratios.values()), *worst(ratios, memory))
