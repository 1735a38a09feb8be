"""The statistics, a record for each. Those in the table STATISTICS are public."""

from collections.abc import Callable
from functools import cache, partial
from itertools import product

import numpy as np

from ..._patterns.constraints import Constraints
from ..._patterns.mesh import AnyPattern, Basis, Mesh, in_order
from ..._patterns.symmetry import (
    COMPLEMENT,
    DIAGONALS,
    IDENTITY,
    INVERSE,
    OTHER_DIAGONAL,
    REVERSE,
    SYMMETRIES,
    TURN,
)
from ..._trees.rules.deriving.marks import OpenPaths
from ..._trees.rules.trees import INSERTION, INVOLUTION, PREFIX, SLOT
from ..._trees.tree_kind import KEEPS_LEFT, KEEPS_RIGHT, LAST_SLOT
from . import accumulators
from .measures import MEASURES
from .quantities import Implied, Statistic

# The outermost points of a minimal interval form one of these patterns.
_LEAST_BLOCKS = [(1, 2), (2, 1), (2, 1, 4, 3), (2, 4, 1, 3), (3, 1, 4, 2), (3, 4, 1, 2)]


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


@cache
def _intervals(value: int) -> Basis:
    """Return mesh patterns that occur exactly in the rows with a proper interval.

    Each is a minimal interval with the cross around it shaded, and one more point in some corner.
    """
    meshes = list[AnyPattern]()
    for block, right, above in product(_LEAST_BLOCKS, (0, 1), (0, 1)):
        k = len(block)
        values, corner = (block, k + 1) if above else (tuple(value + 1 for value in block), 1)
        pattern = (*values, corner) if right else (corner, *values)
        columns, rows = range(2 - right, k + 1 - right), range(2 - above, k + 1 - above)
        grid = product(range(k + 2), repeat=2)
        meshes.append(Mesh(pattern, [(x, y) for x, y in grid if (x in columns) != (y in rows)]))
    return in_order(meshes) if value == 1 else ()


def _alternating(first_falls: int) -> Callable[[int, int], Implied]:
    return lambda violation, n: (
        {} if violation else {DESCENTS: (n - 1 + first_falls) // 2, "falls first": first_falls}
    )


# These are 1 on the rows that violate a named restriction, and 0 on the others. Their accumulators
# gain something exactly on the violating rows.
_violation = partial(Statistic, most_gain=one_each)
UNPAIRED = _violation(
    "unpaired",
    kernel=MEASURES["unpaired"],
    values=lambda n: range(2),
    kept_by=DIAGONALS,
    accumulators=[],  # involutions have a tree of their own instead
    witnesses=None,
    implies=lambda violation, n: {} if violation else {"moved, mod 2": 0},
)
WRONG_TURN = _violation(
    "wrong_turn",
    kernel=MEASURES["wrong_turn"],
    values=lambda n: range(2),
    kept_by=[],
    accumulators=[
        (PREFIX, IDENTITY, accumulators.wrong_turns),
        (SLOT, IDENTITY, accumulators.slot_wrong_turns),
    ],
    witnesses=None,
    implies=_alternating(0),
)
INTERVAL = _violation(
    "interval",
    kernel=MEASURES["interval"],
    values=lambda n: range(n == 3, 2),
    kept_by=SYMMETRIES,
    accumulators=[],
    witnesses=_intervals,
    implies=None,
)
OTHER_TURN = WRONG_TURN.of(COMPLEMENT, "other_turn", implies=_alternating(1))
