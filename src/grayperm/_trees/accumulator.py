"""Accumulators, which add a statistic up along a path of a tree."""

from collections.abc import Callable
from enum import Enum
from typing import Any, NamedTuple, TypeAlias

from .._runtime.types import Array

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
