"""Finds the labels of a slot tree that lead to no row, so that a finite rule is seen to be one.

A class holds the patterns of its members. So if the slots can be filled at all, they can be filled
with one entry each, by steps that keep no slot.
"""

import numpy as np

from ...._runtime import costs, work
from ...._runtime.types import Array
from ...levels import DEAD


def dead_ends(edge_counts: Array, sons: Array, labels: int) -> Array:
    """Return which labels are known dead ends. Only the first `len(edge_counts)` have edges yet."""
    closing, closed = sons[::4], np.repeat(np.arange(len(edge_counts)), edge_counts // 4)
    dead: Array = np.arange(labels) == DEAD
    while True:
        work.spend(costs.CHECKED_EDGE * len(sons))
        found = np.zeros(labels, np.bool_)
        found[: len(edge_counts)] = edge_counts > 0
        found[closed[~dead[closing]]] = False
        found |= dead
        found[sons[np.repeat(found[: len(edge_counts)], edge_counts)]] = True
        if np.array_equal(found, dead):
            return dead
        dead = found
