"""A basis in its one normal form, and the properties that decide its orders."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import TypeGuard, TypeVar

import numpy as np

from .._runtime import caches
from .._runtime.types import Classical, Pattern
from .matching.search_steps import avoiding, compile_search, contains
from .mesh import AnyPattern, Basis, Mesh, cells_of, entries_of, format_pattern, in_order
from .notation.notations import EmptyPattern, Shaded
from .notation.parser import parse_patterns

P = TypeVar("P", bound=AnyPattern)


def parse_basis(typed: object) -> Basis:
    return caches.parsed(_reduced, typed)


def _reduced(typed: object) -> Basis:
    """Parse the patterns, and drop those that contain a classical one.

    A mesh pattern makes no other redundant, since its occurrence need not survive in a longer
    permutation.
    """
    patterns = parse_patterns(typed, is_a_basis=True)
    if () in patterns:
        return (EmptyPattern(),)
    kept = _minimal([pattern for pattern in patterns if not isinstance(pattern, Shaded)])
    meshes = {Mesh(p.pattern, p.cells) for p in patterns if isinstance(p, Shaded)}
    needed = [mesh for mesh in meshes if not contains(mesh.pattern, kept)]
    return in_order([*kept, *needed]) if needed else kept


def _by_length(patterns: Iterable[Pattern]) -> Iterator[tuple[int, list[Pattern]]]:
    for length, group in groupby(sorted(set(patterns), key=len), key=len):
        yield length, list(group)


def _minimal(patterns: list[Pattern]) -> Classical:
    kept: list[Pattern] = []
    steps, planned = compile_search([]), 0
    for _, group in _by_length(patterns):
        if kept:
            steps, planned = np.concatenate([steps, compile_search(kept[planned:])]), len(kept)
            verdicts = avoiding(np.array(group, np.uint16) - 1, steps)
            group = [pattern for pattern, avoids in zip(group, verdicts, strict=True) if avoids]
        kept += group
    return tuple(sorted(kept))


def classical_part(basis: Basis) -> Classical:
    return tuple(pattern for pattern in basis if not isinstance(pattern, Mesh))


def is_classical(basis: Basis) -> TypeGuard[Classical]:
    return not (basis and isinstance(basis[-1], Mesh))


def up_to_length(basis: tuple[P, ...], n: int) -> tuple[P, ...]:
    """Return the patterns that a permutation of length n could contain."""
    return tuple(pattern for pattern in basis if len(pattern) <= n)


def format_basis(basis: Basis) -> str:
    return " ".join(map(format_pattern, basis)) or "[]"


def is_tame(basis: Basis) -> bool:
    """Return whether the maximum can always be removed, and a new one added at either end."""
    return all(map(is_tame_pattern, basis))


def is_tame_pattern(pattern: AnyPattern) -> bool:
    """Test the conditions of Hartung, Hoang, Mütze and Williams. The maximum is at position i."""
    k, cells = len(pattern), cells_of(pattern)
    if k < 3:
        return False
    i = entries_of(pattern).index(k) + 1
    for column in (column for column, row in cells if row == k):
        other = 2 * i - 1 - column
        if (
            column not in (i - 1, i)
            or any(row == k - 1 and at != column for at, row in cells)
            or any((other, b) in cells and (column, b) not in cells for b in range(k - 1))
        ):
            return False
    return 1 < i < k


def is_right_justified(basis: Basis) -> bool:
    """Return whether every member's active sites are its rightmost ones, and at least two.

    That is so exactly if the maximum of each pattern has two entries to its right, and either
    stands first or still gives an occurrence of the basis when it is swapped one place left.
    """
    if not is_classical(basis) or () in basis:
        return False
    swapped = []
    for pattern in basis:
        at = pattern.index(len(pattern))
        if at > len(pattern) - 3:
            return False
        if at:
            swapped.append((*pattern[: at - 1], pattern[at], pattern[at - 1], *pattern[at + 1 :]))
    members = set(basis)
    return not any(
        avoiding(np.array(group, np.uint16) - 1, compile_search(up_to_length(basis, k - 1))).any()
        for k, group in _by_length(set(swapped) - members)
    )


def is_empty_at(basis: Basis, n: int) -> bool:
    """Return whether the empty pattern, or the Erdős–Szekeres theorem, rules out the length n."""
    basis = classical_part(basis)
    if () in basis:
        return True
    rising = [len(p) - 1 for p in basis if p == tuple(sorted(p))]
    falling = [len(p) - 1 for p in basis if p == tuple(sorted(p, reverse=True))]
    return bool(rising and falling) and n > rising[0] * falling[0]


def is_appendable(pattern: AnyPattern) -> bool:
    """Return whether the pattern is classical, and a new maximum at the end cannot complete it."""
    return not isinstance(pattern, Mesh) and pattern[-1:] not in [(), (len(pattern),)]
