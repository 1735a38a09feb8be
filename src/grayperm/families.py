"""Families of bases: the three of section 4.1, for p >= 2, and partially ordered patterns."""

from collections.abc import Iterable, Sequence
from itertools import permutations
from math import factorial

from ._patterns.basis import classical_part, parse_basis
from ._patterns.notation.notations import MAX_PATTERN_LENGTH, MAX_PATTERNS
from ._patterns.notation.partial_orders import extensions
from ._runtime.checks import integer, show
from ._runtime.types import Classical

__all__ = ["a", "b", "c", "pop"]


def a(p: int) -> Classical:
    """{321, (p+1) 1 2 ... p}."""
    p = _parameter(p)
    return classical_part(parse_basis([(3, 2, 1), (p + 1, *range(1, p + 1))]))


def b(p: int) -> Classical:
    """{321, 3412, (p+1) 1 2 ... p}."""
    return classical_part(parse_basis([*a(p), (3, 4, 1, 2)]))


def c(p: int) -> Classical:
    """The (p-1)! patterns (p+1) τ p, for τ of length p - 1."""
    p = _parameter(p)
    if factorial(p - 1) > MAX_PATTERNS:
        raise ValueError(
            f"p = {p} gives more than the {MAX_PATTERNS:,} patterns that a basis may have; "
            f"use Succession(lambda i, k: min(i + {p - 1}, k + 1)), which is the same class"
        )
    return tuple((p + 1, *tau, p) for tau in permutations(range(1, p)))


def pop(k: int, relations: Iterable[Sequence[int]]) -> Classical:
    """The patterns of length k whose entry at position i exceeds that at j, for each (i, j).

    Positions count from 1. A longer relation is a falling chain.
    """
    return tuple(extensions(k, relations))


def _parameter(value: int) -> int:
    p = integer(value, "p", least=2)
    if p >= MAX_PATTERN_LENGTH:
        raise ValueError(f"p must be less than {MAX_PATTERN_LENGTH}, not {show(p)}")
    return p
