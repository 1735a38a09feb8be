"""How far derived rules reach, in units of the time in which Permuta counts Av_10(1324)."""

import subprocess
import sys
import tempfile
import time
from functools import partial

import numpy as np

import grayperm as gp
from grayperm._patterns.basis import parse_basis
from grayperm._sets.members import Members
from grayperm._sets.rule_specs import rule_spec_of
from grayperm._trees.rules.trees import INSERTION
from grayperm._trees.tree_kind import View

from . import rivals
from .timing import against_fill, cold, heading, line, medians, ratio

MAX_N = 1000
MAX_MEGABYTES = 2000
QUADRUPLE = "1234 1324 1342 2413"

_COUNT = "gp.count({n}, {basis!r})"
_DEEP = "L = gp.Listing({n}, {basis!r}); r = L.count * 5 // 8; L.ranks(L.rows(r, r + 1000))"
_ONE = "L = gp.Listing({n}, {basis!r}); r = L.count * 5 // 8; assert L.index(L[r]) == r"
_BACK = "L = gp.Listing({n}, {basis!r}); x = L.sample(1000); assert (L[L.ranks(x)] == x).all()"
_PART = "gp.count({{n}}, {{basis!r}}, only={!r})"
_FAR = "L = gp.Listing({n}, {basis!r}, only='involution'); L.index(L[10**9])"
_OF = "gp.distribution({{n}}, {{basis!r}}, {!r})"
_WORKS = [
    *[
        ("count", _COUNT, basis, n)
        for basis, n in [
            ("1324", 26),
            ("2413", 32),
            ("1342", 35),
            ("25314", 20),
            ("12453", 30),
            ("1234", 250),
            ("2413 3142", 1000),
            (QUADRUPLE, 250),
            ("2-41-3 3-14-2", 100),
        ]
    ],
    *[
        (f"{size:,} samples", f"gp.sample({{n}}, {{basis!r}}, {size})", basis, n)
        for size, basis, n in [
            (10**5, "1324", 25),
            (10**5, "2413", 30),
            (10**5, "2431", 28),
            (10**4, "1234", 200),
            (1000, "2413 3142", 1000),
        ]
    ],
    *[
        ("1,000 deep rows and their ranks", _DEEP, basis, n)
        for basis, n in [
            ("1234", 200),
            ("2413", 20),
            ("2413 3142", 19),
            (QUADRUPLE, 100),
            ("2413 4213", 60),
        ]
    ],
    *[
        ("a deep row and its rank", _ONE, basis, n)
        for basis, n in [
            ("4231", 24),
            ("1324", 24),
            ("2413", 30),
            ("4213", 28),
            ("1342", 28),
            ("25314", 18),
            ("2413 3142", 24),
        ]
    ],
    *[("1,000 `L.sample`, ranks and rows", _BACK, *case) for case in [("1324", 20), ("2413", 24)]],
    *[
        (name.replace("_", " "), _OF.format(name), basis, n)
        for name, basis, n in [
            ("inversions", "1324", 21),
            ("descents", "1324", 23),
            ("descents", QUADRUPLE, 100),
            ("fixed_points", "231", 24),
        ]
    ],
    (
        "descents by inversions",
        "gp.joint_distribution({n}, {basis!r}, ['descents', 'inversions'])",
        "1324",
        15,
    ),
    ("heat map", "gp.heatmap({n}, {basis!r})", "1324", 19),
    *[
        (f"count, only `{only}`", _PART.format(only), basis, n)
        for only, basis, n in [
            *[("involution", basis, 24) for basis in ("1324", "2431", "2341", "2413")],
            ("involution", "4231", 28),
            ("derangement", "231", 27),
            ("derangement", "1324", 18),
            ("simple", "321", 20),
            ("simple", "1324", 14),
            ("inversions=20", "1324", 60),
            ("up_down", "1324", 22),
            ("even", "1324", 19),
            ("indecomposable", "1324", 22),
        ]
    ],
    ("involution 10⁹ and its rank", _FAR, "4231", 24),
]


def run() -> None:
    unit = rivals.unit()
    heading(f"Work (a unit is {unit:.1f} s)", "Basis", "n", "Units", "MB", "Largest n in a unit")
    for title, work, basis, n in _WORKS:
        seconds, megabytes = cold(work.format(n=n, basis=basis))
        reach = largest(work, basis, n, unit, seconds) if work == _COUNT else ""  # it is slow
        line(title, basis, n, seconds / unit, round(megabytes), reach)

    heading("From a deep rank of 1324", "Figure")
    line("`grayperm export` of 10⁷ rows from rank 10¹³ at n = 20, in units", export() / unit)
    line("10⁷ rows from there at n = 24 / from rank 0, walked", deep_over_first())

    heading("The insertion tree's rule, one thread", "Labels on its widest level", "ms")
    for basis, n in [("4231", 12), ("1423 4123", 13), ("2413 4213", 13)]:
        spec = rule_spec_of(Members(parse_basis(basis)), View(INSERTION))
        derivation = spec.derivation(n, sites=True)
        labels = max(len(level.starts) - 1 for level in derivation.rule().levels)
        line(f"{basis}, n = {n}", labels, medians(derivation.rule, rounds=21)[0] * 1e3)

    heading("Involutions of 4231, n = 20", "One thread / `fill`")
    listing = gp.Listing(20, "4231", only="involution", order="lex")
    out = listing.rows()
    line("all rows", against_fill(partial(listing.rows, out=out, workers=1), out, 11))


def export() -> float:
    with tempfile.TemporaryDirectory() as folder:
        command = f"export 20 1324 --start {10**13} --stop {10**13 + 10**7} -o shard.npy"
        began = time.perf_counter()
        subprocess.run([sys.executable, "-m", "grayperm", *command.split()], cwd=folder, check=True)
        return time.perf_counter() - began


def deep_over_first() -> float:
    listing, out = gp.Listing(24, "1324"), np.ones((10**7, 24), np.uint8)
    deep, first = (partial(listing.rows, r, r + len(out), out=out, workers=1) for r in (10**13, 0))
    return ratio(deep, first)


def largest(work: str, basis: str, n: int, unit: float, seconds: float) -> int:
    """By steps that double, and then by halving, to within a fiftieth."""

    def fits(length: int) -> bool:
        found = cold(work.format(n=length, basis=basis), limit=unit)
        return found is not None and found.megabytes <= MAX_MEGABYTES

    if seconds > unit:
        return next(length for length in range(n - 1, 0, -1) if fits(length))
    step = 1 + n // 16 if seconds < unit / 8 or n > 50 else 1
    while n < MAX_N and fits(min(n + step, MAX_N)):
        n, step = min(n + step, MAX_N), 2 * step
    beyond = min(n + step, MAX_N + 1)
    while beyond - n > 1 + n // 50:
        middle = (n + beyond) // 2
        n, beyond = (middle, beyond) if fits(middle) else (n, middle)
    return n
