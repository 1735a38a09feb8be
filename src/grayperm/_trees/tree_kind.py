"""The record that describes one kind of generating tree. rules/trees.py has the four kinds."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .._patterns.mesh import Basis
from .._patterns.symmetry import Symmetry
from .._runtime.types import Array
from .accumulator import AccumulatorStep
from .tree import TreeWalker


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
