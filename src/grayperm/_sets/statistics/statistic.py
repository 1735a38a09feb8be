"""The record of a statistic, from which its images follow."""

import copy
from collections.abc import Callable, Hashable, Sequence
from functools import cache, partial
from typing import Any

from ..._patterns.constraints import Constraints
from ..._patterns.mesh import Basis
from ..._patterns.pieces import Permutations
from ..._patterns.symmetry import IDENTITY, Symmetry
from ..._runtime import costs
from ..._runtime.types import Array
from ..._trees.accumulator import Accumulator, AccumulatorStep, Letter
from ..._trees.rules.deriving.trackers import Tracker
from ..._trees.tree_kind import TreeKind
from .measures import Measure
from .quantities import ConstraintSource, Quantity

Implied = dict[Quantity | str, int]


class Statistic(Quantity):
    """A statistic. Its arguments are the facts of Quantity, and these:

    kernel        one from measures.pyx, or a NumPy function of uint16 rows from 0
    kept_by       the symmetries that keep every value, beside the identity
    accumulators  each with its tree, and the image of the tree's rows whose statistic it reads
    at_most       makes the constraints of a length that bound it by a value
    """

    def __init__(
        self,
        name: str,
        *,
        kernel: Measure | Callable[[Array], Any],
        values: Callable[[int], range],
        kept_by: Sequence[Symmetry],
        accumulators: Sequence[tuple[TreeKind, Symmetry, Accumulator]],
        most_gain: Callable[[int, int], int],
        witnesses: Callable[[int], Basis] | None,
        implies: Callable[[int, int], Implied] | None,
        tracker: Tracker | None = None,
        at_most: Callable[[int, int], Constraints] | None = None,
    ) -> None:
        self._tracker, self._at_most = tracker, at_most
        self.name = self._model = name
        self._kernel, self._values, self._kept_by = kernel, values, (IDENTITY, *kept_by)
        self._accumulators, self._most_gain = accumulators, most_gain
        self._witnesses, self._implies = witnesses, implies
        self._seen = IDENTITY  # the statistic is the model's value on this image of a row

    def of(
        self, symmetry: Symmetry, name: str, *, implies: Callable[[int, int], Implied] | None
    ) -> "Statistic":
        """Return a new statistic: this one, measured on an image of the row."""
        image = copy.copy(self)
        image.name, image._implies = name, implies
        image._seen = self._least(symmetry.then(self._seen))
        if isinstance(self._kernel, Measure):
            image._kernel = self._kernel.of_images(image._seen)
        return image

    def _least(self, seen: Symmetry) -> Symmetry:
        return min(map(seen.then, self._kept_by))

    @property
    def key(self) -> Hashable:
        return self._model, self._seen

    def measure(self, perms: Permutations, out: Array) -> None:
        if not isinstance(self._kernel, Measure):
            out[:] = self._kernel(self._seen.of_rows(perms.rows))
        elif perms.go_side_by_side and not self._seen.inverse:
            self._kernel.of_batches(perms.batches, out)
        else:
            self._kernel.of_rows(perms.rows, out)

    @property
    def row_kernel(self) -> Measure | None:
        return self._kernel if isinstance(self._kernel, Measure) else None

    def work(self, n: int) -> float:
        return n * min(costs.COLUMN_ENTRY * max(1, n / 20), costs.MEASURED_ENTRY)

    def values(self, n: int) -> range:
        return self._values(n)

    def image(self, symmetry: Symmetry) -> "Statistic":
        return self if symmetry == IDENTITY else self.of(symmetry.undone(), self.name, implies=None)

    def accumulator(self, tree: TreeKind, symmetry: Symmetry) -> Accumulator | None:
        wanted = self._least(symmetry.then(self._seen))
        for its_tree, seen, accumulator in self._accumulators:
            if its_tree == tree and self._least(seen) == wanted:
                return accumulator
            if its_tree == tree and tree.mirrored_step and accumulator.letter == Letter.CHOICE:
                mirror, adapt = tree.mirrored_step
                if self._least(mirror.then(seen)) == wanted:
                    return _mirrored(accumulator, adapt)
        return None

    def tracker(self, symmetry: Symmetry) -> Tracker | None:
        return self._tracker if self._least(symmetry.then(self._seen)) == IDENTITY else None

    def constraints_below(self, value: int, symmetry: Symmetry) -> ConstraintSource | None:
        if self._at_most is None:
            return None
        seen = self._least(symmetry.then(self._seen))
        return ConstraintSource((self._model, value), partial(self._at_most, value - 1), seen)

    def most_gain(self, left: int, n: int) -> int:
        return self._most_gain(left, n)

    def witnesses(self, value: int) -> tuple[Basis, int] | None:
        if self._witnesses is None or value > costs.LONGEST_DERIVED:
            return None
        return self._seen.undone().of_basis(self._witnesses(value)), 1

    def implies(self, value: int, n: int) -> Implied:
        return self._implies(value, n) if self._implies else {}


@cache  # so that equal rules have equal keys
def _mirrored(
    accumulator: Accumulator, adapt: Callable[[AccumulatorStep], AccumulatorStep]
) -> Accumulator:
    return accumulator._replace(step=adapt(accumulator.step))
