"""The rules that can be derived for a set: a view, with marks for its restrictions."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from .._patterns.basis import classical_part, up_to_length
from .._patterns.mesh import Basis, in_order
from .._patterns.symmetry import SYMMETRIES
from .._rules.boxes import LONGEST_PATTERN, compile_boxes
from .._rules.derive import Derivation
from .._rules.marks import Condition, Marks
from .._rules.threats import Threats, compile_threats
from .._rules.views import View
from .._runtime import checks, costs
from .._trees.readers import Letter, Reader, TreeKind
from .members import Members
from .orders import Order

if TYPE_CHECKING:
    from .._statistics.quantities import Quantity
    from .bounds import Restriction


class Recipe(NamedTuple):
    """All that a rule is derived from, at any length."""

    view: View
    reading: Basis
    conditions: tuple[Condition, ...]
    readers: tuple[Reader, ...]  # of the statistics that were asked for

    def derivation(self, n: int, workers: int | None = 1, *, sites: bool = False) -> Derivation:
        with_sides = any(reader.letter == Letter.SIDE for reader in self.readers)
        marks = Marks(self.conditions, with_sides) if self.conditions or with_sides else None
        return Derivation(self.threats, marks, n, sites=sites, workers=workers)

    @property
    def threats(self) -> Threats:
        return _threats(self.reading, self.view.tree)

    @property
    def key(self) -> tuple[object, ...]:
        """The same for rules that are the same work."""
        marks = tuple(condition[:2] for condition in self.conditions)
        return self.view.tree, self.reading, marks, self.readers

    @property
    def level_work(self) -> float:
        return costs.MARKED_LEVEL if self.conditions else costs.RULE_LEVEL

    @property
    def setup_work(self) -> float:
        return costs.compiled_threats(map(len, self.reading))

    @property
    def longest_pattern(self) -> int:
        return max(map(len, self.reading), default=0)

    @property
    def longest(self) -> int:
        """Of its rows. A slot tree's choices are few at any length, if it is in reach at all."""
        return checks.MAX_N if self.view.tree == TreeKind.SLOT else costs.LONGEST_DERIVED


@lru_cache(maxsize=32)
def _threats(reading: Basis, tree: TreeKind) -> Threats:
    if tree == TreeKind.INVOLUTION:
        return compile_boxes(classical_part(reading))
    return compile_threats(reading, tree)


def recipe_of(members: Members, view: View, of: "Sequence[Quantity]" = ()) -> Recipe | None:
    """None unless the view sees to every restriction, and can read the quantities."""
    if members.basis is None or (view.tree == TreeKind.INVOLUTION) != members.are_involutions:
        return None
    undone, patterns, conditions = view.symmetry.undone(), list(members.basis), []
    for restriction in members.only:
        quantity, value = restriction.quantity.image(undone), restriction.value
        if reader := quantity.reader(view.tree):
            conditions.append(Condition(reader, value, quantity.most_gain))
        elif value == 0 and (witnesses := restriction.quantity.witnesses(1)):
            patterns += witnesses
        elif not restriction.is_involution:
            return None
    readers = tuple(filter(None, (each.image(undone).reader(view.tree) for each in of)))
    reading = view.reading(in_order(patterns) if members.only else members.basis)
    if reading is None or len(readers) < len(of):
        return None
    return Recipe(view, reading, tuple(conditions), readers)


def recipes(
    members: Members, trees: Iterable[TreeKind], of: "Sequence[Quantity]" = ()
) -> Iterator[Recipe]:
    """One for each rule that is not another's mirror image."""
    for tree in trees:
        seen = set[Basis]()
        for symmetry in SYMMETRIES:
            recipe = recipe_of(members, View(tree, symmetry), of)
            if recipe and recipe.reading not in seen:
                seen |= recipe.view.mirror_images(recipe.reading)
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
