"""Finds the rules that can be derived for a set: a view, with totals for its restrictions."""

from collections.abc import Iterable, Iterator, Sequence

from .._patterns.basis import classical_part, up_to_length
from .._patterns.symmetry import SYMMETRIES
from .._trees.rules.deriving.rule_spec import RuleSpec
from .._trees.rules.deriving.views import View
from .._trees.rules.stepping.boxes import LONGEST_PATTERN
from .._trees.rules.trees import INSERTION, INVOLUTION, PREFIX
from .._trees.tree_kind import TreeKind
from .bounds import Restriction
from .members import Members
from .orders import OrderSpec
from .statistics.quantities import Quantity
from .totals import with_totals


def rule_spec_of(
    members: Members, view: View, of: Sequence[Quantity] = (), n: int = 0
) -> RuleSpec | None:
    """Specify the rule in a view, if that can track the restrictions, and `of` up to length n."""
    if members.basis is None or view.tree.lists_involutions != members.are_involutions:
        return None
    if not (members.only or of):
        oriented = view.oriented(members.basis)
        return None if oriented is None else RuleSpec(view, ((oriented, 0),))
    return with_totals(members.basis, members.only, view, of, n)


def rule_specs(
    members: Members, trees: Iterable[TreeKind], of: Sequence[Quantity] = (), n: int = 0
) -> Iterator[RuleSpec]:
    """Yield the set's rules in some trees, leaving out those that mirror an earlier one."""
    for tree in trees:
        seen = set[object]()
        for symmetry in SYMMETRIES:
            if spec := rule_spec_of(members, View(tree, symmetry), of, n):
                bases = tuple(oriented for oriented, _ in spec.allowances)
                if (bases, spec.trackers) not in seen:
                    mirrored = bases if spec.trackers else tuple(map(tree.mirror.of_basis, bases))
                    seen |= {(bases, spec.trackers), (mirrored, spec.trackers)}
                    yield spec


def rule_spec_in_order(members: Members, order: OrderSpec) -> RuleSpec | None:
    """Specify the rule in the one view whose rows come in this order."""
    return rule_spec_of(members, _lex_view(members) if order.prefix else View(INSERTION))


def _lex_view(members: Members) -> View:
    return View(INVOLUTION if members.are_involutions else PREFIX)


def ruled_superset(members: Members, n: int) -> Members:
    """Return the smallest superset of these members that the rule of `lex` can list."""
    view, basis = _lex_view(members), members.basis
    if basis is None:
        return members.restricted_to(())
    if view.tree.lists_involutions:
        basis = up_to_length(classical_part(basis), LONGEST_PATTERN)
    tree = [each for each in members.only if each.is_involution]
    ruled: list[Restriction] = []
    for restriction in members.only:
        # If a rule cannot track a restriction, track its consequences. Without them, a filter would
        # never reach the first row that is a single cycle.
        for choices in [restriction], restriction.consequences(n):
            found = [each for each in choices if rule_spec_of(Members((), (*tree, each)), view)]
            ruled += found
            if found:
                break
    return Members(basis, tuple(dict.fromkeys(ruled)))
