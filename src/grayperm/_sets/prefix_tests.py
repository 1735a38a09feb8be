"""How a set tests its prefixes: by masks where it can, and otherwise on rows made from them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import reduce

import numpy as np

from .._patterns.constraints import Constraints, transitive_closure
from .._patterns.mesh import Basis, Mesh, cells_of, entries_of
from .._patterns.permutations import Permutations
from .._patterns.symmetry import IDENTITY
from .._rows.wide import words_of
from .._runtime.types import Array, Pattern
from .._trees.prefixes import SonFinder, extend
from .bounds import Bound, Restriction
from .members import Members, Tester, all_of
from .statistics.membership import Membership
from .statistics.named import FIXED_POINTS, OTHER_TURN, STATISTICS, WRONG_TURN
from .statistics.quantities import Quantity

# What a prefix is tested as: its own pattern, or the row that ends in the unused values in order.
_ALONE, _RISING, _FALLING = range(3)
# For each of these statistics, no row below a prefix has a lower value than this form of it.
_FORMS: dict[Quantity, int] = {
    **dict.fromkeys(
        map(STATISTICS.__getitem__, ["inversions", "descents", "major_index"]), _RISING
    ),
    STATISTICS["ascents"]: _FALLING,
    **dict.fromkeys([STATISTICS["peaks"], STATISTICS["valleys"], WRONG_TURN, OTHER_TURN], _ALONE),
}
_FIELDS = 8


class PrefixTests:
    """The tests of the members of length n, whose values run from `lowest`."""

    def __init__(self, members: Members, n: int, lowest: int) -> None:
        members = members.at_length(n)
        self._n, self._lowest, self.is_empty = n, lowest, members.is_empty_at(n)
        basis = members.basis or ()
        classical = [pattern for pattern in basis if not isinstance(pattern, Mesh)]
        meshes = tuple(pattern for pattern in basis if isinstance(pattern, Mesh))
        only = [*members.only, *(more for each in members.only for more in each.consequences(n))]
        as_masks = {each: _constraints(each, n) for each in only}
        constraints = reduce(Constraints.joined, filter(None, as_masks.values()), _pairs(basis, n))
        steps = head_steps(pattern for pattern in classical if len(pattern) > 2)
        self.finder = SonFinder(
            lowest,
            steps,
            _cells(constraints),
            _masks(constraints.neighbours),
            members.are_involutions,
        )
        masks = _masks(constraints.before.T)[: n * bool(len(steps) or constraints.before.any())]
        self.root_state = np.array([[(1 << n) - 1, *masks.tolist()]], np.uint64)

        rest = tuple(each for each in members.only if not (as_masks[each] or each.is_involution))
        self._of_rows = Members(meshes, rest).tester() if meshes or rest else None
        self._of_prefixes = _sound_on_prefixes(meshes, rest)

    def verdicts(self, prefixes: Array) -> Array | None:
        """Return which prefixes pass what the masks do not test, or None if that is nothing."""
        count, m = prefixes.shape
        if m == self._n:
            return (
                self._of_rows(Permutations(prefixes, lowest=self._lowest))
                if self._of_rows
                else None
            )
        verdicts = None
        for form, test in self._of_prefixes.items():
            rows = np.empty((count, m if form == _ALONE else self._n), np.uint8)
            extend(prefixes, self._lowest, form == _RISING, rows)
            passed = test(Permutations(rows, lowest=0))
            verdicts = passed if verdicts is None else verdicts & passed
        return verdicts


def _masks(lines: Array) -> Array:
    return np.ascontiguousarray(words_of(lines, 1)[:, 0], np.uint64)


def _pairs(basis: Basis, n: int) -> Constraints:
    """Return the patterns of two entries as precedences."""
    constraints, is_below = Constraints.none(n), ~np.tri(n, dtype=np.bool_)
    constraints.before[:] = is_below * ((2, 1) in basis) | is_below.T * ((1, 2) in basis)
    return constraints


def _constraints(restriction: Restriction, n: int) -> Constraints | None:
    """Return constraints that say just what a restriction says, if there are any."""
    (quantity, low, high, negated, _), *others = restriction.bounds
    if others or negated or low:
        return None
    if quantity == FIXED_POINTS and high == 0:
        return Constraints.none(n)._replace(allowed=~np.eye(n, dtype=np.bool_))
    source = quantity.constraints_below(high + 1, IDENTITY)
    return source(n) if source else None


def _cells(constraints: Constraints) -> Array:
    smaller = transitive_closure(constraints.smaller)
    masks = map(_masks, [constraints.narrowed().allowed, smaller.T, smaller])
    later = (np.triu(side, 1).sum(axis=1).astype(np.uint64) for side in (smaller.T, smaller))
    return np.stack([*masks, *later], axis=1)


def _sound_on_prefixes(meshes: Basis, only: tuple[Restriction, ...]) -> dict[int, Tester]:
    """Return the tests that no row can pass once a prefix of it has failed them."""
    tests = defaultdict[int | None, list[Tester]](list)
    for mesh in meshes:
        tests[_form_for((mesh,))].append(Membership([mesh]))
    for (quantity, _, high, negated, _), *others in (each.bounds for each in only):
        if others or negated:
            continue
        if witnesses := quantity.witnesses(high + 1):
            tests[_form_for(witnesses[0])].append(Bound(quantity, 0, high).holds)
        elif quantity in _FORMS:
            tests[_FORMS[quantity]].append(Bound(quantity, 0, high).holds)
    return {form: all_of(each) for form, each in tests.items() if form is not None}


def _form_for(patterns: Basis) -> int | None:
    """Choose a form of a prefix, in which each occurrence is one of every row below the prefix.

    An occurrence that ends in a descent takes at most one entry from a rising tail. So it stays,
    whatever the tail's order, unless a cell beside its last entry is shaded.
    """
    margins = {len(each) - column for each in patterns for column, _ in cells_of(each)}
    if 0 in margins:
        return None
    ends = [entries_of(each)[-2:] for each in patterns]
    if 1 in margins or any(len(end) < 2 for end in ends):
        return _ALONE
    forms = {_RISING if end[0] > end[1] else _FALLING for end in ends}
    return forms.pop() if len(forms) == 1 else _ALONE


def head_steps(patterns: Iterable[Pattern]) -> Array:
    """Return a row for each entry of each head, laid out as a HeadStep of prefixes.pyx.

    A pattern's head is all but its last two entries. Its entries are placed from right to left. The
    two walls take the slots 0 and 1, and the entry of step t takes the slot 2 + t.
    """
    steps = [step for pattern in patterns for step in _steps(pattern)]
    return np.array(steps, np.int32).reshape(-1, _FIELDS)


def _steps(pattern: Pattern) -> Iterator[tuple[int, ...]]:
    *head, next_to_last, last = pattern
    slots = {0: 0, len(pattern) + 1: 1}

    def gap(value: int) -> tuple[int, int]:
        below, above = max(v for v in slots if v < value), min(v for v in slots if v > value)
        return slots[below], slots[above]

    for remaining, value in reversed(list(enumerate(head))):
        own = gap(value)
        slots[value] = len(slots)
        yield *own, *gap(next_to_last), *gap(last), next_to_last < last, remaining
