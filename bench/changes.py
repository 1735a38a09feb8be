"""The steps of a Gray code, against writing their bytes and against whole rows."""

from collections import deque
from functools import partial

import numba
import numpy as np

import grayperm as gp

from .timing import heading, line, medians, ratio

DIRECT = [
    ("231", None),
    ("321", None),
    ("321", "reflected"),
    ("1243 2143", None),
    ("4321 4312", None),
    ((), None),
]
STEPS = 10**7


@numba.njit
def least_cost_by_steps(price, row, offsets, positions, values):
    row, cost = row.copy(), 0
    for worker, job in enumerate(row):
        cost += price[worker, job]
    least = cost
    for step in range(len(offsets) - 1):
        for j in range(np.uint64(offsets[step]), np.uint64(offsets[step + 1])):
            worker, job = np.uint16(positions[j]), values[j]
            cost += price[worker, job] - price[worker, row[worker]]
            row[worker] = job
        least = min(least, cost)
    return least


@numba.njit
def least_cost_by_rows(price, rows):
    least = 1 << 62
    for at in range(len(rows)):
        cost = 0
        for worker in range(rows.shape[1]):
            cost += price[worker, rows[at, worker]]
        least = min(least, cost)
    return least


def run() -> None:
    lengths = 16, 100, 200, 1000
    heading("`changes` / `np.full` of its matrices; mark 3", *(f"n = {n}" for n in lengths))
    for basis, order in DIRECT:
        listings = [gp.Listing(n, basis, order=order) for n in lengths]
        line(f"{basis or 'no pattern'}, {listings[0].order}", *map(over_full, listings))
    heading("The same at n = 13", "Ratio", "Mark")
    for basis, mark in ("1324", 12), ("2413", 6):
        line(basis, over_full(gp.Listing(13, basis)), mark)
    heading("An assignment's cost in Numba: by rows / by steps", "Ratio", "Mark")
    for n, mark in (60, 1.5), (200, 5), (1000, 30):
        line(f"321, reflected, n = {n}", gain_of_steps(n), mark)


def from_the_middle(listing: gp.Listing, steps: int) -> tuple[int, int]:
    return listing.count // 2, min(listing.count, listing.count // 2 + steps + 1)


def over_full(listing: gp.Listing) -> float:
    changes = partial(listing.changes, *from_the_middle(listing, STEPS), workers=1)
    kinds = [(matrix.shape, matrix.dtype) for matrix in changes()]
    return ratio(changes, lambda: [np.full(shape, 1, dtype) for shape, dtype in kinds])


def gain_of_steps(n: int) -> float:
    listing = gp.Listing(n, "321", order="reflected", zero_based=True)
    price = np.random.default_rng(0).integers(100, size=(n, n))
    span = from_the_middle(listing, STEPS // 5)

    def by_rows() -> int:
        return min(least_cost_by_rows(price, rows) for rows in listing.chunks(None, *span))

    def by_steps() -> int:
        chunks = listing.change_chunks(None, *span)
        return min(least_cost_by_steps(price, *chunk) for chunk in chunks)

    if by_rows() != by_steps():
        raise RuntimeError("the two loops disagree")
    return ratio(by_rows, by_steps, rounds=3)


def seconds_for_a_step() -> dict[int, list[float]]:
    """For the chart: of 231 at each n, streamed as rows and as changes."""
    found = {}
    for n in 16, 30, 60, 120, 250, 500, 1000:
        listing = gp.Listing(n, "231")
        span = from_the_middle(listing, STEPS)
        seconds = medians(
            partial(stream, listing.chunks, span), partial(stream, listing.change_chunks, span)
        )
        found[n] = [each / STEPS for each in seconds]
    return found


def stream(chunks, span: tuple[int, int]) -> None:
    deque(chunks(None, *span), maxlen=0)
