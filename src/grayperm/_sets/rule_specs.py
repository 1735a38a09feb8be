"""Finds the rules that can be derived for a set: a view, with totals for its restrictions."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from .._patterns.basis import classical_part, is_classical, up_to_length
from .._patterns.constraints import Constraints
from .._patterns.mesh import Basis, in_order
from .._patterns.symmetry import SYMMETRIES
from .._runtime import costs
from .._trees.rules.deriving.clauses import Literal
from .._trees.rules.deriving.marks import CappedSum, Constrained, Tracker
from .._trees.rules.deriving.rule_spec import RuleSpec
from .._trees.rules.stepping.threats import LONGEST_PATTERN, LONGEST_WEIGHTED, MOST_ALLOWED
from .._trees.rules.trees import INSERTION, INVOLUTION, PREFIX
from .._trees.tree_kind import TreeKind, View
from .bounds import Restriction
from .members import Members, Only
from .orders import OrderSpec
from .statistics.named import one_each
from .statistics.quantities import Quantity

_LARGEST_TOTAL = 1 << 22  # a total must fit the bits above its mark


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


class _Untrackable(Exception):
    pass


class _Total(NamedTuple):
    """A total that a rule tracks: by an accumulator or a tracker, or of occurrences."""

    quantity: Quantity | None
    patterns: Basis = ()
    apart: int = 0  # in an insertion tree each bound has a label of its own
    tracker: Tracker | None = None

    @property
    def is_a_sum(self) -> bool:
        return self.quantity is not None or self.tracker is not None


_Literal: TypeAlias = tuple[_Total, int, bool]  # a Literal whose total has no number yet
_Clause: TypeAlias = list[list[_Literal]]


def with_totals(
    basis: Basis, only: Only, view: View, of: Sequence[Quantity], n: int
) -> RuleSpec | None:
    try:
        return _rule_spec(basis, only, view, of, n)
    except _Untrackable:
        return None


def _rule_spec(basis: Basis, only: Only, view: View, of: Sequence[Quantity], n: int) -> RuleSpec:
    clauses, avoided = _clauses(basis, only, view)
    wanted = [each.accumulator(*view) or _as_totals(each, view, n) for each in of]
    asked = [pair for each in wanted if isinstance(each, list) for pair in each]
    caps: dict[_Total, int] = {}
    for total, value in asked + [each[:2] for c in clauses for term in c for each in term]:
        caps[total] = max(value, caps.get(total, 0))

    # The first label gives the choices, so it must stay alive for as long as its node does.
    first = None if avoided else _never_passed(caps, clauses, asked)
    if first is None and (avoided or not caps or not view.tree.has_sites):
        first = _Total(None, avoided, -1)
        caps[first] = 1
    if first is not None and _below(first, caps[first]) not in clauses:
        clauses.append(_below(first, caps[first]))

    totals = sorted(caps, key=lambda total: (total != first, total.is_a_sum))
    number = {total: at for at, total in enumerate(totals)}
    return RuleSpec(
        view,
        tuple(_allowance(g.patterns, caps[g] - 1, view) for g in totals if not g.is_a_sum),
        tuple(_capped_sum(g, caps[g], view) for g in totals if g.is_a_sum),
        tuple(
            tuple(tuple(Literal(number[g], k, way) for g, k, way in term) for term in c)
            for c in clauses
        ),
        tuple([number[g] for g, _ in each] if isinstance(each, list) else each for each in wanted),
    )


def _clauses(basis: Basis, only: Only, view: View) -> tuple[list[_Clause], Basis]:
    """Return the clauses and the basis.

    A clause that only forbids patterns joins the basis. Constraints that must hold share a mark.
    """
    clauses, avoided, sources = [], set(basis), list[Callable[[int], Constraints]]()
    for restriction in (each for each in only if not each.is_involution):
        unread = (term for bound in restriction.bounds for term in bound.terms())
        terms = [[_literal(*each, view) for each in term] for term in unread]
        for clause in [[[literal]] for literal in terms[0]] if len(terms) == 1 else [terms]:
            total = clause[0][0][0]
            if total.patterns and clause == _below(total, 1):
                avoided.update(total.patterns)
            elif isinstance(total.tracker, Constrained) and clause == _below(total, 1):
                sources += total.tracker.sources
            else:
                clauses.append(clause)
    if sources:
        clauses.append(_below(_Total(None, tracker=Constrained(tuple(sources))), 1))
    return clauses, in_order(list(avoided))


def _below(total: _Total, value: int) -> _Clause:
    return [[(total, value, False)]]


def _never_passed(
    caps: dict[_Total, int], clauses: list[_Clause], asked: list[tuple[_Total, int]]
) -> _Total | None:
    """Return a total of occurrences that no member takes to its cap, if there is one."""
    for total, cap in caps.items():
        if total.patterns and (
            _below(total, cap) in clauses or (cap > 1 and (total, cap) in asked)
        ):
            return total
    return None


def _literal(quantity: Quantity, value: int, is_reached: bool, view: View) -> _Literal:
    is_insertion = view.tree.has_sites
    if is_insertion and (is_reached or not value):
        raise _Untrackable
    if quantity.accumulator(*view) and value < _LARGEST_TOTAL:
        return _Total(quantity, (), value * is_insertion), value, is_reached
    if view.tree is PREFIX and 0 < value < _LARGEST_TOTAL:
        if (tracker := quantity.tracker(view.symmetry)) is not None:
            return _Total(quantity, tracker=tracker), value, is_reached
        if source := quantity.constraints_below(value, view.symmetry):
            return _Total(None, tracker=Constrained((source,))), 1, is_reached
    witnesses = quantity.witnesses(value) if value else None
    if witnesses is None or (is_insertion and not is_classical(witnesses[0])):
        raise _Untrackable
    patterns, times = witnesses
    return _Total(None, patterns, times * is_insertion), times, is_reached


def _as_totals(quantity: Quantity, view: View, n: int) -> list[tuple[_Total, int]]:
    """Return totals that add up to a quantity, each with its cap."""
    if view.tree is PREFIX and (tracker := quantity.tracker(view.symmetry)) is not None:
        return [(_Total(quantity, tracker=tracker), quantity.values(n).stop)]
    if (parts := quantity.in_patterns(n)) is None:
        raise _Untrackable
    return [(_Total(None, patterns), cap) for patterns, cap in parts]


def _allowance(patterns: Basis, most: int, view: View) -> tuple[Basis, int]:
    longest, oriented = max(map(len, patterns), default=0), view.oriented(patterns)
    has_weights = view.tree.counts_occurrences and longest <= LONGEST_WEIGHTED
    if oriented is None or longest > costs.LONGEST_DERIVED or most > MOST_ALLOWED * has_weights:
        raise _Untrackable
    return oriented, most


def _capped_sum(total: _Total, cap: int, view: View) -> CappedSum:
    quantity = total.quantity
    accumulator = total.tracker or (quantity.accumulator(*view) if quantity else None)
    assert accumulator
    return CappedSum(accumulator, cap, quantity.most_gain if quantity else one_each)
