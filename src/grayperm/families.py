"""Families of bases: the three of section 4.1, for p >= 2, and partially ordered patterns."""

from collections.abc import Iterable
from itertools import permutations
from math import factorial
from typing import SupportsIndex

from ._patterns.basis import classical_part, parse_basis
from ._patterns.notation.notations import MAX_PATTERN_LENGTH, MAX_PATTERNS
from ._patterns.notation.partial_orders import partial_order
from ._runtime.checks import integer, show
from ._runtime.types import ArrayLike, Classical

__all__ = ["a", "b", "c", "pop"]


def a(p: SupportsIndex) -> Classical:
    """Return the basis of 321 and (p+1) 1 2 ... p.

    Parameters
    ----------
    p : int
        The parameter of the family, at least 2.

    Returns
    -------
    tuple of tuple of int
        The basis, as sorted 1-based patterns.

    See Also
    --------
    b : The same, with 3412.

    Examples
    --------
    >>> import grayperm as gp
    >>> gp.families.a(4)
    ((3, 2, 1), (5, 1, 2, 3, 4))
    """
    p = _parameter(p)
    return classical_part(parse_basis([(3, 2, 1), (p + 1, *range(1, p + 1))]))


def b(p: SupportsIndex) -> Classical:
    """Return the basis of 321, 3412 and (p+1) 1 2 ... p.

    Parameters
    ----------
    p : int
        The parameter of the family, at least 2.

    Returns
    -------
    tuple of tuple of int
        The basis, as sorted 1-based patterns.

    See Also
    --------
    a : The same, without 3412.

    Examples
    --------
    >>> import grayperm as gp
    >>> gp.families.b(3)
    ((3, 2, 1), (3, 4, 1, 2), (4, 1, 2, 3))
    """
    return classical_part(parse_basis([*a(p), (3, 4, 1, 2)]))


def c(p: SupportsIndex) -> Classical:
    """Return the basis of the patterns (p+1) τ p, for every τ of length p - 1.

    Parameters
    ----------
    p : int
        The parameter of the family, from 2 to 9.

    Returns
    -------
    tuple of tuple of int
        The basis, as sorted 1-based patterns.

    See Also
    --------
    grayperm.Succession : Gives the class for a larger p.

    Examples
    --------
    >>> import grayperm as gp
    >>> gp.families.c(3)
    ((4, 1, 2, 3), (4, 2, 1, 3))
    """
    p = _parameter(p)
    if factorial(p - 1) > MAX_PATTERNS:
        raise ValueError(
            f"p = {p} gives more than the {MAX_PATTERNS:,} patterns that a basis may have; "
            f"use Succession(lambda i, k: min(i + {p - 1}, k + 1)), which is the same class"
        )
    return tuple((p + 1, *tau, p) for tau in permutations(range(1, p)))


def pop(k: SupportsIndex, relations: Iterable[Iterable[SupportsIndex]] | ArrayLike) -> Classical:
    """Return the classical patterns that make up a partially ordered pattern.

    Parameters
    ----------
    k : int
        The length of the patterns.
    relations : iterable of tuple of int
        For a pair (i, j), the entry at position i exceeds that at j. Positions count from 1. A
        longer tuple is a falling chain.

    Returns
    -------
    tuple of tuple of int
        The basis, as sorted 1-based patterns.

    See Also
    --------
    grayperm.Mesh : Another kind of pattern.

    Examples
    --------
    >>> import grayperm as gp
    >>> gp.families.pop(3, [(1, 3)])
    ((2, 3, 1), (3, 1, 2), (3, 2, 1))
    """
    return tuple(partial_order(k, relations).extensions())


def _parameter(value: object) -> int:
    p = integer(value, "p", least=2)
    if p >= MAX_PATTERN_LENGTH:
        raise ValueError(f"p must be less than {MAX_PATTERN_LENGTH}, not {show(p)}")
    return p
