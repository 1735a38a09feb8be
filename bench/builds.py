"""Compares two installed builds: two releases, or one for the stable ABI and one without."""

import argparse
import statistics

from .any_basis import BAXTER, CLASSES
from .timing import cold, heading, line

_RANDOM = "import random; r = random.Random(0); random_of = lambda k: r.sample(range(k), k)\n"
_OF_THE_PAPER = [("231", 15), ("321", 15), ("1243 2143", 12), ("4321 4312", 12)]
_WIDE = "L = gp.Listing(200, '231')"
# Each is timed in a new process, after its setup.
WORKS = {
    **{
        f"`generate`, {basis}, n = {n}": (f"gp.generate({n}, {basis!r})", "")
        for basis, n in CLASSES
        if basis != BAXTER
    },
    "`generate`, 231, n = 16": ("gp.generate(16, '231')", ""),
    **{
        f"`rows` into a matrix again, {basis}, n = {n}": (
            "for _ in range(5): L.rows(out=out, workers=1)",
            f"L = gp.Listing({n}, {basis!r}); out = L.rows(); L.rows(out=out, workers=1)",
        )
        for basis, n in [*_OF_THE_PAPER, *CLASSES[:3]]
    },
    "`sample` of 10⁵ rows, 231, n = 200": ("L.sample(10**5, rng=0)", _WIDE),
    "`ranks` of those": ("L.ranks(rows)", f"{_WIDE}; rows = L.sample(10**5, rng=0)"),
    "`sample` of 10⁶ rows, 231, n = 20": ("gp.Listing(20, '231').sample(10**6, rng=0)", ""),
    "all 15 statistics, 231, n = 16": (
        "for name in STATISTICS: gp.statistic(rows, name, workers=1)",
        "from grayperm._sets.statistics.named import STATISTICS\n"
        "rows = gp.Listing(16, '231').rows(0, 10**7); gp.statistic",
    ),
    "small calls": ("for _ in range(3000): gp.generate(6, '231'), gp.generate(6, '1324')", ""),
    **{
        name: (_RANDOM + work, "")
        for name, work in {
            "`count` of 300 random bases, n = 8": (
                "for _ in range(300): gp.count(8, [random_of(4), random_of(5)])"
            ),
            "`count` of 100 random bases, n = 11": (
                "for _ in range(100): gp.count(11, [random_of(4), random_of(5)])"
            ),
            "`count`, a pattern of length 9, n = 12": "gp.count(12, random_of(9))",
            "`count`, 200 patterns of length 7, n = 11": (
                "gp.count(11, [random_of(7) for _ in range(200)])"
            ),
        }.items()
    },
    "`import grayperm`, after NumPy": ("pass", ""),
    "a stream of 10⁸ rows, 2413, n = 30": (
        "for _ in gp.Listing(30, '2413').chunks(stop=10**8): pass",
        "",
    ),
}


def compare(pythons: list[str], rounds: int) -> None:
    heading("Work", "First build / second", "In their fastest rounds")
    for name, work in WORKS.items():
        times = [[cold(*work, interpreter=p).seconds for p in pythons] for _ in range(rounds)]
        first, second = map(statistics.median, zip(*times, strict=True))
        best_first, best_second = map(min, zip(*times, strict=True))
        line(name, first / second, best_first / best_second)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m bench.builds", description=__doc__)
    parser.add_argument("python", nargs=2, help="an interpreter that has the build installed")
    parser.add_argument("--rounds", type=int, default=9)
    arguments = parser.parse_args()
    compare(arguments.python, arguments.rounds)
