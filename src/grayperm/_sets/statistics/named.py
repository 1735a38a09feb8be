"""The statistics, a record for each. Those in the table at the end are public."""

import numpy as np

from ..._patterns.constraints import Constraints
from ..._patterns.symmetry import (
    COMPLEMENT,
    DIAGONALS,
    IDENTITY,
    INVERSE,
    OTHER_DIAGONAL,
    REVERSE,
    TURN,
)
from ..._trees.accumulator import KEEPS_LEFT, KEEPS_RIGHT, LAST_SLOT
from ..._trees.rules.deriving.trackers import OpenPaths
from ..._trees.rules.trees import INSERTION, INVOLUTION, PREFIX, SLOT
from . import accumulators
from .measures import MEASURES
from .statistic import Statistic


def one_each(left: int, n: int) -> int:
    return left


INVERSIONS: Statistic = Statistic(
    "inversions",
    kernel=MEASURES["inversions"],
    values=lambda n: range(n * (n - 1) // 2 + 1),
    kept_by=DIAGONALS,
    accumulators=[
        (PREFIX, IDENTITY, accumulators.inversions),
        (INSERTION, IDENTITY, accumulators.site_inversions),
    ],
    most_gain=lambda left, n: left * (left - 1) // 2,
    witnesses=None,
    implies=lambda value, n: {PARITY: value % 2},
)
PARITY: Statistic = Statistic(
    "parity",
    kernel=MEASURES["parity"],
    values=lambda n: range(min(n, 2)),
    kept_by=DIAGONALS,
    accumulators=[
        (PREFIX, IDENTITY, accumulators.parity),
        (SLOT, IDENTITY, accumulators.slot_parity),
        (INVOLUTION, IDENTITY, accumulators.odd_pairs),
    ],
    most_gain=lambda left, n: min(left, 1),
    witnesses=None,
    implies=None,
)
DESCENTS = Statistic(
    "descents",
    kernel=MEASURES["descents"],
    values=range,
    kept_by=[TURN],
    accumulators=[
        (PREFIX, IDENTITY, accumulators.descents),
        (INSERTION, IDENTITY, accumulators.site_descents),
        (SLOT, IDENTITY, accumulators.slot_edges(KEEPS_LEFT)),
    ],
    most_gain=one_each,
    witnesses=None,
    implies=None,
)
ASCENTS = DESCENTS.of(COMPLEMENT, "ascents", implies=lambda value, n: {DESCENTS: n - 1 - value})
MAJOR_INDEX = Statistic(
    "major_index",
    kernel=MEASURES["major_index"],
    values=INVERSIONS.values,
    kept_by=[],
    accumulators=[
        (PREFIX, IDENTITY, accumulators.major_index),
        (PREFIX, TURN, accumulators.major_index_from_the_right),
    ],
    most_gain=lambda left, n: left * n,
    witnesses=None,
    implies=None,
)
PEAKS = Statistic(
    "peaks",
    kernel=MEASURES["peaks"],
    values=lambda n: range((n + 1) // 2),
    kept_by=[REVERSE],
    accumulators=[
        (PREFIX, IDENTITY, accumulators.peaks),
        (SLOT, IDENTITY, accumulators.slot_peaks),
        (SLOT, COMPLEMENT, accumulators.slot_edges(KEEPS_LEFT | KEEPS_RIGHT)),
    ],
    most_gain=one_each,
    witnesses=None,
    implies=None,
)
FIXED_POINTS: Statistic = Statistic(
    "fixed_points",
    kernel=MEASURES["fixed_points"],
    values=lambda n: range(n + 1),
    kept_by=DIAGONALS,
    accumulators=[
        (PREFIX, IDENTITY, accumulators.on_the_diagonal),
        (INVOLUTION, IDENTITY, accumulators.takes_choice_0),
    ],
    most_gain=one_each,
    witnesses=None,
    # One entry cannot move alone.
    implies=lambda value, n: {
        "moved, mod 2": (n - value) % 2,
        FIXED_POINTS: value + (value == n - 1),
    },
)
EXCEDANCES = Statistic(
    "excedances",
    kernel=MEASURES["excedances"],
    values=range,
    kept_by=[OTHER_DIAGONAL],
    accumulators=[
        (PREFIX, IDENTITY, accumulators.above_the_diagonal),
        (INVOLUTION, IDENTITY, accumulators.pairs),
    ],
    most_gain=one_each,
    witnesses=None,
    implies=None,
)
SUM_SPLITS = Statistic(
    "sum_splits",
    kernel=MEASURES["sum_splits"],
    values=range,
    kept_by=DIAGONALS,
    accumulators=[
        (PREFIX, IDENTITY, accumulators.sum_splits),
        (SLOT, IDENTITY, accumulators.slot_sum_splits),
    ],
    most_gain=one_each,
    witnesses=None,
    implies=None,
)
SKEW_SPLITS = SUM_SPLITS.of(COMPLEMENT, "skew_splits", implies=None)
CYCLES = Statistic(
    "cycles",
    kernel=MEASURES["cycles"],
    values=lambda n: range(1, n + 1),
    kept_by=DIAGONALS,
    accumulators=[(INVOLUTION, IDENTITY, accumulators.involution_cycles)],
    most_gain=one_each,
    witnesses=None,
    implies=lambda value, n: (
        {PARITY: (n - value) % 2} | ({FIXED_POINTS: 0, SUM_SPLITS: 0} if value == 1 < n else {})
    ),
    tracker=OpenPaths(),
)


def _within(distance: int, n: int) -> Constraints:
    index = np.arange(n)
    return Constraints.none(n)._replace(allowed=abs(index[:, None] - index) <= min(distance, n))


MAX_DISPLACEMENT = Statistic(
    "max_displacement",
    kernel=MEASURES["max_displacement"],
    values=range,
    kept_by=DIAGONALS,
    accumulators=[],
    most_gain=one_each,
    witnesses=None,
    implies=None,
    at_most=_within,
)
RECORDS = Statistic(
    "left_to_right_maxima",
    kernel=MEASURES["records"],
    values=lambda n: range(1, n + 1),
    kept_by=[OTHER_DIAGONAL],
    accumulators=[
        (PREFIX, IDENTITY, accumulators.left_to_right_maxima),
        (PREFIX, TURN, accumulators.takes_choice_0),
        (SLOT, REVERSE, accumulators.slot_edges(LAST_SLOT, without=KEEPS_RIGHT)),
        (SLOT, COMPLEMENT, accumulators.slot_left_to_right_minima),
    ],
    most_gain=one_each,
    witnesses=None,
    implies=None,
)
INCREASING = Statistic(
    "longest_increasing",
    kernel=MEASURES["increasing"],
    values=lambda n: range(1, n + 1),
    kept_by=DIAGONALS,
    accumulators=[],
    most_gain=one_each,
    witnesses=lambda value: (tuple(range(1, value + 1)),),
    implies=None,
)

STATISTICS = {
    statistic.name: statistic
    for statistic in [
        INVERSIONS,
        DESCENTS,
        ASCENTS,
        DESCENTS.of(INVERSE, "inverse_descents", implies=None),
        MAJOR_INDEX,
        PEAKS,
        PEAKS.of(COMPLEMENT, "valleys", implies=None),
        FIXED_POINTS,
        EXCEDANCES,
        MAX_DISPLACEMENT,
        CYCLES,
        RECORDS,
        RECORDS.of(COMPLEMENT, "left_to_right_minima", implies=None),
        RECORDS.of(REVERSE, "right_to_left_maxima", implies=None),
        RECORDS.of(TURN, "right_to_left_minima", implies=None),
        INCREASING,
        INCREASING.of(REVERSE, "longest_decreasing", implies=None),
    ]
}
