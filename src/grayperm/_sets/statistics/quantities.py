"""What can be measured on rows: a statistic, the occurrences of patterns, or a function."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field

import numpy as np

from ..._patterns.constraints import Constraints
from ..._patterns.matching.row_kernel import RowKernel
from ..._patterns.mesh import Basis
from ..._patterns.pieces import Permutations
from ..._patterns.symmetry import Symmetry
from ..._runtime.types import Array
from ..._trees.accumulator import Accumulator
from ..._trees.rules.deriving.trackers import Tracker
from ..._trees.tree_kind import TreeKind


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
