"""Finds an equation as a vector in the null space of a matrix of terms.

The search is modulo one prime, and only what it finds is solved exactly. An equation must have
MARGIN more conditions than it has freedom, and then hold on HELD_OUT terms that it has not seen.
"""

import hashlib
import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from functools import cache, reduce
from operator import mul
from typing import Any

from .expansions import derivative, evaluated, load_flint
from .formula import Coefficients, Formula, Kind

MARGIN = 5
HELD_OUT = 3
MOST_FITTED = 320  # terms past this many only check the result
_FIRST_FITTED = 40
_DEGREES: dict[Kind, range] = {
    "rational": range(1, 2),
    "algebraic": range(2, 17),
    "recurrence": range(1, 25),
}


def simplest(terms: list[int], kinds: Iterable[Kind] = tuple(_DEGREES)) -> Formula | None:
    for kind in kinds:
        for fitted in _more_and_more(len(terms)):
            for coefficients in _solutions(kind, terms[:fitted]):
                complete = _as_recurrence if kind == "recurrence" else _as_equation
                formula = complete(kind, coefficients, terms)
                if formula and _gives(formula, terms):
                    return formula
    return None


def _more_and_more(count: int) -> Iterator[int]:
    fitted = _FIRST_FITTED
    while fitted < min(count, MOST_FITTED):
        yield fitted
        fitted *= 2
    yield min(count, MOST_FITTED)


def _gives(formula: Formula, terms: list[int]) -> bool:
    try:
        return formula.terms(len(terms) - 1) == terms
    except ValueError:
        return False


def _prime_for(terms: list[int]) -> int:
    """Choose a prime by a hash of the terms. A fixed one would fail on some sequences."""
    digest = hashlib.sha256(" ".join(map(hex, terms)).encode()).digest()
    candidates = range(1 << 60 | int.from_bytes(digest[:7]) | 1, 1 << 62, 2)
    return next(number for number in candidates if load_flint().fmpz(number).is_probable_prime())


def _solutions(kind: Kind, terms: list[int]) -> Iterator[Coefficients]:
    """Yield the coefficients of each equation of a kind that fits, the lowest degree first."""
    flint = load_flint()
    prime = _prime_for(terms)
    residues = [term % prime for term in terms]
    for degree in _DEGREES[kind]:
        conditions = len(terms) - (degree if kind == "recurrence" else 0)
        widest = (conditions - HELD_OUT - MARGIN + 1) // (degree + 1)
        if widest < 1:
            return
        columns = _columns(kind, residues, degree, prime)

        def nullity(width: int, rows: int, columns: Any = columns) -> int:
            matrix = flint.nmod_mat([column[:rows] for column in columns(width)], prime)
            return int(matrix.nrows() - matrix.rank())

        fitted = conditions - HELD_OUT
        if not nullity(widest, fitted):
            continue
        enough = 2  # a narrow matrix is far less work
        while enough < widest and not nullity(enough, fitted):
            enough *= 2
        widths = range(min(enough, widest))
        width = bisect_left(widths, 1, enough // 2, key=lambda width: nullity(width, fitted))
        if nullity(width, fitted) == nullity(width, conditions) == 1:
            exact = _columns(kind, terms, degree, None)(width)
            matrix = flint.fmpz_mat([column[:fitted] for column in exact]).transpose()
            basis, found = matrix.nullspace()
            vector = [int(basis[at, 0]) for at in range(len(exact))]
            if found and (kind == "rational" or _is_overdetermined(exact, vector)):
                yield _normal([vector[at : at + width] for at in range(0, len(vector), width)])


def _columns(
    kind: Kind, terms: list[int], degree: int, prime: int | None
) -> Callable[[int], list[list[int]]]:
    """Return a function from the number of powers of x or n to each unknown's column."""
    count, flint = len(terms), load_flint()
    if kind == "recurrence":
        of_n = cache(lambda j: [pow(n, j, prime) for n in range(degree, count)])
        return lambda width: [
            list(map(mul, of_n(j), terms[degree - i :]))
            for i in range(degree + 1)
            for j in range(width)
        ]
    series = flint.nmod_poly(terms, prime) if prime else flint.fmpz_poly(terms)
    powers = [[1] + [0] * (count - 1)]
    for i in range(1, degree + 1):
        power = series.pow_trunc(i, count)
        powers.append([int(power[n]) for n in range(count)])
    return lambda width: [[0] * j + power[: count - j] for power in powers for j in range(width)]


def _is_overdetermined(columns: list[list[int]], vector: list[int]) -> bool:
    """Return whether enough conditions test the solution. One that reads 0 = 0 does not count."""
    used = [column for column, coefficient in zip(columns, vector, strict=True) if coefficient]
    tested = list(map(any, zip(*used, strict=True)))
    return sum(tested[:-HELD_OUT]) >= len(used) - 1 + MARGIN and any(tested[-HELD_OUT:])


def _normal(lines: list[list[int]]) -> Coefficients:
    common = math.gcd(*(c for line in lines for c in line))
    width = max(j + 1 for line in lines for j, c in enumerate(line) if c)
    return tuple(tuple(c // common for c in (line + [0] * width)[:width]) for line in lines)


def _negated(coefficients: Coefficients) -> Coefficients:
    return tuple(tuple(-c for c in line) for line in coefficients)


def _as_equation(kind: Kind, coefficients: Coefficients, terms: list[int]) -> Formula | None:
    if not any(coefficients[-1]):
        return None
    if next(filter(None, coefficients[-1])) < 0:
        coefficients = _negated(coefficients)
    slope = evaluated(derivative(coefficients), load_flint().fmpq_poly(terms), len(terms))
    order = next((n for n in range(len(terms)) if slope[n]), len(terms))
    if 2 * order + MARGIN + HELD_OUT > len(terms):  # the terms that choose the branch test nothing
        return None
    return Formula(kind, coefficients, False, len(terms) - 1, 0, tuple(terms[: order + 1]))


def _as_recurrence(kind: Kind, coefficients: Coefficients, terms: list[int]) -> Formula | None:
    """Make a recurrence. Removing a factor of all coefficients only delays its start."""
    polynomials = [load_flint().fmpz_poly(list(line)) for line in coefficients]
    if not (polynomials[0] and polynomials[-1]):
        return None
    common = reduce(lambda a, b: a.gcd(b), polynomials)
    polynomials = [polynomial // common for polynomial in polynomials]
    start = max([len(polynomials) - 1, *(int(root) + 1 for root, _ in common.roots())])
    open_terms = max([start, *(int(root) + 1 for root, _ in polynomials[0].roots())])
    if open_terms + MARGIN + HELD_OUT > len(terms):
        return None
    coefficients = _normal([list(map(int, polynomial.coeffs())) for polynomial in polynomials])
    if polynomials[0].coeffs()[-1] < 0:
        coefficients = _negated(coefficients)
    return Formula(kind, coefficients, False, len(terms) - 1, start, tuple(terms[:open_terms]))
