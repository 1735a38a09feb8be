"""Compares two installed builds, such as one for the stable ABI and one for a single Python."""

import argparse
import subprocess
import sys
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from itertools import islice

import numpy as np

import grayperm as gp

from .engine import from_nothing
from .timing import heading, line, medians


def works() -> dict[str, Callable[[], object]]:
    out = np.ones(gp.Listing(15, "231").shape, np.uint8)
    return {
        "231 at n = 15 into `out`": partial(gp.generate, 15, "231", out=out, workers=1),
        "1324 at n = 11": partial(from_nothing, 11, "1324", 1),
        "small calls": lambda: [gp.generate(6, "231") for _ in range(500)],
        "iteration": lambda: deque(islice(gp.Listing(20, "321"), 10**5), maxlen=0),
        "`sample` at n = 200": partial(gp.Listing(200, "321").sample, 50, rng=0),
    }


def serve() -> None:
    """Do each work that is named on standard input, and answer with a line."""
    known = works()
    for name in sys.stdin:
        known[name.strip()]()
        print(flush=True)


def ask(server: subprocess.Popen[str], name: str) -> None:
    print(name, file=server.stdin, flush=True)
    if not server.stdout.readline():
        sys.exit(f"{server.args[0]} has stopped")


def compare(pythons: list[str]) -> None:
    start = partial(subprocess.Popen, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    code = "from bench.builds import serve; serve()"
    with ExitStack() as stack:
        servers = [stack.enter_context(start([python, "-c", code])) for python in pythons]
        heading("Work", "First build / second")
        for name in works():
            first, second = medians(*(partial(ask, each, name) for each in servers), rounds=101)
            line(name, first / second)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m bench.builds", description=__doc__)
    parser.add_argument("python", nargs=2, help="an interpreter that has the build installed")
    compare(parser.parse_args().python)
