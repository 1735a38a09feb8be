"""Prints grayperm's speed as ratios taken side by side. Run nothing else meanwhile."""

import argparse

from . import chart, engine, headline, high_n, overheads, sweep
from .timing import machine

PARTS = ["headline", "sweep", "high-n", "engine", "overheads"]

parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
parser.add_argument("--cells", type=int, default=250, help="to sample for each order; 0 for all")
parser.add_argument("--chart", metavar="FILE", help="draw the headline figures")
arguments = parser.parse_args()

print(machine())
if "headline" in arguments.only:
    classes = headline.run()
    if arguments.chart:
        chart.draw(classes, machine(), arguments.chart)
if "sweep" in arguments.only:
    sweep.run(arguments.cells or None)
for name, part in [("high-n", high_n), ("engine", engine), ("overheads", overheads)]:
    if name in arguments.only:
        part.run()
