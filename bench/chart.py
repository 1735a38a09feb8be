"""Draws the headline figures, and the time for a step against n."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .headline import Seconds
from .timing import spell

_BARS = {
    "full": ("np.full, the speed of memory", "0.6"),
    "grayperm": ("grayperm.generate", "#1f77b4"),
    "permuta": ("Permuta", "#e69f00"),
    "sage": ("Sage", "#8c564b"),
}
_LINES = [("whole rows: chunks()", "#1f77b4"), ("changes: change_chunks()", "#009e73")]


def draw(
    classes: dict[str, Seconds], steps: dict[int, list[float]], machine: str, path: str
) -> None:
    figure = Figure(figsize=(8, 8), layout="constrained")
    above, below = figure.subplots(2, height_ratios=[2, 1])
    _draw_classes(above, classes)
    _draw_steps(below, steps)
    for ax in above, below:
        ax.spines[["top", "right"]].set_visible(False)
    above.set_title(machine, fontsize=8, loc="right")
    legend = above.get_legend_handles_labels()
    figure.legend(*legend, loc="outside upper center", ncols=4, frameon=False)
    figure.savefig(path, dpi=110)


def _draw_classes(ax: Axes, classes: dict[str, Seconds]) -> None:
    places = np.arange(len(classes))
    for index, (field, (label, colour)) in enumerate(_BARS.items()):
        nanoseconds = [getattr(seconds, field) * 1e9 for seconds in classes.values()]
        bars = ax.barh(places + (index - 1.5) / 5, nanoseconds, 0.19, label=label, color=colour)
        ax.bar_label(bars, list(map(spell, nanoseconds)), padding=3, fontsize=8)
    ax.set_yticks(places, list(classes))
    ax.invert_yaxis()
    ax.set(
        xscale="log", xlim=(0.1, 1e8), xlabel="nanoseconds a row (Permuta and Sage at smaller n)"
    )


def _draw_steps(ax: Axes, steps: dict[int, list[float]]) -> None:
    nanoseconds = np.transpose(list(steps.values())) * 1e9
    for times, (label, colour) in zip(nanoseconds, _LINES, strict=True):
        ax.loglog(list(steps), times, marker="o", label=label, color=colour)
    ax.set_xticks(list(steps), list(map(str, steps)))
    ax.set_xticks([], minor=True)
    ax.yaxis.set_major_formatter("{x:g}")
    ax.set(xlabel="n, for the class of 231", ylabel="nanoseconds a step")
    ax.legend(frameon=False)
