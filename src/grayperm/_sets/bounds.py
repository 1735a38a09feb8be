"""A restriction as a value: some bounds on quantities, of which at least one must hold."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._patterns.basis import is_appendable, is_classical, is_tame
from .._patterns.mesh import Basis
from .._patterns.permutations import Permutations
from .._patterns.symmetry import IDENTITY, Symmetry
from .._runtime.types import Array
from .._trees.rules.trees import INSERTION
from .entries import EntryCondition, matrix_condition, read_condition
from .statistics.named import INTERVAL, SKEW_SPLITS, SUM_SPLITS, UNPAIRED
from .statistics.occurrences import Occurrences
from .statistics.quantities import Quantity


class Bound(NamedTuple):
    """The quantity lies from `low`, which is 0 or `high`, to `high`; or not, if `negated`."""

    quantity: Quantity
    low: int
    high: int
    negated: bool = False
    name: str | None = None  # for a named restriction

    def __str__(self) -> str:
        return self.text(briefly=False)

    def text(self, briefly: bool) -> str:
        """Return the text that files store, which must not change; `briefly` keeps pop(...)."""
        quantity, low, high, negated, name = self
        if isinstance(quantity, Occurrences) and high == 0:
            if negated and type(quantity) is Occurrences and len(quantity.patterns) == 1:
                return f"contains {quantity.listed(briefly)}"
            name = f"avoids {quantity.listed(briefly)}"
        if name:
            return "not " * negated + name
        if low == high:
            return f"{quantity.text}{'!=' if negated else '='}{low}"
        if negated:
            return f"{quantity.text}>={high + 1}"
        return f"{quantity.text}<={high}" if high > 0 else f"{quantity.text}<0"

    def opposite(self) -> "Bound":
        text = self.quantity.opposite if isinstance(self.quantity, EntryCondition) else None
        condition = read_condition(text) if text else None
        if condition is None:
            return self._replace(negated=not self.negated)
        assert isinstance(self.quantity, EntryCondition)
        return Bound.meeting(replace(condition, seen=self.quantity.seen))

    @classmethod
    def meeting(cls, condition: EntryCondition) -> "Bound":
        return cls(condition, 0, 0, name=condition.name)

    def holds(self, perms: Permutations) -> Array:
        if self.high == 0:
            inside = self.quantity.is_zero(perms)
        else:
            values = self.quantity.measured(perms)
            low, high = (end if values.dtype == object else min(end, 1 << 62) for end in self[1:3])
            inside = (values >= low) & (values <= high)
        return ~inside if self.negated else inside

    def verdict(self, n: int) -> bool | None:
        """Return the verdict if it is plainly the same for all rows of length n, or None."""
        if isinstance(self.quantity, EntryCondition) and n < self.quantity.shortest:
            return False
        if n <= 1:
            return bool(self.holds(Permutations(np.zeros((1, n), np.uint16)))[0])
        values = self.quantity.values(n)
        if self.low <= values.start and values.stop - 1 <= self.high:
            return not self.negated
        return self.negated if self.high < values.start or values.stop <= self.low else None

    def terms(self) -> list[list[tuple[Quantity, int, bool]]]:
        """Return alternatives, each of which says whether the quantity reaches some values."""
        ends = [(self.low, True)] * (self.low > 0) + [(self.high + 1, False)]
        if self.negated:
            return [[(self.quantity, value, not is_reached)] for value, is_reached in ends]
        return [[(self.quantity, value, is_reached) for value, is_reached in ends]]

    @property
    def is_tame(self) -> bool:
        """Whether it survives adding a maximum at either end, and removing the maximum."""
        if not (self._is_upper and isinstance(self.quantity, Occurrences)):
            return False
        return is_classical(self.quantity.patterns) and is_tame(self.quantity.patterns)

    @property
    def is_appendable(self) -> bool:
        """Whether it survives adding a maximum at the end, and removing any entry."""
        if not self._is_upper:
            return False
        if self.quantity.accumulator(INSERTION, IDENTITY):
            return True
        # The witnesses of larger values end in the same way.
        witnesses = self.quantity.witnesses(min(self.high + 1, 2))
        return witnesses is not None and all(map(is_appendable, witnesses[0]))

    @property
    def _is_upper(self) -> bool:
        return self.low == 0 <= self.high and not self.negated


class Restriction(NamedTuple):
    bounds: tuple[Bound, ...]

    def __str__(self) -> str:
        return " or ".join(map(str, self.bounds))

    @property
    def brief_text(self) -> str:
        return " or ".join(bound.text(briefly=True) for bound in self.bounds)

    @property
    def _equation(self) -> tuple[Quantity, int] | None:
        (quantity, low, high, negated, _), *others = self.bounds
        return (quantity, low) if low == high and not (negated or others) else None

    @property
    def is_involution(self) -> bool:
        """Whether it asks for involutions, which have a tree of their own."""
        return self._equation == (UNPAIRED, 0)

    @property
    def avoided(self) -> Basis:
        """The patterns that it forbids, if that is all that it says."""
        quantity, value = self._equation or (None, None)
        return quantity.patterns if isinstance(quantity, Occurrences) and value == 0 else ()

    def image(self, symmetry: Symmetry) -> "Restriction":
        return Restriction(
            tuple(b._replace(quantity=b.quantity.image(symmetry)) for b in self.bounds)
        )

    def holds(self, perms: Permutations) -> Array:
        verdicts = self.bounds[0].holds(perms)
        for bound in self.bounds[1:]:
            verdicts |= perms.among(~verdicts, bound.holds)
        return verdicts

    def at_length(self, n: int) -> "Restriction | bool":
        """Drop the bounds that no row of length n meets. Return a bool if the verdict is plain."""
        verdicts = {bound: bound.verdict(n) for bound in self.bounds}
        left = tuple(bound for bound, verdict in verdicts.items() if verdict is None)
        return any(verdicts.values()) or (Restriction(left) if left else False)

    def facts(self, n: int) -> list[tuple[Quantity | str, int]]:
        """Return the values of statistics, or of named facts, that it fixes."""
        if not (equation := self._equation):
            return []
        return [equation, *equation[0].implies(equation[1], n).items()]

    def consequences(self, n: int) -> list["Restriction"]:
        facts = self.facts(n)[1:]
        if self._equation == (INTERVAL, 0) and n > 2:
            # A prefix shows these intervals at once, and the others only with a further entry.
            apart = matrix_condition("neighbours", 1 - np.eye(n, k=1) - np.eye(n, k=-1))
            splits = (Bound(each, 0, 0) for each in (SUM_SPLITS, SKEW_SPLITS))
            return [Restriction((bound,)) for bound in (Bound.meeting(apart), *splits)]
        return [Restriction((Bound(q, v, v),)) for q, v in facts if isinstance(q, Quantity)]
