"""The eight symmetries of the square, on patterns and on matrices of rows."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._runtime.types import Array, Pattern
from .matching import row_kernel as kernel
from .mesh import Basis, Mesh, in_order


class Symmetry(NamedTuple):
    """Take the inverse first, then reverse and complement."""

    inverse: bool = False
    reverse: bool = False
    complement: bool = False

    @property
    def name(self) -> str:
        steps = [step for step, taken in zip(self._fields, self, strict=True) if taken]
        return "-".join(steps) or "identity"

    def undone(self) -> "Symmetry":
        # Under the inverse, positions and values change places.
        return Symmetry(True, self.complement, self.reverse) if self.inverse else self

    def then(self, other: "Symmetry") -> "Symmetry":
        _, reverse, complement = self
        if other.inverse:
            reverse, complement = complement, reverse
        return Symmetry(
            self.inverse != other.inverse, reverse != other.reverse, complement != other.complement
        )

    def of_pattern(self, pattern: Pattern) -> Pattern:
        k = len(pattern)
        if self.inverse:
            pattern = tuple(sorted(range(1, k + 1), key=(0, *pattern).__getitem__))
        if self.complement:
            pattern = tuple(k + 1 - value for value in pattern)
        return pattern[::-1] if self.reverse else pattern

    def of_mesh(self, mesh: Mesh) -> Mesh:
        k = len(mesh)
        cells = [(row, column) for column, row in mesh.shaded] if self.inverse else mesh.shaded
        cells = [(k - x if self.reverse else x, k - y if self.complement else y) for x, y in cells]
        return Mesh(self.of_pattern(mesh.pattern), cells)

    def of_basis(self, basis: Basis) -> Basis:
        return basis if self == IDENTITY else _image(self, basis)

    def of_rows(self, rows: Array) -> Array:
        """Apply the symmetry to a C-contiguous uint16 matrix of permutations from 0."""
        n = rows.shape[1]
        if n == 0:
            return rows
        if self.inverse:
            rows, originals = np.empty_like(rows), rows
            kernel.invert(originals, rows)
        if self.complement:
            rows = np.uint16(n - 1) - rows
        return np.ascontiguousarray(rows[:, ::-1]) if self.reverse else rows


@lru_cache(maxsize=64)  # the planner asks for each image several times
def _image(symmetry: Symmetry, basis: Basis) -> Basis:
    return in_order(
        [symmetry.of_mesh(p) if isinstance(p, Mesh) else symmetry.of_pattern(p) for p in basis]
    )


IDENTITY, INVERSE = Symmetry(), Symmetry(inverse=True)
REVERSE, COMPLEMENT = Symmetry(reverse=True), Symmetry(complement=True)
TURN = Symmetry(reverse=True, complement=True)
OTHER_DIAGONAL = INVERSE.then(TURN)
# The reflections in both diagonals, and their product.
DIAGONALS = (INVERSE, OTHER_DIAGONAL, TURN)
# They are tried in this order. It decides the rows of every listing, so it must not change.
SYMMETRIES = tuple(
    Symmetry(inverse, reverse, complement)
    for inverse in (False, True)
    for complement in (False, True)
    for reverse in (False, True)
)
