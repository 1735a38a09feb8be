"""Views: a kind of tree under a symmetry. The rules of one class's views differ vastly in size."""

from typing import NamedTuple

from ..._patterns.basis import is_classical, is_tame_pattern, up_to_length
from ..._patterns.mesh import Basis, Mesh, in_order
from ..._patterns.symmetry import COMPLEMENT, IDENTITY, INVERSE, Symmetry
from ..._trees.tree_kind import TreeKind
from ..stepping.boxes import LONGEST_PATTERN

# An insertion tree takes the values in order, and counts its sites from the right.
_BY_VALUES_LEFTWARD = INVERSE.then(COMPLEMENT)


class View(NamedTuple):
    tree: TreeKind
    symmetry: Symmetry = IDENTITY  # takes the tree's rows to the class's

    def __str__(self) -> str:
        image = "" if self.symmetry == IDENTITY else f" under {self.symmetry.name}"
        return f"the {self.tree.name.lower()} tree{image}"

    def reading(self, basis: Basis) -> Basis | None:
        """Return the patterns as the tree meets them, or None if the tree cannot give the class."""
        canonical = self.symmetry.undone().of_basis(basis)
        if self.tree == TreeKind.PREFIX:
            return canonical
        if self.tree == TreeKind.SLOT:
            return INVERSE.of_basis(canonical)
        if self.tree == TreeKind.INVOLUTION:
            keeps_them = self.symmetry.reverse == self.symmetry.complement
            if not (
                keeps_them and is_classical(basis) and basis == up_to_length(basis, LONGEST_PATTERN)
            ):
                return None
            return in_order(list({*canonical, *INVERSE.of_basis(canonical)}))
        if all(is_tame_pattern(p) for p in canonical if isinstance(p, Mesh)):
            return _BY_VALUES_LEFTWARD.of_basis(canonical)
        return None

    def mirrored(self, reading: Basis) -> Basis:
        """Return the patterns whose rule is the same but for numbering its choices from the other
        end.
        """
        return reading if self.tree == TreeKind.INVOLUTION else COMPLEMENT.of_basis(reading)
