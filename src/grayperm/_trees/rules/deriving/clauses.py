"""Conditions as a rule sees them: whether certain totals have reached certain values.

A total counts the occurrences of patterns, or adds up a statistic. It never falls along a path, so
each node has a lower and an upper bound on its final value.
"""

from collections.abc import Sequence
from functools import reduce
from operator import and_, or_
from typing import Any, NamedTuple, TypeAlias


class Literal(NamedTuple):
    total: int
    value: int
    is_reached: bool


# A row meets these if every clause has a term whose literals all hold.
Clauses: TypeAlias = tuple[tuple[tuple[Literal, ...], ...], ...]


def may_hold(clauses: Clauses, lows: Sequence[Any], highs: Sequence[Any]) -> Any:
    """Return whether the clauses can hold, given bounds on each total; exact if they meet."""

    def may(literal: Literal) -> Any:
        total, value, is_reached = literal
        return highs[total] >= value if is_reached else lows[total] < value

    terms = ((reduce(and_, map(may, term), True) for term in clause) for clause in clauses)
    return reduce(and_, (reduce(or_, each, False) for each in terms), True)
