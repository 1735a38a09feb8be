"""The record of a kind of generating tree, its accumulators and its views.

rules/trees.py has the four kinds.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import Any, NamedTuple, TypeAlias

from .._patterns.mesh import Basis
from .._patterns.symmetry import IDENTITY, Symmetry
from .._runtime.types import Array
from .tree import TreeWalker

# The bits in the letter of a slot tree's edge.
KEEPS_LEFT, KEEPS_RIGHT, FIRST_SLOT, LAST_SLOT = 1, 2, 4, 8
MARK_BITS = 40


class Letter(Enum):
    """What an accumulator is told about a step."""

    CHOICE = 0  # the choice; in a slot tree, the four bits above
    EDGE = 1  # the edge's number among those of its label
    SIDE = 2  # the sign of value - position
    SITE = 3  # an insertion tree's site; the mark is then what each site would add


# The arguments are the marks, the letters, the entries placed and the entries left. The results are
# the next marks and the gains.
AccumulatorStep: TypeAlias = Callable[[Array, Array, int, int], tuple[Any, Any]]


class Accumulator(NamedTuple):
    """Adds a statistic up along a path. Its state is one small number, the mark, from 0."""

    step: AccumulatorStep
    letter: Letter
    needs_depth: bool = False  # if not, it only asks whether the depth is 0, odd or even


@dataclass(frozen=True, eq=False, repr=False)
class TreeKind:
    """All that the engines need to know of a kind of tree. docs/rules.md defines the kinds."""

    name: str
    # Turns a basis into the patterns as the tree meets them, when a symmetry maps the tree's rows
    # to the class. It returns None if the tree cannot give that class.
    orient: Callable[[Basis, Symmetry], Basis | None]
    # Applied to oriented patterns, it gives the same rule with its choices numbered backward.
    mirror: Symmetry
    # Compiles oriented patterns into Threats, given this record and the occurrences allowed.
    compile_threats: Callable[[Any, "TreeKind", int], Any]
    # Makes the kernel that finds the sons of a label, from Threats.
    stepper: Callable[[Any], Any]
    walker: type[TreeWalker]
    longest: int  # the longest rows that a rule can have

    # For some rows and one more row, the depth of each last common ancestor, up to a given depth.
    common_depths: Callable[[Array, Array, int], Array] | None = None
    # How many first levels can share one numbering of labels, given n and the longest pattern.
    shared_levels: Callable[[int, int], int] = lambda n, longest_pattern: 0
    # What an accumulator is told of each edge, given its number and its label's number of edges.
    letters: Callable[[Array, Array], Array] = lambda edges, edge_counts: edges
    # A symmetry that numbers the choices backward, and how an accumulator's step adapts to it.
    mirrored_step: tuple[Symmetry, Callable[[AccumulatorStep], AccumulatorStep]] | None = None

    ways: int = 1  # the edges for each choice
    has_sites: bool = False  # a choice is an active site, which may take any number of entries
    has_slots: bool = False  # a choice is a slot, which must take at least one entry
    has_blocks: bool = True  # its walker can write runs of rows
    labels_are_shapes: bool = False  # a label alone determines a block's table
    counts_occurrences: bool = True  # a rule can allow some occurrences of a pattern
    lists_involutions: bool = False

    def __repr__(self) -> str:
        return f"the {self.name} tree"


class View(NamedTuple):
    tree: TreeKind
    symmetry: Symmetry = IDENTITY  # takes the tree's rows to the class's

    def __str__(self) -> str:
        image = "" if self.symmetry == IDENTITY else f" under {self.symmetry.name}"
        return f"{self.tree}{image}"

    def oriented(self, basis: Basis) -> Basis | None:
        """Return the patterns as the tree meets them, or None if the tree cannot give the class."""
        return self.tree.orient(basis, self.symmetry)
