"""What conditions on entries demand of a row of one length, as matrices."""

from typing import NamedTuple

import numpy as np

from .._runtime.types import Array
from .symmetry import Symmetry


class Constraints(NamedTuple):
    """Four n × n matrices of booleans, whose positions and values count from 0."""

    allowed: Array  # [i, v]: the position i may hold the value v
    before: Array  # [a, b]: the value a must be left of the value b
    smaller: Array  # [i, j]: the entry at i must be below the entry at j
    neighbours: Array  # [a, b]: the value b may come directly after the value a

    @classmethod
    def none(cls, n: int) -> "Constraints":
        """Return new matrices that every row meets."""
        return cls(*(np.full((n, n), default) for default in (True, False, False, True)))

    def joined(self, other: "Constraints") -> "Constraints":
        return Constraints(
            self.allowed & other.allowed,
            self.before | other.before,
            self.smaller | other.smaller,
            self.neighbours & other.neighbours,
        )

    def image(self, symmetry: Symmetry) -> "Constraints":
        """Return the constraints on the images of the rows. An inverse can have no neighbours."""
        allowed, before, smaller, neighbours = self
        if symmetry.inverse:
            assert neighbours.all()
            allowed, before, smaller = allowed.T, smaller, before
        if symmetry.reverse:
            allowed, smaller = allowed[::-1], np.flip(smaller)
            before, neighbours = before.T, neighbours.T
        if symmetry.complement:
            allowed, smaller = allowed[:, ::-1], smaller.T
            before, neighbours = np.flip(before), np.flip(neighbours)
        return Constraints(allowed, before, smaller, neighbours)

    def narrowed(self) -> "Constraints":
        """Forbid the cells that the orders rule out, since so many entries must lie to one side."""
        n, allowed = len(self.allowed), self.allowed.copy()
        index = np.arange(n)
        for order, cells in [(self.smaller, allowed), (self.before, allowed.T)]:
            if order.any():
                implied = transitive_closure(order)
                cells &= index >= implied.sum(axis=0)[:, None]
                cells &= index < n - implied.sum(axis=1)[:, None]
                cells &= not implied.diagonal().any()
        return self._replace(allowed=allowed)


def transitive_closure(relation: Array) -> Array:
    closed = relation.copy()
    for through in np.flatnonzero(relation.any(axis=0) & relation.any(axis=1)):
        closed[closed[:, through]] |= closed[through]
    return closed
