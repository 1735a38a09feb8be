"""Views: a kind of tree under a symmetry. The rules of one class's views differ vastly in size."""

from typing import NamedTuple

from ...._patterns.mesh import Basis
from ...._patterns.symmetry import IDENTITY, Symmetry
from ...tree_kind import TreeKind


class View(NamedTuple):
    tree: TreeKind
    symmetry: Symmetry = IDENTITY  # takes the tree's rows to the class's

    def __str__(self) -> str:
        image = "" if self.symmetry == IDENTITY else f" under {self.symmetry.name}"
        return f"{self.tree}{image}"

    def oriented(self, basis: Basis) -> Basis | None:
        """Return the patterns as the tree meets them, or None if the tree cannot give the class."""
        return self.tree.orient(basis, self.symmetry)
