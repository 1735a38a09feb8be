"""Expands an equation into terms, given the first few."""

from collections.abc import Sequence
from typing import Any

from ..._runtime.extras import require_extra

MOST_TERMS = 10_001
_Lines = Sequence[Sequence[int]]


def load_flint() -> Any:
    return require_extra("flint", "formula")


def by_recurrence(coefficients: _Lines, first_terms: Sequence[int], count: int) -> list[int]:
    """Expand a recurrence, given the terms past every zero of its leading coefficient."""
    terms = list(first_terms[:count])
    leading, *others = (load_flint().fmpz_poly(list(line)) for line in coefficients)
    for n in range(len(terms), count):
        earlier = sum(int(polynomial(n)) * terms[n - i] for i, polynomial in enumerate(others, 1))
        term, remainder = divmod(-earlier, int(leading(n)))
        if remainder:
            raise _no_integer(n)
        terms.append(term)
    return terms


def by_equation(coefficients: _Lines, first_terms: Sequence[int], count: int) -> list[int]:
    """Expand by Newton's method. If ∂P/∂F has order v, v + 1 terms choose the branch."""
    flint, known, order = load_flint(), len(first_terms), len(first_terms) - 1
    series = flint.fmpq_poly(list(first_terms))
    while known < count:
        goal = min(2 * known - order, count)
        value = evaluated(coefficients, series, goal + order).right_shift(order)
        slope = evaluated(derivative(coefficients), series, goal + order).right_shift(order)
        series, known = series - value.mul_low(_reciprocal(slope, goal), goal), goal
    terms = [series[n] for n in range(count)]
    if series.denom() != 1 and (fractions := [n for n in range(count) if terms[n].q != 1]):
        raise _no_integer(fractions[0])
    return [int(term.p) for term in terms]


def evaluated(coefficients: _Lines, series: Any, count: int) -> Any:
    """Evaluate P(x, F) to `count` terms."""
    polynomial = load_flint().fmpq_poly
    value = polynomial()
    for line in reversed(coefficients):
        value = value.mul_low(series, count) + polynomial(list(line[:count]))
    return value


def derivative(coefficients: _Lines) -> _Lines:
    return [[i * c for c in line] for i, line in enumerate(coefficients) if i]


def _reciprocal(series: Any, count: int) -> Any:
    """Invert a series. Flint's own take their precision from a setting that threads share."""
    inverse, known = load_flint().fmpq_poly([1 / series[0]]), 1
    while known < count:
        known = min(2 * known, count)
        inverse = inverse.mul_low(2 - series.mul_low(inverse, known), known)
    return inverse


def _no_integer(n: int) -> ValueError:
    return ValueError(f"the conjecture fails: its term for n = {n} is no integer")
