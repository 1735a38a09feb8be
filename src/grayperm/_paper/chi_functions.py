"""The succession functions of section 4.1, by basis. No χ is ever guessed from small n."""

from collections.abc import Callable
from math import factorial
from typing import TypeAlias

from .._patterns.basis import is_classical
from .._patterns.mesh import Basis

Chi: TypeAlias = Callable[[int, int], int]

_BY_TEXT: dict[str, Chi] = {
    "321 312": lambda i, k: 2,
    "321 3412 4123": lambda i, k: 3 if i == 1 else 2,
    "321 3412": lambda i, k: k + 1 if i == 1 else 2,
    "321 4123": lambda i, k: 3 if i == 1 else i,
    "312": lambda i, k: i + 1,
    "321": lambda i, k: k + 1 if i == 1 else i,
    "4321 4312": lambda i, k: k + 1 if i <= 2 else i,
    "4231 4132": lambda i, k: k + 1 if i in (1, k) else i + 1,
    "4123 4213": lambda i, k: k + 1 if i >= k - 1 else i + 2,
    "4321 4231 4312 4132": lambda i, k: k + 1 if i == 1 else max(i, 3),
    "4231 4132 4213 4123": lambda i, k: 3 if i == 1 else i + 1,
}
CLASSES = {
    tuple(sorted(tuple(map(int, word)) for word in text.split())): chi
    for text, chi in _BY_TEXT.items()
}


def every_site(i: int, k: int) -> int:
    """Return χ for the empty basis."""
    return k + 1


def paper_chi(basis: Basis) -> Chi | None:
    if not is_classical(basis):
        return None
    if basis in CLASSES or not basis:
        return CLASSES.get(basis)
    p = len(basis[-1]) - 1
    if p < 4:  # the families' first members are among the classes above
        return None
    staircase = (p + 1, *range(1, p + 1))
    if basis == ((3, 2, 1), staircase):
        return lambda i, k: min(k + 1, p) if i == 1 else i
    if basis == ((3, 2, 1), (3, 4, 1, 2), staircase):
        return lambda i, k: min(k + 1, p) if i == 1 else 2
    if len(basis) == factorial(p - 1) and all(
        len(pattern) == pattern[0] == p + 1 and pattern[-1] == p for pattern in basis
    ):
        return lambda i, k: min(i + p - 1, k + 1)
    return None
