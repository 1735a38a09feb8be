"""Scans of a user's function, against the loops that users would write themselves."""

import numba
import numpy as np

import grayperm as gp

from .timing import cold, heading, line, medians, python, ratio

COST = np.random.default_rng(0).random((13, 13))
_PERMUTA = """
import collections, time
import numpy as np
from permuta import Av
cost = np.random.default_rng(0).random((13, 13)).tolist()
began = time.perf_counter()
rows = Av.from_string({basis!r}).of_length({n})
{job}
print((time.perf_counter() - began) / Av.from_string({basis!r}).count({n}))
"""
_TALLY = "collections.Counter(p.count_descents() for p in rows)"
_TOUR = "min(sum(cost[a][b] for a, b in zip(p, p[1:])) for p in rows)"


def descents(p: np.ndarray) -> np.ndarray:
    return (p[:, :-1] > p[:, 1:]).sum(axis=1)


def tour(p: np.ndarray) -> float:
    length = 0.0
    for i in range(len(p) - 1):
        length += COST[p[i], p[i + 1]]
    return length


@numba.njit(nogil=True)
def shortest_tour(rows: np.ndarray) -> float:
    best = np.inf
    for row in range(len(rows)):
        length = 0.0
        for i in range(rows.shape[1] - 1):
            length += COST[rows[row, i], rows[row, i + 1]]
        best = min(best, length)
    return best


def run() -> None:
    listing, tours = gp.Listing(16, "231"), gp.Listing(13, "1324", zero_based=True)
    compiled = gp.rowwise(tour)
    heading("Scans; 231 at n = 16 unless stated", "Ratio", "Mark")
    one, two, by_hand = medians(
        lambda: listing.scan(workers=1).tally(descents),
        lambda: listing.scan(workers=2).tally(descents),
        lambda: sum(np.bincount(descents(rows), minlength=16) for rows in listing.chunks()),
        rounds=5,
    )
    line("`tally` of descents in NumPy, one thread / a loop over `chunks()`", one / by_hand, 0.5)
    line("the same, two threads / one", two / one, 0.75)
    out = np.ones(listing.shape, np.uint8)
    rising = listing.scan(dtype="int8", workers=1).where(lambda p: p[:, 0] < p[:, -1])
    line(
        "`where(first < last).count()` in int8 / a fill",
        ratio(rising.count, lambda: out.fill(1)),
        4,
    )
    tour_scan, tour_by_hand = medians(
        lambda: tours.scan(workers=1).min(compiled),
        lambda: min(map(shortest_tour, tours.chunks())),
        rounds=3,
    )
    line("a tour by `rowwise`, 1324 at n = 13 / Numba by hand", tour_scan / tour_by_hand, 2.25)
    code = "gp.Listing(18, '231').scan(0, {}).tally(lambda p: p[:, 3])"
    many, few = (cold(code.format(rows)).megabytes for rows in (2 * 10**8, 2 * 10**7))
    line(f"a process's peak at 2 × 10⁸ rows, {many:.0f} MB / at 2 × 10⁷; n = 18", many / few, 1.2)

    heading("Nanoseconds for a row, one thread", "grayperm", "Permuta, at n = 12 and 9")
    for name, ours, basis, n, job in [
        ("`tally` of descents", one / listing.count, "231", 12, _TALLY),
        ("the shortest tour", tour_scan / tours.count, "1324", 9, _TOUR),
    ]:
        line(name, ours * 1e9, float(python(_PERMUTA.format(basis=basis, n=n, job=job))) * 1e9)
