"""A restriction as a value: the bounds between which some quantity must lie."""

from typing import NamedTuple

import numpy as np

from .._patterns.symmetry import Symmetry
from .._runtime.types import Array
from .._statistics.flaws import UNPAIRED
from .._statistics.quantities import Quantity


class Restriction(NamedTuple):
    quantity: Quantity
    value: int
    name: str  # as `only=` spells it, and as it is stored

    def __str__(self) -> str:
        return self.name

    @property
    def is_involution(self) -> bool:
        """These have a tree of their own."""
        return self.quantity == UNPAIRED and self.value == 0

    def image(self, symmetry: Symmetry) -> "Restriction":
        return self._replace(quantity=self.quantity.image(symmetry))

    def holds(self, rows: Array) -> Array:
        """For uint16 permutations from 0."""
        verdicts: Array = self.quantity.of_rows(rows) == min(self.value, 1 << 62)
        return verdicts

    def verdict(self, n: int) -> bool | None:
        """If it is plainly the same for every permutation of a length."""
        if n <= 1:
            return bool(self.holds(np.zeros((1, n), np.uint16))[0])
        return None if self.value in self.quantity.values(n) else False

    def facts(self, n: int) -> list[tuple[Quantity | str, int]]:
        """The values that it fixes."""
        return [(self.quantity, self.value), *self.quantity.implies(self.value, n).items()]

    def consequences(self, n: int) -> list["Restriction"]:
        facts = self.facts(n)[1:]
        return [Restriction(q, v, f"{q.name}={v}") for q, v in facts if isinstance(q, Quantity)]
