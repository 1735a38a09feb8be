"""Formulas and Wilf classes, in units of the time in which Permuta counts Av_10(1324)."""

import statistics
import time
from itertools import combinations, permutations

import grayperm as gp
from grayperm._patterns.basis import format_basis

from . import rivals
from .timing import cold, heading, line

_SURVEY = """
from itertools import combinations, permutations
assert len(gp.wilf_classes(combinations(permutations(range(4)), {size}), 12)) == {groups}
"""


def run() -> None:
    unit = rivals.unit()
    heading(f"Survey at n = 12 (a unit is {unit:.1f} s)", "Groups", "Units", "MB")
    for size, groups in [(2, 38), (3, 242), (4, 1100)]:
        seconds, megabytes = cold(_SURVEY.format(size=size, groups=groups))
        line(f"{size} patterns of length 4", groups, seconds / unit, round(megabytes))

    pairs = sorted({gp.symmetries(pair)[0] for pair in combinations(permutations(range(4)), 2)})
    found, missed = {}, {}
    for basis in pairs:
        began = time.perf_counter()
        formula = gp.formula(basis)
        (found if formula else missed)[basis] = formula, (time.perf_counter() - began) / unit
    for basis, (formula, _) in found.items():
        further = formula.checked + 2
        if formula.terms(further) != gp.counts(further, basis):
            raise AssertionError(f"the formula of {format_basis(basis)} fails two further counts")

    heading(f"`formula` of the {len(pairs)} pairs", "Pairs", "Median units", "Most units")
    for title, results in [
        ("rational and proved", [r for r in found.values() if r[0].proved]),
        ("any equation", [r for r in found.values() if r[0].kind != "recurrence"]),
        ("a recurrence", [r for r in found.values() if r[0].kind == "recurrence"]),
        (f"none: {'; '.join(map(format_basis, missed))}", list(missed.values())),
    ]:
        if units := [taken for _, taken in results]:
            line(title, len(units), statistics.median(units), max(units))
