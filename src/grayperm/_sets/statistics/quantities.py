"""What can be measured on rows: a statistic, the occurrences of patterns, or a function."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any

import numpy as np

from ..._patterns.constraints import Constraints
from ..._patterns.matching.row_kernel import RowKernel
from ..._patterns.mesh import Basis
from ..._patterns.permutations import Permutations
from ..._patterns.symmetry import IDENTITY, Symmetry
from ..._runtime import costs
from ..._runtime.types import Array
from ..._trees.rules.deriving.marks import Tracker
from ..._trees.tree_kind import Accumulator, AccumulatorStep, Letter, TreeKind
from .measures import Measure


@dataclass(frozen=True)
class ConstraintSource:
    """Gives the constraints at any length, on rows whose image is to meet those of `make`."""

    key: Hashable
    make: Callable[[int], Constraints] = field(compare=False)
    symmetry: Symmetry

    def __call__(self, n: int) -> Constraints:
        return self.make(n).image(self.symmetry.undone())


class Quantity(ABC):
    """An immutable quantity. No rule assumes a fact that the quantity does not declare."""

    name: str

    @property
    def text(self) -> str:
        """The name as it is written in a condition."""
        return self.name.removeprefix("occurrences of ")

    @property
    @abstractmethod
    def key(self) -> Hashable:
        """A key that is equal only for quantities with equal values on every row."""

    @abstractmethod
    def measure(self, perms: Permutations, out: Array) -> None:
        """Write the values of one or more rows to `out`, which is contiguous."""

    @abstractmethod
    def work(self, n: int) -> float:
        """Return the cost of measuring one row."""

    @abstractmethod
    def values(self, n: int) -> range:
        """Return a range that holds every value at the length n >= 1."""

    @abstractmethod
    def image(self, symmetry: Symmetry) -> "Quantity":
        """Return the quantity that has the same values on the images of the rows."""

    @property
    def row_kernel(self) -> RowKernel | None:
        """The kernel that measures one row, if there is one."""
        return None

    def is_zero(self, perms: Permutations) -> Array:
        verdicts: Array = self.measured(perms) == 0
        return verdicts

    def measured(self, perms: Permutations) -> Array:
        values = np.empty(len(perms), object if self.may_overflow(perms.n) else np.int64)
        if len(perms):
            self.measure(perms, values)
        return values

    def may_overflow(self, n: int) -> bool:
        """Return whether `out` must hold Python ints, because int64 could overflow."""
        return False

    def accumulator(self, tree: TreeKind, symmetry: Symmetry) -> Accumulator | None:
        """Return an accumulator for a tree whose rows the symmetry maps to ours, if any."""
        return None

    def tracker(self, symmetry: Symmetry) -> Tracker | None:
        """Return a tracker for a prefix tree whose rows the symmetry maps to ours, if any."""
        return None

    def constraints_below(self, value: int, symmetry: Symmetry) -> ConstraintSource | None:
        """Return what a row must meet for the quantity to be below a value on its image."""
        return None

    def most_gain(self, left: int, n: int) -> int:
        """Return a bound on what an accumulator can still add, with `left` entries to come."""
        return self.values(n).stop

    def witnesses(self, value: int) -> tuple[Basis, int] | None:
        """Return patterns, and how often they occur at least if the value is reached."""
        return None

    def in_patterns(self, n: int) -> list[tuple[Basis, int]] | None:
        """Express the quantity as a sum of occurrences: sets of patterns, each with a cap."""
        found = [self.witnesses(value) for value in range(1, min(self.values(n).stop, n + 1))]
        return [*filter(None, found)] if found and all(found) else None

    def implies(self, value: int, n: int) -> "dict[Quantity | str, int]":
        """Return the values of other statistics, or of named facts, that follow from this value."""
        return {}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Quantity) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)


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
