"""The orders in which a generating tree can take the sons of a node, and facts about a tree.

An order is data, and says nothing of the tree. branching.pyx joins the two for the kernels.
"""

from collections.abc import Callable, Sequence
from enum import IntEnum
from typing import NamedTuple


class Turning(IntEnum):
    """Which nodes take their sons backward. branching.pxd has the same numbers."""

    NEVER = 0
    # As in section 4: the son at the rightmost active site keeps its father's direction.
    BY_PATH = 1
    BY_PARITY = 2  # the odd nodes of each level, counting from 0


class SonOrder(NamedTuple):
    # For k active sites, the site of each son when going forward. Sites count from 0, from the
    # right.
    sites: Callable[[int], Sequence[int]]
    turning: Turning


def right_to_left(k: int) -> Sequence[int]:
    return range(k)


def out_and_back(k: int) -> Sequence[int]:
    """The paper's L_k: leftward over every other site, and back over the rest."""
    return [*range(0, k, 2), *range(1, k, 2)[::-1]]


PLAIN = SonOrder(right_to_left, Turning.NEVER)


class TreeFacts(NamedTuple):
    """Facts about a tree that an engine may rely on."""

    has_rightmost_sites: bool  # the active sites are always the rightmost ones
    has_no_dead_ends: bool  # every node has a son


ANY_TREE = TreeFacts(has_rightmost_sites=False, has_no_dead_ends=False)
JUSTIFIED_TREE = TreeFacts(has_rightmost_sites=True, has_no_dead_ends=True)
