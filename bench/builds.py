"""Compares two installed builds: two releases, or one for the stable ABI and one without."""

import argparse
import shutil
import statistics
import subprocess
import tempfile
from functools import partial
from pathlib import Path

from grayperm._sets.statistics.named import STATISTICS

from . import patterns
from .any_basis import BAXTER, CLASSES
from .timing import cold, heading, line, take_turns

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
    "the first `generate`, 1324, n = 12, after the import": ("gp.generate(12, '1324')", "pass"),
    "`generate`, 231, n = 16": ("gp.generate(16, '231')", ""),
    **{
        f"`rows` into a matrix again, {basis}, n = {n}": (
            "for _ in range(5): L.rows(out=out, workers=1)",
            f"L = gp.Listing({n}, {basis!r}); out = L.rows(); L.rows(out=out, workers=1)",
        )
        for basis, n in [*_OF_THE_PAPER, *CLASSES[:3], ("2413 3142", 13)]
    },
    **patterns.works(),
    "`sample` of 10⁵ rows, 231, n = 200": ("L.sample(10**5, rng=0)", _WIDE),
    "`ranks` of those": ("L.ranks(rows)", f"{_WIDE}; rows = L.sample(10**5, rng=0)"),
    "`sample` of 10⁶ rows, 231, n = 20": ("gp.Listing(20, '231').sample(10**6, rng=0)", ""),
    "all 15 statistics, 231, n = 16": (
        "for name in STATISTICS: gp.statistic(rows, name, workers=1)",
        f"STATISTICS = {list(STATISTICS)}; rows = gp.Listing(16, '231').rows(0, 10**7)",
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


_PROGRAM = "import grayperm; grayperm.generate(8, '231')"


def report(name: str, first: list[float], second: list[float]) -> None:
    line(name, statistics.median(first) / statistics.median(second), min(first) / min(second))


def compare(pythons: list[str], rounds: int, matching: str) -> None:
    heading("Work", "First build / second", "In their fastest rounds")
    programs = [partial(subprocess.run, [each, "-c", _PROGRAM], check=True) for each in pythons]
    report(f"a whole program: `{_PROGRAM}`", *take_turns(*programs, rounds=5 * rounds))
    for name, work in WORKS.items():
        if matching in name:
            times = [[cold(*work, interpreter=p).seconds for p in pythons] for _ in range(rounds)]
            report(name, *zip(*times, strict=True))


def install(python: str, clone: Path) -> None:
    """Build a clone's sources from nothing, into a folder that is then thrown away."""
    with tempfile.TemporaryDirectory() as folder:
        unbuilt = shutil.ignore_patterns("build", "*.so", ".*")
        source = shutil.copytree(clone, Path(folder, "source"), ignore=unbuilt)
        pip = [python, "-m", "pip", "install", "--quiet", "--no-deps", "--target", f"{folder}/to"]
        subprocess.run([*pip, source], check=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m bench.builds", description=__doc__)
    parser.add_argument("python", nargs=2, help="an interpreter that has the build installed")
    parser.add_argument("--rounds", type=int, default=9)
    parser.add_argument("--matching", default="", help="only the work whose name holds this")
    parser.add_argument("--clones", nargs=2, type=Path, help="time `pip install` of these too")
    arguments = parser.parse_args()
    compare(arguments.python, arguments.rounds, arguments.matching)
    if arguments.clones:
        installs = map(partial(partial, install), arguments.python, arguments.clones)
        report("`pip install .`", *take_turns(*installs, rounds=1))
