"""Counts under conditions, in units of the time in which Permuta counts Av_10(1324)."""

from functools import partial

import grayperm as gp

from . import rivals
from .timing import against_fill, cold, heading, line

# The condition, the basis, n, and the count where another source has it.
COUNTS = [
    ("1324=1", [], 17, 208281537572),
    ("1324=1", [], 19, 12728985901074),
    ("1324=2", [], 17, 387173309481),
    ("2413=1", [], 20, 35164662306327),
    ("1342=1", [], 20, 61816829855497),
    ("2143=1", [], 30, None),
    ("1234=1", [], 40, None),
    ("132=3", [], 50, None),
    ("123=1, 132=2", [], 25, 1358430208),
    ("consecutive(132)=1", [], 23, 1318999546575572747265),
    ("1-23=1", [], 22, 25166308238897929),
    ("descents<=1, odd", "1342", 50, 10425),
    ("involution, contains 123456", [], 24, 16100254700137),
    ("avoids 132 or avoids 231", [], 100, 2 * gp.count(100, "231") - 2**99),
    ("contains 2413", "1324", 20, None),
    ("longest_increasing=15", "321", 30, 93990019574025),
    ("even", "1342 4321", 200, None),
]
OTHERS = [
    ("1,000 samples of `1324=1`", 18, "gp.sample(18, [], 1000, only='1324=1')"),
    ("distribution of `consecutive(132)`", 23, "gp.distribution(23, [], 'consecutive(132)')"),
]


def run() -> None:
    unit = rivals.unit()
    heading(f"Work (a unit is {unit:.1f} s)", "n", "Units", "MB")
    counts = [
        (
            f"count `{only}`" + f", of {basis}" * bool(basis),
            n,
            f"assert gp.count({n}, {basis!r}, only={only!r}) {f'== {count}' if count else ''}",
        )
        for only, basis, n, count in COUNTS
    ]
    for title, n, work in counts + OTHERS:
        seconds, megabytes = cold(work)
        line(title, n, seconds / unit, round(megabytes))

    heading("All rows in `jump`", "One thread / `fill`")
    for only, n in [("2413<=1", 12), ("avoids 132 or avoids 231", 15)]:
        listing = gp.Listing(n, [], only=only)
        out = listing.rows()
        line(f"`{only}`, n = {n}", against_fill(partial(listing.rows, out=out, workers=1), out, 11))
