"""What can be measured on rows: a statistic, the occurrences of patterns, or a function."""

from abc import ABC, abstractmethod
from collections.abc import Hashable

import numpy as np

from .._patterns.mesh import Basis
from .._patterns.pieces import Permutations
from .._patterns.symmetry import Symmetry
from .._runtime.types import Array
from .._trees.readers import Reader
from .._trees.tree_kind import TreeKind


class Quantity(ABC):
    """An immutable value. What it does not know of itself, it never guesses: no rule reads it."""

    name: str

    @property
    def spelled(self) -> str:
        """In a condition."""
        return self.name.removeprefix("occurrences of ")

    @property
    @abstractmethod
    def key(self) -> Hashable:
        """Equal keys have equal values on every row."""

    @abstractmethod
    def measure(self, perms: Permutations, out: Array) -> None:
        """Fill `out`, which is contiguous, for at least one row."""

    @abstractmethod
    def work(self, n: int) -> float:
        """For one row."""

    @abstractmethod
    def values(self, n: int) -> range:
        """All that it takes at a length from 1 are among these."""

    @abstractmethod
    def image(self, symmetry: Symmetry) -> "Quantity":
        """What has the same values on the images of the rows."""

    def is_zero(self, perms: Permutations) -> Array:
        verdicts: Array = self.measured(perms) == 0
        return verdicts

    def measured(self, perms: Permutations) -> Array:
        values = np.empty(len(perms), object if self.may_overflow(perms.n) else np.int64)
        if len(perms):
            self.measure(perms, values)
        return values

    def may_overflow(self, n: int) -> bool:
        """Whether `out` must hold Python ints, and not int64."""
        return False

    def reader(self, tree: TreeKind, symmetry: Symmetry) -> Reader | None:
        """Along a tree whose rows the symmetry turns into those that are measured."""
        return None

    def most_gain(self, left: int, n: int) -> int:
        """That a reader can still add, with so many entries to come."""
        return self.values(n).stop

    def witnesses(self, value: int) -> tuple[Basis, int] | None:
        """Patterns that occur at least so often just in the rows with this value or more."""
        return None

    def in_patterns(self, n: int) -> list[tuple[Basis, int]] | None:
        """Its value is the sum of the occurrences of these, each counted up to the number."""
        found = [self.witnesses(value) for value in range(1, min(self.values(n).stop, n + 1))]
        return [*filter(None, found)] if found and all(found) else None

    def implies(self, value: int, n: int) -> "dict[Quantity | str, int]":
        """What else is known of a row with this value: of other statistics, or of named facts."""
        return {}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Quantity) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)
