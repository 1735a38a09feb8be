"""What follows from an equation: its terms, given the first few, and their growth rate."""

import math
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from ..._runtime.extras import require_extra

MOST_TERMS = 10_001
_Lines: TypeAlias = Sequence[Sequence[int]]
_Terms: TypeAlias = Callable[[int], list[int]]
_STRIDES = 360, 840, 2400  # each has many divisors, in case terms are periodically 0
_WINDOW = 60  # among this many terms, one has the full size
_CLEARLY = 10  # the chosen rate must be this many times nearer than any other
_NEAR = 0.1  # the tolerance in the logarithm, for factors such as exp(√n)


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


def growth_of_a_quotient(coefficients: _Lines) -> float:
    above, below = (load_flint().fmpz_poly(list(line)) for line in coefficients)
    return max(_rates((below // below.gcd(above)).coeffs()), default=0.0)


def growth_of_an_equation(coefficients: _Lines, terms: _Terms) -> float:
    """Return the rate. A branch is singular only where it meets another, or goes to infinity."""
    ring = load_flint().fmpz_mpoly_ctx.get(("F", "x"))
    cells = {(i, j): c for i, line in enumerate(coefficients) for j, c in enumerate(line) if c}
    polynomial = ring.from_dict(cells)
    found = polynomial.resultant(polynomial.derivative("F"), "F").to_dict()
    degree = max((j for _, j in found), default=0)
    return _chosen(_rates([found.get((0, j), 0) for j in range(degree + 1)]), terms, 0)


def growth_of_a_recurrence(coefficients: _Lines, terms: _Terms) -> float:
    """Read the rate off the highest power of n. If a(n) lacks it, factorials may arise."""
    degree = max(j for line in coefficients for j, c in enumerate(line) if c)
    highest = [line[degree] if degree < len(line) else 0 for line in coefficients]
    return _chosen(_rates(highest), terms, 0 if highest[0] else 1 / len(coefficients))


def _rates(coefficients: Sequence[Any]) -> list[float]:
    """Return 1 / |x| for each nonzero root x of a polynomial."""
    roots = load_flint().fmpz_poly(list(coefficients)[::-1]).complex_roots()
    sizes = sorted(math.hypot(float(root.real), float(root.imag)) for root, _ in roots)
    pairs = zip(sizes, [0.0, *sizes], strict=False)
    return [size for size, smaller in pairs if not math.isclose(size, smaller, rel_tol=1e-12)]


def _chosen(rates: list[float], terms: _Terms, least_power: float) -> float:
    """Choose the rate that fits the terms. The others belong to the equation's other solutions.

    Unless `least_power` is 0, they may instead grow as that power of n!, or a higher one.
    """
    for stride in _STRIDES:
        found = terms(4 * stride)
        if not any(found[stride:]):
            return 0.0
        seen = _logarithm_of_the_rate(found, stride)
        drift = seen - _logarithm_of_the_rate(found, stride // 2)
        if least_power and drift > least_power * math.log(2) / 2:
            return math.inf
        misses = sorted((abs(math.log(rate) - seen), rate) for rate in rates)
        (miss, rate), (next_miss, _), *_ = [*misses, (math.inf, 0), (math.inf, 0)]
        if miss < _NEAR and _CLEARLY * miss < next_miss:
            return rate
    raise ValueError(f"{len(found):,} terms do not show which rate is theirs, of {rates}")


def _logarithm_of_the_rate(terms: list[int], stride: int) -> float:
    """Estimate the logarithm of the rate. Three doubling lengths cancel any factor C n^a."""
    ends = stride + 1, 2 * stride + 1, 4 * stride + 1
    near, middle, far = (math.log(max(1, *map(abs, terms[end - _WINDOW : end]))) for end in ends)
    return (far - 2 * middle + near) / stride
