"""Statistics that are 1 on the rows that violate a named restriction, and 0 on the others.

Their accumulators gain something exactly on the violating rows.
"""

from collections.abc import Callable
from functools import cache, partial
from itertools import product

from ..._patterns.mesh import AnyPattern, Basis, Mesh, in_order
from ..._patterns.symmetry import COMPLEMENT, DIAGONALS, IDENTITY, SYMMETRIES
from ..._trees.rules.trees import PREFIX, SLOT
from . import accumulators
from .measures import MEASURES
from .named import DESCENTS, one_each
from .statistic import Implied, Statistic

# The outermost points of a minimal interval form one of these patterns.
_LEAST_BLOCKS = [(1, 2), (2, 1), (2, 1, 4, 3), (2, 4, 1, 3), (3, 1, 4, 2), (3, 4, 1, 2)]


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
