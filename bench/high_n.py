"""Streams, ranks, export and text."""

import io
import tempfile
from collections import deque
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np

import grayperm as gp
from grayperm._cli.input.batch import Batch
from grayperm._cli.printing import format_rows
from grayperm._rows.cursor import Cursor

from .timing import heading, line, medians, peak_megabytes, ratio

LISTINGS = [("231", None), ("321", None), ("1243 2143", None), ("4321 4312", "reflected")]
ROWS, BATCH = 2 * 10**7, 10**6


def run() -> None:
    heading(
        "A row at n = 20, against one of `rows(out=...)`",
        "`chunks()`",
        "`L[ranks]`",
        "`ranks`",
        "`sample`",
    )
    for basis, order in LISTINGS:
        listing = gp.Listing(20, basis, order=order)
        line(f"{basis}, {listing.order}", *row_costs(listing))

    heading("231 at n = 24", "Figure")
    for power in (8, 9):
        loop = f"import grayperm\nfor _ in grayperm.Listing(24, 231).chunks(stop=10**{power}): pass"
        line(f"MB above `import numpy`, `chunks()` over 10^{power} rows", peak_megabytes(loop))
    listing = gp.Listing(24, "231")
    line("`save` of 960 MB / the same `save` of constant bytes", saving(listing, 2 * ROWS))
    rows = gp.Listing(24, "231", dtype=np.uint16).rows(0, 10**5)
    entries, ends, _ = Batch.of_matrix(rows)
    ours = partial(format_rows, entries, ends, b" ")
    speedup = ratio(lambda: np.savetxt(io.BytesIO(), rows, "%d"), ours)
    line("`np.savetxt` / the formatter of `grayperm list`", speedup)


def row_costs(listing: gp.Listing) -> list[float]:
    start, out = listing.count // 2, np.ones((ROWS, listing.n), np.uint8)
    ranks = np.random.default_rng(0).integers(listing.count, size=BATCH)
    mark, chunks, *batches = medians(
        partial(listing.rows, start, start + ROWS, out=out, workers=1),
        lambda: deque(listing.chunks(None, start, start + ROWS), maxlen=0),
        lambda: listing[ranks],
        partial(listing.ranks, listing[ranks]),
        partial(listing.sample, BATCH),
    )
    return [chunks / mark, *(seconds / BATCH / (mark / ROWS) for seconds in batches)]


def saving(listing: gp.Listing, rows: int) -> float:
    def save() -> None:
        with tempfile.TemporaryDirectory() as folder:
            listing.save(Path(folder, "rows.npy"), stop=rows)

    def leave_as_ones(cursor: Cursor, out: np.ndarray, start: int) -> int:
        if start == 0:
            out.fill(1)
        return len(out)

    def save_constant() -> None:
        with mock.patch.object(Cursor, "write", leave_as_ones):
            save()

    return ratio(save, save_constant, rounds=5)
