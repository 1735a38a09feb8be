"""Counts from theorems, each as the first call of a new process."""

from . import rivals
from .timing import cold, heading, line

_WORKS = [
    ("gp.count(1000, '1342')", 0.5),
    ("gp.count(1000, '2413')", 0.5),
    ("gp.count(400, '1432')", 0.5),
    ("gp.count(200, '12345678')", 0.5),
    ("gp.count(200, '21354')", 0.5),
    ("gp.distribution(100, [], 'longest_increasing')", 1),
    ("gp.distribution(300, [], 'cycles')", 0.5),
    ("gp.counts(200, [], only='simple')", 1),
]


def run() -> None:
    unit = rivals.unit()
    heading(f"Theorems (a unit is {unit:.1f} s)", "Units", "Mark")
    for work, mark in _WORKS:
        line(f"`{work}`", cold(work).seconds / unit, mark)
