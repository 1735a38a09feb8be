"""Conditions, as a rule sees them: whether some gauges have reached some values.

A gauge counts the occurrences of patterns, or adds up a statistic. It never falls along a path, so
each node knows bounds on where it will end.
"""

from collections.abc import Sequence
from functools import reduce
from operator import and_, or_
from typing import Any, NamedTuple, TypeAlias


class Literal(NamedTuple):
    gauge: int
    value: int
    is_reached: bool


# Each clause must have a term whose literals all hold.
Clauses: TypeAlias = tuple[tuple[tuple[Literal, ...], ...], ...]


def may_hold(clauses: Clauses, lows: Sequence[Any], highs: Sequence[Any]) -> Any:
    """For arrays or numbers that bound each gauge. Where they meet, this is exact."""

    def may(literal: Literal) -> Any:
        gauge, value, is_reached = literal
        return highs[gauge] >= value if is_reached else lows[gauge] < value

    terms = ((reduce(and_, map(may, term), True) for term in clause) for clause in clauses)
    return reduce(and_, (reduce(or_, each, False) for each in terms), True)
