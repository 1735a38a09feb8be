"""The four kinds of generating tree for which a rule can be derived, a record for each."""

import numpy as np

from ..._patterns.basis import is_classical, is_tame_pattern, up_to_length
from ..._patterns.mesh import Basis, Mesh, in_order
from ..._patterns.symmetry import COMPLEMENT, IDENTITY, INVERSE, REVERSE, Symmetry
from ..._runtime import checks, costs
from ..._runtime.types import Array
from ..tree_kind import FIRST_SLOT, LAST_SLOT, AccumulatorStep, TreeKind
from .listing.insertion_walker import InsertionWalker
from .listing.walkers import InvolutionWalker, PrefixWalker, SlotWalker
from .stepping.involution_steps import InvolutionSteps
from .stepping.steps import Steps
from .stepping.threats import LONGEST_PATTERN, Threats, compile_boxes, compile_threats
from .stepping.weighted_steps import WeightedSteps


def _stepper(threats: Threats) -> Steps:
    return WeightedSteps(threats) if threats.allowance else Steps(threats)


def _first_difference(differs: Array) -> Array:
    first: Array = np.where(differs.any(axis=1), differs.argmax(axis=1), differs.shape[1])
    return first


def _from_the_top(step: AccumulatorStep) -> AccumulatorStep:
    return lambda mark, v, m, left: step(mark, left - 1 - v, m, left)


PREFIX = TreeKind(
    "prefix",
    orient=lambda basis, symmetry: symmetry.undone().of_basis(basis),
    mirror=COMPLEMENT,
    compile_threats=compile_threats,
    stepper=_stepper,
    walker=PrefixWalker,
    longest=costs.LONGEST_DERIVED,
    common_depths=lambda rows, other, depth: _first_difference(rows != other),
    mirrored_step=(COMPLEMENT, _from_the_top),
    labels_are_shapes=True,
)


def _orient_for_insertion(basis: Basis, symmetry: Symmetry) -> Basis | None:
    """The tree takes the values in order, and counts its sites from the right."""
    canonical = symmetry.undone().of_basis(basis)
    if all(is_tame_pattern(pattern) for pattern in canonical if isinstance(pattern, Mesh)):
        return INVERSE.then(COMPLEMENT).of_basis(canonical)
    return None


def _depths_by_values(rows: Array, other: Array, depth: int) -> Array:
    """Two paths part at the value m if some smaller value lies on different sides of it."""
    places, its_places = np.argsort(rows), np.argsort(other)
    differs = np.zeros(rows.shape, np.bool_)
    for m in range(1, depth):
        sides = places[:, :m] < places[:, [m]], its_places[:, :m] < its_places[:, [m]]
        differs[:, m] = (sides[0] != sides[1]).any(axis=1)
    return _first_difference(differs)


INSERTION = TreeKind(
    "insertion",
    orient=_orient_for_insertion,
    mirror=COMPLEMENT,
    compile_threats=compile_threats,
    stepper=_stepper,
    walker=InsertionWalker,
    longest=costs.LONGEST_DERIVED,
    common_depths=_depths_by_values,
    # A label has the same sons on every level, until a threat can need more entries than are left.
    shared_levels=lambda n, longest_pattern: n - max(1, longest_pattern - 1),
    has_sites=True,
)


def _slot_letters(edges: Array, edge_counts: Array) -> Array:
    letters: Array = edges & 3 | FIRST_SLOT * (edges < 4) | LAST_SLOT * (edges >= edge_counts - 4)
    return letters


def _from_the_right(step: AccumulatorStep) -> AccumulatorStep:
    swapped = np.array([(letter & 0b0101) << 1 | (letter & 0b1010) >> 1 for letter in range(16)])
    return lambda mark, letter, m, left: step(mark, swapped[letter], m, left)


SLOT = TreeKind(
    "slot",
    orient=lambda basis, symmetry: INVERSE.of_basis(symmetry.undone().of_basis(basis)),
    mirror=COMPLEMENT,
    compile_threats=compile_threats,
    stepper=_stepper,
    walker=SlotWalker,
    longest=checks.MAX_N,  # if it is in reach at all, a label has few slots at any length
    shared_levels=lambda n, longest_pattern: n,
    letters=_slot_letters,
    mirrored_step=(REVERSE, _from_the_right),
    ways=4,  # edge 4v + k fills slot v, and the bits of k keep a slot on its left and its right
    has_slots=True,
    has_blocks=False,
)


def _orient_for_involutions(basis: Basis, symmetry: Symmetry) -> Basis | None:
    keeps_involutions = symmetry.reverse == symmetry.complement
    if keeps_involutions and is_classical(basis) and basis == up_to_length(basis, LONGEST_PATTERN):
        canonical = symmetry.undone().of_basis(basis)
        return in_order(list({*canonical, *INVERSE.of_basis(canonical)}))
    return None


def _depths_by_pairs(rows: Array, other: Array, depth: int) -> Array:
    """A fixed point takes one level. A pair takes two, at its smaller index."""
    levels = 1 + np.sign(other[0] - np.arange(other.shape[1]))
    depths: Array = np.append(0, np.cumsum(levels))[_first_difference(rows != other)]
    return depths


INVOLUTION = TreeKind(
    "involution",
    orient=_orient_for_involutions,
    mirror=IDENTITY,
    compile_threats=compile_boxes,
    stepper=InvolutionSteps,
    walker=InvolutionWalker,
    longest=costs.LONGEST_DERIVED,
    common_depths=_depths_by_pairs,
    labels_are_shapes=True,
    counts_occurrences=False,
    lists_involutions=True,
)
