"""Functions for scans, in a module of their own so that other processes can import them."""

import os
import time
from pathlib import Path

import numpy as np

import grayperm as gp


def descents(p):
    return (p[:, :-1] > p[:, 1:]).sum(axis=1)


def rises_overall(p):
    return p[:, 0] < p[:, -1]


def weight(p):
    """Floats whose sum depends on the order in which they are added."""
    return np.sqrt(p[:, 0] * 1e9 + p[:, 2]) / p[:, -1]


def total_weight(p):
    return weight(p).sum()


def fails_at_the_identity(p):
    if (p == np.arange(1, p.shape[1] + 1)).all(axis=1).any():
        raise KeyError("the identity")
    return descents(p)


def fails_until_mended(flag, p):
    return descents(p) if Path(flag).exists() else fails_at_the_identity(p)


class Unpicklable(Exception):
    def __init__(self, first, second):
        super().__init__(first + second)


def raises_the_unpicklable(p):
    raise Unpicklable("no ", "way back")


@gp.rowwise(jit=False)
def first_entry(perm):
    return perm[0]


def hangs_once(folder, p):
    """Holds the first worker that gets well into the list, and says which it is."""
    folder = Path(folder)
    if (p[:, 0] == 3).any() and not (folder / "pid").exists():
        (folder / f"new{os.getpid()}").write_text(str(os.getpid()))
        (folder / f"new{os.getpid()}").replace(folder / "pid")
        if (folder / "pid").read_text() == str(os.getpid()):
            time.sleep(200)
    return descents(p)


# Every call that takes a checkpoint, as a function of a scan that gives something comparable.
CALLS = {
    "count": lambda scan: scan.where(rises_overall).count(),
    "first": lambda scan: plain(scan.where("descents=0").first()),
    "rows": lambda scan: plain(scan.where("descents=2").rows()),
    "ranks": lambda scan: plain(scan.where(rises_overall).where("peaks=1").ranks()),
    "tally": lambda scan: scan.tally([descents, "cycles", rises_overall]),
    "min": lambda scan: plain(scan.min(weight)),
    "max": lambda scan: plain(scan.max(["inversions", weight], k=7)),
    "reduce": lambda scan: scan.reduce(total_weight),
}


def plain(result):
    if isinstance(result, np.ndarray):
        return result.tolist()
    return list(map(plain, result)) if isinstance(result, list | tuple) else result


def is_safe(p):
    """The newest queen shares no diagonal with an earlier one."""
    return (abs(p[:, :-1] - p[:, -1:]) != np.arange(p.shape[1] - 1, 0, -1)).all(axis=1)


class Interrupting:
    """A function that acts as Ctrl-C does at every so many calls."""

    def __init__(self, function, every):
        self.function, self.every, self.calls = function, every, 0

    def __call__(self, p):
        self.calls += 1
        if self.calls % self.every == 0:
            raise KeyboardInterrupt
        return self.function(p)
