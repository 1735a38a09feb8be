"""Prints grayperm's speed as ratios taken side by side. Run nothing else meanwhile."""

import argparse
import time

from . import (
    any_basis,
    audit,
    changes,
    chart,
    columns,
    conditions,
    entries,
    estimates,
    headline,
    high_n,
    overheads,
    patterns,
    reach,
    row_statistics,
    samples,
    scans,
    searches,
    surveys,
    sweep,
    tables,
    theorems,
    ulam,
    verdicts,
)
from .timing import machine

PARTS = {
    "sweep": sweep,
    "high-n": high_n,
    "any-basis": any_basis,
    "ulam": ulam,
    "reach": reach,
    "theorems": theorems,
    "conditions": conditions,
    "entries": entries,
    "estimates": estimates,
    "surveys": surveys,
    "statistics": row_statistics,
    "patterns": patterns,
    "columns": columns,
    "scans": scans,
    "searches": searches,
    "samples": samples,
    "changes": changes,
    "tables": tables,
    "overheads": overheads,
    "audit": audit,
    "verdicts": verdicts,
}
NAMES = ["headline", *PARTS]

parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
parser.add_argument("--only", nargs="+", choices=NAMES, default=NAMES)
parser.add_argument("--chart", metavar="FILE", help="draw the headline figures")
arguments = parser.parse_args()

began = time.perf_counter()
print(machine())
if "headline" in arguments.only:
    classes = headline.run()
    if arguments.chart:
        classes |= headline.beyond_the_paper()
        chart.draw(classes, changes.seconds_for_a_step(), machine(), arguments.chart)
for name, part in PARTS.items():
    if name in arguments.only:
        part.run()
print(f"\nThat took {(time.perf_counter() - began) / 60:.0f} minutes.")
