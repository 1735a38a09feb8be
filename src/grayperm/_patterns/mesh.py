"""Mesh patterns, of which vincular, consecutive and barred ones are kinds."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import SupportsIndex, TypeAlias

from .._runtime.types import ArrayLike, Pattern, PatternsLike, PublicName
from .notation.notations import format_entries, format_shading, shade, shade_lines
from .notation.parser import parse_permutation


@dataclass(frozen=True, slots=True, init=False, repr=False)
class Mesh:
    """A pattern whose occurrences must have no other entry in some shaded cells.

    It is immutable and hashable, and ``str(mesh)`` reads back as the same pattern.

    Parameters
    ----------
    pattern : str or sequence of int
        The entries, such as ``"132"``.
    shaded : iterable of (int, int)
        The cells as (column, row). Each runs from 0 to the pattern's length, with (0, 0) at the
        bottom left.

    Attributes
    ----------
    pattern : tuple of int
        The entries, from 1.
    shaded : frozenset of (int, int)
        The cells.

    See Also
    --------
    consecutive : The pattern whose entries are all adjacent.

    Examples
    --------
    >>> import grayperm as gp
    >>> gp.count(6, ["2341", gp.Mesh("3241", [(1, 4)])])
    408
    """

    pattern: Pattern
    shaded: frozenset[tuple[int, int]]

    def __init__(
        self, pattern: PatternsLike, shaded: Iterable[Iterable[SupportsIndex]] | ArrayLike
    ) -> None:
        checked = shade(parse_permutation(pattern), shaded)
        object.__setattr__(self, "pattern", checked.pattern)
        object.__setattr__(self, "shaded", checked.cells)

    def __len__(self) -> int:
        return len(self.pattern)

    def __repr__(self) -> str:
        return f"Mesh({self.pattern}, {sorted(self.shaded)})"

    def __str__(self) -> str:
        k, columns = len(self), {column for column, _ in self.shaded}
        if k > 9 or not columns or columns & {0, k} or len(self.shaded) < len(columns) * (k + 1):
            return format_cells(self)
        if len(columns) == k - 1:
            return f"consecutive({format_pattern(self.pattern)})"
        runs = "".join(" " * (at not in columns) + str(v) for at, v in enumerate(self.pattern))
        return "".join(f"[{run}]" if len(run) > 1 else run for run in runs.split())

    def __reduce__(self) -> tuple[object, ...]:
        return PublicName("Mesh"), (self.pattern, sorted(self.shaded))


AnyPattern: TypeAlias = Pattern | Mesh
Basis: TypeAlias = tuple[AnyPattern, ...]  # minimal, and sorted as by in_order


def consecutive(pattern: PatternsLike) -> Mesh:
    """Make the pattern whose entries must all be adjacent.

    Parameters
    ----------
    pattern : str or sequence of int
        The entries, such as ``"132"``.

    Returns
    -------
    Mesh
        The pattern with its inner columns shaded.

    See Also
    --------
    Mesh : Any other shading.

    Examples
    --------
    >>> import grayperm as gp
    >>> gp.occurrences((1, 4, 3, 2), gp.consecutive("132"))
    1
    """
    entries = parse_permutation(pattern)
    return Mesh(entries, shade_lines(entries, range(1, len(entries))).cells)


def entries_of(pattern: AnyPattern) -> Pattern:
    return pattern.pattern if isinstance(pattern, Mesh) else pattern


def cells_of(pattern: AnyPattern) -> frozenset[tuple[int, int]]:
    return pattern.shaded if isinstance(pattern, Mesh) else frozenset()


def runs(rows: list[bool], kind: bool) -> list[tuple[int, int]]:
    """Return the runs of shaded, or of unshaded, cells in a column, as the values around each."""
    found, first = [], 0
    for shaded, run in groupby(rows):
        end = first + len(list(run))
        found += [(first, end)] * (shaded == kind)
        first = end
    return found


def in_order(patterns: list[AnyPattern]) -> Basis:
    """Sort patterns: the classical ones first, and then the mesh patterns."""
    meshes = [pattern for pattern in patterns if isinstance(pattern, Mesh)]
    meshes.sort(key=lambda mesh: (mesh.pattern, sorted(mesh.shaded)))
    return (*sorted(pattern for pattern in patterns if not isinstance(pattern, Mesh)), *meshes)


def format_pattern(pattern: AnyPattern) -> str:
    return str(pattern) if isinstance(pattern, Mesh) else format_entries(pattern)


def format_cells(mesh: Mesh) -> str:
    return format_shading(mesh.pattern, mesh.shaded)
