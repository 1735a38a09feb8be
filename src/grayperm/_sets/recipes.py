"""The rules that can be derived for a set: a view, with gauges for its restrictions."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

from .._patterns.basis import classical_part, up_to_length
from .._patterns.mesh import Basis
from .._patterns.symmetry import SYMMETRIES
from .._rules.boxes import LONGEST_PATTERN, compile_boxes
from .._rules.clauses import Clauses
from .._rules.derive import Derivation, PlainDerivation
from .._rules.threats import Threats, compile_threats
from .._rules.views import View
from .._runtime import checks, costs
from .._runtime.late import loading
from .._trees.readers import Letter, Reader, TreeKind
from .members import Members
from .orders import Order

if TYPE_CHECKING:
    from .._rules.marks import Tally
    from .._statistics.quantities import Quantity
    from .bounds import Restriction


class Recipe(NamedTuple):
    """All that a rule is derived from, at any length. The gauges are the allowances and tallies."""

    view: View
    allowances: tuple[tuple[Basis, int], ...]  # patterns as the tree reads them, and how many
    tallies: "tuple[Tally, ...]" = ()
    clauses: Clauses = ()
    # For each quantity that was asked for, its reader, or the allowances that add up to it.
    readings: tuple[Reader | list[int], ...] = ()

    @property
    def is_plain(self) -> bool:
        """A node is one label."""
        return len(self.allowances) == 1 and not (self.tallies or self._with_sides)

    @property
    def _with_sides(self) -> bool:
        return any(
            isinstance(each, Reader) and each.letter == Letter.SIDE for each in self.readings
        )

    def derivation(
        self, n: int, workers: int | None = 1, *, sites: bool = False
    ) -> Derivation[Any]:
        threats, tree = self.threats, self.view.tree
        if self.is_plain:
            return PlainDerivation(threats[0], self.clauses, n, sites, workers)
        with loading:
            from .._rules.joint import JointDerivation
            from .._rules.joint_sites import JointSites
            from .._rules.marks import Marks
        kind = JointSites if tree == TreeKind.INSERTION else JointDerivation
        marks = Marks(tree, self.tallies, self._with_sides, n)
        return kind(threats, marks, self.clauses, n, True, workers)

    @property
    def threats(self) -> list[Threats]:
        return [_threats(reading, self.view.tree, most) for reading, most in self.allowances]

    @property
    def key(self) -> tuple[object, ...]:
        """The same for rules that are the same work."""
        return self.view.tree, self.allowances, tuple(t[:2] for t in self.tallies), self.clauses

    @property
    def level_work(self) -> float:
        return costs.RULE_LEVEL if self.is_plain else costs.MARKED_LEVEL * len(self.allowances)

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


def recipe_of(
    members: Members, view: View, of: "Sequence[Quantity]" = (), n: int = 0
) -> Recipe | None:
    """None unless the view sees to every restriction, and can read the quantities up to n."""
    if members.basis is None or (view.tree == TreeKind.INVOLUTION) != members.are_involutions:
        return None
    if not (members.only or of):
        reading = view.reading(members.basis)
        return None if reading is None else Recipe(view, ((reading, 0),))
    with loading:
        from .gauges import gauges_of
    found = gauges_of(members.basis, members.only, view, of, n)
    return None if found is None else Recipe(view, *found)


def recipes(
    members: Members, trees: Iterable[TreeKind], of: "Sequence[Quantity]" = (), n: int = 0
) -> Iterator[Recipe]:
    """One for each rule that is not another's mirror image."""
    for tree in trees:
        seen = set[tuple[Basis, ...]]()
        for symmetry in SYMMETRIES:
            if recipe := recipe_of(members, View(tree, symmetry), of, n):
                readings = tuple(reading for reading, _ in recipe.allowances)
                if readings not in seen:
                    seen |= {readings, tuple(map(recipe.view.mirrored, readings))}
                    yield recipe


def recipe_in_order(members: Members, order: Order) -> Recipe | None:
    """Of the one view that has the order."""
    return recipe_of(members, _lex_view(members) if order.prefix else View(TreeKind.INSERTION))


def _lex_view(members: Members) -> View:
    return View(TreeKind.INVOLUTION if members.are_involutions else TreeKind.PREFIX)


def ruled_part(members: Members, n: int) -> Members:
    """The least set around these members that the rule of `lex` can list."""
    view, basis = _lex_view(members), members.basis
    if basis is None:
        return members.restricted_to(())
    if view.tree == TreeKind.INVOLUTION:
        basis = up_to_length(classical_part(basis), LONGEST_PATTERN)
    tree = [each for each in members.only if each.is_involution]
    ruled: dict[str, Restriction] = {}
    for restriction in members.only:
        # Without what one implies, the first row of a single cycle would never come.
        for choices in [restriction], restriction.consequences(n):
            found = [each for each in choices if recipe_of(Members((), (*tree, each)), view)]
            ruled |= {str(each): each for each in found}
            if found:
                break
    return Members(basis, tuple(ruled[name] for name in sorted(ruled)))
