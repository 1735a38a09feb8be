"""Finds the rules that can be derived for a set: a view, with totals for its restrictions."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from .._patterns.basis import classical_part, up_to_length
from .._patterns.mesh import Basis
from .._patterns.symmetry import SYMMETRIES
from .._rules.deriving.recipe import Recipe
from .._rules.deriving.views import View
from .._rules.stepping.boxes import LONGEST_PATTERN
from .._runtime.late import loading
from .._trees.tree_kind import TreeKind
from .members import Members
from .orders import Order

if TYPE_CHECKING:
    from .._statistics.quantities import Quantity
    from .bounds import Restriction


def recipe_of(
    members: Members, view: View, of: "Sequence[Quantity]" = (), n: int = 0
) -> Recipe | None:
    """Specify the rule in one view.

    Return None unless the view can track every restriction, and the quantities `of` up to the
    length n.
    """
    if members.basis is None or (view.tree == TreeKind.INVOLUTION) != members.are_involutions:
        return None
    if not (members.only or of):
        reading = view.reading(members.basis)
        return None if reading is None else Recipe(view, ((reading, 0),))
    with loading:
        from .gauges import with_gauges
    return with_gauges(members.basis, members.only, view, of, n)


def recipes(
    members: Members, trees: Iterable[TreeKind], of: "Sequence[Quantity]" = (), n: int = 0
) -> Iterator[Recipe]:
    """Yield the set's rules in some trees, leaving out those that mirror an earlier one."""
    for tree in trees:
        seen = set[tuple[Basis, ...]]()
        for symmetry in SYMMETRIES:
            if recipe := recipe_of(members, View(tree, symmetry), of, n):
                readings = tuple(reading for reading, _ in recipe.allowances)
                if readings not in seen:
                    seen |= {readings, tuple(map(recipe.view.mirrored, readings))}
                    yield recipe


def recipe_in_order(members: Members, order: Order) -> Recipe | None:
    """Specify the rule in the one view whose rows come in this order."""
    return recipe_of(members, _lex_view(members) if order.prefix else View(TreeKind.INSERTION))


def _lex_view(members: Members) -> View:
    return View(TreeKind.INVOLUTION if members.are_involutions else TreeKind.PREFIX)


def ruled_part(members: Members, n: int) -> Members:
    """Return the smallest superset of these members that the rule of `lex` can list."""
    view, basis = _lex_view(members), members.basis
    if basis is None:
        return members.restricted_to(())
    if view.tree == TreeKind.INVOLUTION:
        basis = up_to_length(classical_part(basis), LONGEST_PATTERN)
    tree = [each for each in members.only if each.is_involution]
    ruled: list[Restriction] = []
    for restriction in members.only:
        # If a rule cannot track a restriction, track its consequences. Without them, a filter would
        # never reach the first row that is a single cycle.
        for choices in [restriction], restriction.consequences(n):
            found = [each for each in choices if recipe_of(Members((), (*tree, each)), view)]
            ruled += found
            if found:
                break
    return Members(basis, tuple(dict.fromkeys(ruled)))
