"""The specification of a rule: all that it is derived from, as a value."""

from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

from ..._patterns.basis import classical_part
from ..._patterns.mesh import Basis
from ..._runtime import checks, costs
from ..._runtime.late import loading
from ..._trees.readers import Letter, Reader
from ..._trees.tree_kind import TreeKind
from ..stepping.boxes import compile_boxes
from ..stepping.threats import Threats, compile_threats
from .clauses import Clauses
from .derive import Derivation, PlainDerivation
from .views import View

if TYPE_CHECKING:
    from .marks import Tally


class Recipe(NamedTuple):
    """What a rule is derived from, at any length. Its totals are the allowances, then the sums."""

    view: View
    allowances: tuple[tuple[Basis, int], ...]  # oriented patterns, and how often they may occur
    tallies: "tuple[Tally, ...]" = ()
    clauses: Clauses = ()
    # For each quantity asked for: its accumulator, or the allowances that add up to it.
    readings: tuple[Reader | list[int], ...] = ()

    @property
    def is_plain(self) -> bool:
        """Whether a node is a single label."""
        return len(self.allowances) == 1 and not (self.tallies or self._with_sides)

    @property
    def serves_every_length(self) -> bool:
        """Whether one rule gives the counts of all lengths up to its own."""
        if self.view.tree == TreeKind.INSERTION:
            return self.is_plain and not self.allowances[0][1]
        return not any(tally.reader.needs_depth for tally in self.tallies)

    @property
    def _with_sides(self) -> bool:
        return any(
            isinstance(each, Reader) and each.letter == Letter.SIDE for each in self.readings
        )

    def derivation(
        self, n: int, workers: int | None = 1, *, sites: bool = False, every_length: bool = False
    ) -> Derivation[Any]:
        threats, tree = self.threats, self.view.tree
        if self.is_plain:
            return PlainDerivation(threats[0], self.clauses, n, sites, workers, every_length)
        assert self.serves_every_length or not every_length
        with loading:
            from .joint_marks import JointMarks
            from .joint_sites import JointSites
            from .marks import Marks
        if tree == TreeKind.INSERTION:
            return JointSites(threats, self.tallies, self.clauses, n, workers)
        marks = Marks(tree, self.tallies, self._with_sides, n, every_length)
        return JointMarks(threats, marks, self.clauses, n, workers)

    @property
    def threats(self) -> list[Threats]:
        return [_threats(reading, self.view.tree, most) for reading, most in self.allowances]

    @property
    def key(self) -> tuple[object, ...]:
        """A key that is equal for rules that take the same work."""
        return self.view.tree, self.allowances, tuple(t[:2] for t in self.tallies), self.clauses

    @property
    def level_work(self) -> float:
        priced = len(self.tallies) * (self.view.tree == TreeKind.INSERTION)
        labels = len(self.allowances) + priced
        return costs.RULE_LEVEL if self.is_plain else costs.MARKED_LEVEL * labels

    @property
    def setup_work(self) -> float:
        return sum(costs.compiled_threats(map(len, reading)) for reading, _ in self.allowances)

    @property
    def longest_pattern(self) -> int:
        return max((len(p) for reading, _ in self.allowances for p in reading), default=0)

    @property
    def longest(self) -> int:
        """Of its rows. A slot tree's choices are few at any length, if it is in reach at all."""
        return checks.MAX_N if self.view.tree == TreeKind.SLOT else costs.LONGEST_DERIVED


@lru_cache(maxsize=256)
def _threats(reading: Basis, tree: TreeKind, allowance: int) -> Threats:
    if tree == TreeKind.INVOLUTION:
        return compile_boxes(classical_part(reading))
    return compile_threats(reading, tree, allowance)
