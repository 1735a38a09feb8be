"""One level of a generating tree, by its labels: all that lies below a node depends on its label.

On every level, label 0 has no sons and no rows, and stands for a son that is not there.
"""

from typing import NamedTuple

import numpy as np

from .._runtime.types import Array

DEAD, ROOT = 0, 1
SMALL = 0xFFFF
NO_MASKS = np.zeros((0, 1), np.uint64)


class Level(NamedTuple):
    starts: Array  # int64: choice v of a label is the edge starts[label] + v
    sons: Array  # uint32: each edge's label on the next level
    survivors: Array  # uint64: for each edge of an insertion tree, the sites that stay active
    sizes: Array  # uint64: the rows below each label, in no fewer words than the next level
    small_sizes: Array  # uint16: the same, capped at SMALL
    odd_sizes: Array  # uint64: for each label, bit d is the parity of its nodes d levels down
