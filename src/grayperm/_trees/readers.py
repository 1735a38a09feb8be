"""What it is to read a statistic along the paths of a tree."""

from collections.abc import Callable
from enum import Enum
from typing import Any, NamedTuple, TypeAlias

from .._runtime.types import Array
from .tree_kind import TreeKind

# The letter of a slot tree's edge is made of these.
KEEPS_LEFT, KEEPS_RIGHT, FIRST_SLOT, LAST_SLOT = 1, 2, 4, 8
MARK_BITS = 40


class Letter(Enum):
    """What a reader is told of a step."""

    CHOICE = 0  # in a slot tree, the four bits above
    EDGE = 1  # its number among those of its label
    SIDE = 2  # the sign of value - position
    SITE = 3  # of an insertion tree; a mark is then a line with what each site would add


# From arrays of marks and letters, the entries placed and those left: the next marks and the gains.
Read: TypeAlias = Callable[[Array, Array, int, int], tuple[Any, Any]]


class Reader(NamedTuple):
    """Adds up a statistic along a path of a tree, from the mark 0."""

    read: Read
    letter: Letter
    needs_depth: bool = False  # or it asks of the entries placed only if they are 0, odd or even


def letters_of(tree: TreeKind, edges: Array, edge_counts: Array) -> Array:
    """From each edge's number among those of its label."""
    if tree != TreeKind.SLOT:
        return edges
    letters: Array = edges & 3 | FIRST_SLOT * (edges < 4) | LAST_SLOT * (edges >= edge_counts - 4)
    return letters
