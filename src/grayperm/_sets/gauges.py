"""Turns restrictions into the gauges and the clauses of one view, if it can read them all."""

from collections.abc import Sequence
from typing import NamedTuple

from .._patterns.basis import is_classical
from .._patterns.mesh import Basis, in_order
from .._rules.clauses import Clauses, Literal
from .._rules.marks import Tally
from .._rules.threats import LONGEST_WEIGHTED, MOST_ALLOWED
from .._rules.views import View
from .._runtime import costs
from .._statistics.quantities import Quantity
from .._trees.readers import Reader, TreeKind
from .members import Only

_LARGEST_TALLY = 1 << 22  # of the bits above a mark


class _Unreadable(Exception):
    pass


class _Gauge(NamedTuple):
    """Of a quantity that has a reader, or of patterns."""

    quantity: Quantity | None
    patterns: Basis = ()
    apart: int = 0  # in an insertion tree each bound has a label of its own


class Gauges(NamedTuple):
    """As a Recipe has them."""

    allowances: tuple[tuple[Basis, int], ...]
    tallies: tuple[Tally, ...]
    clauses: Clauses
    readings: tuple[Reader | list[int], ...]


def gauges_of(
    basis: Basis, only: Only, view: View, of: Sequence[Quantity], n: int
) -> Gauges | None:
    try:
        return _gauges(basis, only, view, of, n)
    except _Unreadable:
        return None


def _gauges(basis: Basis, only: Only, view: View, of: Sequence[Quantity], n: int) -> Gauges:
    clauses, avoided = [], set(basis)
    for restriction in (each for each in only if not each.is_involution):
        terms = [
            [_literal(*each, view) for each in term]
            for b in restriction.bounds
            for term in b.terms()
        ]
        for clause in [[[literal]] for literal in terms[0]] if len(terms) == 1 else [terms]:
            gauge, value, is_reached = clause[0][0]
            if len(clause) == 1 and gauge.patterns and value == 1 and not is_reached:
                avoided.update(gauge.patterns)
            else:
                clauses.append(clause)
    seen = [quantity.image(view.symmetry.undone()) for quantity in of]
    wanted = [
        q.reader(view.tree) or _in_patterns(each, n) for q, each in zip(seen, of, strict=True)
    ]

    caps: dict[_Gauge, int] = {}
    asked = [pair for each in wanted if isinstance(each, list) for pair in each]
    for gauge, value in asked + [each[:2] for c in clauses for term in c for each in term]:
        caps[gauge] = max(value, caps.get(gauge, 0))
    # The first label gives the choices, so it must be one that no living node outlives.
    lasting = (
        g
        for g, cap in caps.items()
        if [[(g, cap, False)]] in clauses or (cap > 1 and (g, cap) in asked)
    )
    first = next((gauge for gauge in lasting if gauge.patterns and not avoided), None)
    if first is None and (avoided or not caps or view.tree != TreeKind.INSERTION):
        first = _Gauge(None, in_order(list(avoided)), -1)
        caps[first] = 1
    if first is not None and [[(first, caps[first], False)]] not in clauses:
        clauses.append([[(first, caps[first], False)]])
    gauges = sorted(caps, key=lambda gauge: (gauge != first, gauge.quantity is not None))
    number = {gauge: at for at, gauge in enumerate(gauges)}
    return Gauges(
        tuple(_allowance(g.patterns, caps[g] - 1, view) for g in gauges if g.quantity is None),
        tuple(_tally(g.quantity, caps[g], view) for g in gauges if g.quantity is not None),
        tuple(
            tuple(tuple(Literal(number[g], k, way) for g, k, way in term) for term in c)
            for c in clauses
        ),
        tuple([number[g] for g, _ in each] if isinstance(each, list) else each for each in wanted),
    )


def _literal(
    quantity: Quantity, value: int, is_reached: bool, view: View
) -> tuple[_Gauge, int, bool]:
    seen, is_insertion = quantity.image(view.symmetry.undone()), view.tree == TreeKind.INSERTION
    if seen.reader(view.tree) and value < _LARGEST_TALLY:
        return _Gauge(seen), value, is_reached
    witnesses = quantity.witnesses(value) if value else None
    if witnesses is None or (is_insertion and (is_reached or not is_classical(witnesses[0]))):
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
    reader = quantity.reader(view.tree)
    assert reader
    return Tally(reader, cap, quantity.most_gain)
