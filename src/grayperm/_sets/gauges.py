"""Turns restrictions into the totals and clauses of a rule, if its view can track them all."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from .._patterns.basis import is_classical
from .._patterns.mesh import Basis, in_order
from .._rules.deriving.clauses import Literal
from .._rules.deriving.marks import Tally
from .._rules.deriving.recipe import Recipe
from .._rules.deriving.views import View
from .._rules.stepping.threats import LONGEST_WEIGHTED, MOST_ALLOWED
from .._runtime import costs
from .._statistics.quantities import Quantity
from .._trees.tree_kind import TreeKind
from .members import Only

_LARGEST_TALLY = 1 << 22  # a total must fit the bits above its mark


class _Unreadable(Exception):
    pass


class _Gauge(NamedTuple):
    """A total that a rule tracks: of a quantity with an accumulator, or of occurrences of patterns.
    """

    quantity: Quantity | None
    patterns: Basis = ()
    apart: int = 0  # in an insertion tree each bound has a label of its own


_Literal: TypeAlias = tuple[_Gauge, int, bool]  # a Literal whose total has no number yet
_Clause: TypeAlias = list[list[_Literal]]


def with_gauges(
    basis: Basis, only: Only, view: View, of: Sequence[Quantity], n: int
) -> Recipe | None:
    try:
        return _recipe(basis, only, view, of, n)
    except _Unreadable:
        return None


def _recipe(basis: Basis, only: Only, view: View, of: Sequence[Quantity], n: int) -> Recipe:
    clauses, avoided = _clauses(basis, only, view)
    wanted = [each.reader(*view) or _in_patterns(each, n) for each in of]
    asked = [pair for each in wanted if isinstance(each, list) for pair in each]
    caps: dict[_Gauge, int] = {}
    for gauge, value in asked + [each[:2] for c in clauses for term in c for each in term]:
        caps[gauge] = max(value, caps.get(gauge, 0))

    # The first label gives the choices, so it must stay alive for as long as its node does.
    first = None if avoided else _never_passed(caps, clauses, asked)
    if first is None and (avoided or not caps or view.tree != TreeKind.INSERTION):
        first = _Gauge(None, avoided, -1)
        caps[first] = 1
    if first is not None and _below(first, caps[first]) not in clauses:
        clauses.append(_below(first, caps[first]))

    gauges = sorted(caps, key=lambda gauge: (gauge != first, gauge.quantity is not None))
    number = {gauge: at for at, gauge in enumerate(gauges)}
    return Recipe(
        view,
        tuple(_allowance(g.patterns, caps[g] - 1, view) for g in gauges if g.quantity is None),
        tuple(_tally(g.quantity, caps[g], view) for g in gauges if g.quantity is not None),
        tuple(
            tuple(tuple(Literal(number[g], k, way) for g, k, way in term) for term in c)
            for c in clauses
        ),
        tuple([number[g] for g, _ in each] if isinstance(each, list) else each for each in wanted),
    )


def _clauses(basis: Basis, only: Only, view: View) -> tuple[list[_Clause], Basis]:
    """Return the clauses and the basis. A clause that only forbids patterns joins the basis."""
    clauses, avoided = [], set(basis)
    for restriction in (each for each in only if not each.is_involution):
        unread = (term for bound in restriction.bounds for term in bound.terms())
        terms = [[_literal(*each, view) for each in term] for term in unread]
        for clause in [[[literal]] for literal in terms[0]] if len(terms) == 1 else [terms]:
            gauge = clause[0][0][0]
            if gauge.patterns and clause == _below(gauge, 1):
                avoided.update(gauge.patterns)
            else:
                clauses.append(clause)
    return clauses, in_order(list(avoided))


def _below(gauge: _Gauge, value: int) -> _Clause:
    return [[(gauge, value, False)]]


def _never_passed(
    caps: dict[_Gauge, int], clauses: list[_Clause], asked: list[tuple[_Gauge, int]]
) -> _Gauge | None:
    """Return a total of occurrences that no member takes to its cap, if there is one."""
    for gauge, cap in caps.items():
        if gauge.patterns and (
            _below(gauge, cap) in clauses or (cap > 1 and (gauge, cap) in asked)
        ):
            return gauge
    return None


def _literal(quantity: Quantity, value: int, is_reached: bool, view: View) -> _Literal:
    is_insertion = view.tree == TreeKind.INSERTION
    if is_insertion and (is_reached or not value):
        raise _Unreadable
    if quantity.reader(*view) and value < _LARGEST_TALLY:
        return _Gauge(quantity, (), value * is_insertion), value, is_reached
    witnesses = quantity.witnesses(value) if value else None
    if witnesses is None or (is_insertion and not is_classical(witnesses[0])):
        raise _Unreadable
    patterns, times = witnesses
    return _Gauge(None, patterns, times * is_insertion), times, is_reached


def _in_patterns(quantity: Quantity, n: int) -> list[tuple[_Gauge, int]]:
    if (parts := quantity.in_patterns(n)) is None:
        raise _Unreadable
    return [(_Gauge(None, patterns), cap) for patterns, cap in parts]


def _allowance(patterns: Basis, most: int, view: View) -> tuple[Basis, int]:
    longest, reading = max(map(len, patterns), default=0), view.reading(patterns)
    has_weights = view.tree != TreeKind.INVOLUTION and longest <= LONGEST_WEIGHTED
    if reading is None or longest > costs.LONGEST_DERIVED or most > MOST_ALLOWED * has_weights:
        raise _Unreadable
    return reading, most


def _tally(quantity: Quantity, cap: int, view: View) -> Tally:
    reader = quantity.reader(*view)
    assert reader
    return Tally(reader, cap, quantity.most_gain)
