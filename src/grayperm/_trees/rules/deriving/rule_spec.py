"""The specification of a rule: all that it is derived from, as a value."""

from functools import lru_cache
from typing import Any, NamedTuple

from ...._patterns.mesh import Basis
from ...._runtime import costs
from ...tree_kind import Accumulator, Letter, TreeKind, View
from ..stepping.threats import Threats
from .clauses import Clauses
from .derive import Derivation, PlainDerivation
from .joint import JointMarks, JointSites
from .marks import CappedSum, Marks, Tracker


class RuleSpec(NamedTuple):
    """What a rule is derived from, at any length. Its totals are the allowances, then the sums."""

    view: View
    allowances: tuple[tuple[Basis, int], ...]  # oriented patterns, and how often they may occur
    capped_sums: tuple[CappedSum, ...] = ()
    clauses: Clauses = ()
    # For each quantity asked for: its accumulator, or the totals that add up to it.
    outputs: tuple[Accumulator | list[int], ...] = ()

    @property
    def is_plain(self) -> bool:
        """Whether a node is a single label."""
        return len(self.allowances) == 1 and not (self.capped_sums or self._with_sides)

    @property
    def serves_every_length(self) -> bool:
        """Whether one rule gives the counts of all lengths up to its own."""
        if self.view.tree.has_sites:
            return self.is_plain and not self.allowances[0][1]
        each = (capped.accumulator for capped in self.capped_sums)
        return all(isinstance(found, Accumulator) and not found.needs_depth for found in each)

    @property
    def trackers(self) -> tuple[Tracker, ...]:
        each = (capped.accumulator for capped in self.capped_sums)
        return tuple(found for found in each if not isinstance(found, Accumulator))

    @property
    def _with_sides(self) -> bool:
        return any(
            isinstance(each, Accumulator) and each.letter == Letter.SIDE for each in self.outputs
        )

    def derivation(
        self, n: int, workers: int | None = 1, *, sites: bool = False, every_length: bool = False
    ) -> Derivation[Any]:
        threats, tree = self.threats, self.view.tree
        if self.is_plain:
            return PlainDerivation(threats[0], self.clauses, n, sites, workers, every_length)
        assert self.serves_every_length or not every_length
        if tree.has_sites:
            return JointSites(tree, threats, self.capped_sums, self.clauses, n, workers)
        marks = Marks(tree, self.capped_sums, self._with_sides, n, every_length)
        return JointMarks(threats, marks, self.clauses, n, workers)

    @property
    def threats(self) -> list[Threats]:
        return [_threats(oriented, self.view.tree, most) for oriented, most in self.allowances]

    @property
    def key(self) -> tuple[object, ...]:
        """A key that is equal for rules that take the same work."""
        return self.view.tree, self.allowances, tuple(t[:2] for t in self.capped_sums), self.clauses

    @property
    def level_work(self) -> float:
        priced = len(self.capped_sums) * self.view.tree.has_sites
        labels = len(self.allowances) + priced
        return costs.RULE_LEVEL if self.is_plain else costs.MARKED_LEVEL * labels

    @property
    def setup_work(self) -> float:
        return sum(costs.compiled_threats(map(len, oriented)) for oriented, _ in self.allowances)

    @property
    def longest_pattern(self) -> int:
        return max((len(p) for oriented, _ in self.allowances for p in oriented), default=0)


@lru_cache(maxsize=256)
def _threats(oriented: Basis, tree: TreeKind, allowance: int) -> Threats:
    threats: Threats = tree.compile_threats(oriented, tree, allowance)
    return threats
