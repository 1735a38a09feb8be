"""The rules that can be derived for a part of a class: a view, with marks for its restrictions."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, lru_cache
from itertools import product
from typing import NamedTuple

from .._patterns.basis import classical_part
from .._patterns.mesh import Basis, Mesh, in_order
from .._patterns.symmetry import IDENTITY, SYMMETRIES
from .._rules.boxes import compile_boxes
from .._rules.derive import Derivation
from .._rules.marks import Condition, Marks, Reader
from .._rules.threats import Threats, compile_threats
from .._rules.views import TreeKind, View
from .._runtime import costs
from .._runtime.types import Only
from .names import equation_of
from .readers import reader_of

# An interval that holds no smaller one has one of these as its outermost points.
_LEAST_BLOCKS = [(1, 2), (2, 1), (2, 1, 4, 3), (2, 4, 1, 3), (3, 1, 4, 2), (3, 4, 1, 2)]


class Source(NamedTuple):
    view: View
    reading: Basis
    only: Only  # those that marks must see to
    readers: tuple[Reader, ...]  # of the statistics that were asked for

    def derivation(self, n: int, workers: int | None = 1, *, sites: bool = False) -> Derivation:
        conditions = [_condition(restriction, self.view) for restriction in self.only]
        with_sides = any(reader.by_side for reader in self.readers)
        marks = Marks([*filter(None, conditions)], with_sides) if conditions or with_sides else None
        return Derivation(self.threats, marks, n, sites=sites, workers=workers)

    @property
    def threats(self) -> Threats:
        return _threats(self.reading, self.view.tree)

    @property
    def key(self) -> tuple[object, ...]:
        """The same for rules that are the same work."""
        return self.view.tree, self.reading, self.only and (self.only, self.view.symmetry)

    @property
    def level_work(self) -> float:
        return costs.MARKED_LEVEL if self.only else costs.RULE_LEVEL

    @property
    def setup_work(self) -> float:
        entries = sum(len(pattern) * (1 + len(pattern) / 8) for pattern in self.reading)
        return entries * (1 + entries / 2000) * costs.PATTERN_ENTRY

    @property
    def longest_pattern(self) -> int:
        return max(map(len, self.reading), default=0)


@lru_cache(maxsize=32)
def _threats(reading: Basis, tree: TreeKind) -> Threats:
    if tree == TreeKind.INVOLUTION:
        return compile_boxes(classical_part(reading))
    return compile_threats(reading, tree)


@cache
def _intervals() -> list[Mesh]:
    """A least block with the cross around it shaded, and one more point in some corner."""
    meshes = []
    for block, right, above in product(_LEAST_BLOCKS, (0, 1), (0, 1)):
        k, values = len(block), [value + 1 - above for value in block]
        pattern = [*values, 1 + k * above] if right else [1 + k * above, *values]
        columns, rows = range(2 - right, k + 1 - right), range(2 - above, k + 1 - above)
        cross = [
            (x, y) for x, y in product(range(k + 2), repeat=2) if (x in columns) != (y in rows)
        ]
        meshes.append(Mesh(pattern, cross))
    return meshes


def _condition(restriction: str, view: View) -> Condition | None:
    name, value = equation_of(restriction)
    reader = reader_of(name, view.tree, view.symmetry)
    if name == "parity":
        return reader and Condition(reader, value, lambda left, n: 0, modulus=2)
    if name == "inversions":
        return reader and Condition(reader, value, lambda left, n: left * (left - 1) // 2)
    if name == "major_index":
        return reader and Condition(reader, value, lambda left, n: left * n)
    return reader and Condition(reader, value, lambda left, n: left)


def source_of(basis: Basis, only: Only, view: View, of: Sequence[str] = ()) -> Source | None:
    """None unless the view sees to every restriction, and can read the statistics."""
    if ("involution" in only) != (view.tree == TreeKind.INVOLUTION):
        return None
    if view.tree == TreeKind.INVOLUTION and view.symmetry.reverse != view.symmetry.complement:
        return None
    marked = tuple(each for each in only if each not in ("involution", "simple"))
    readers = tuple(filter(None, (reader_of(name, view.tree, view.symmetry) for name in of)))
    if len(readers) < len(of) or not all(_condition(each, view) for each in marked):
        return None
    reading = view.reading(in_order([*basis, *_intervals()]) if "simple" in only else basis)
    return None if reading is None else Source(view, reading, marked, readers)


def sources(
    basis: Basis, only: Only, trees: Iterable[TreeKind], of: Sequence[str] = ()
) -> Iterator[Source]:
    """One for each rule that is not another's mirror image."""
    for tree in [TreeKind.INVOLUTION] if "involution" in only else trees:
        seen = set[Basis]()
        for symmetry in SYMMETRIES:
            source = source_of(basis, only, View(tree, symmetry), of)
            if source and source.reading not in seen:
                seen |= source.view.mirror_images(source.reading)
                yield source


def lex_view(only: Only) -> View:
    return View(TreeKind.INVOLUTION if "involution" in only else TreeKind.PREFIX, IDENTITY)


def ruled_part(basis: Basis, only: Only, n: int) -> tuple[Basis, Only]:
    """As much of a description as the rule of `lex` can see to. The rest must be filtered."""
    view = lex_view(only)
    if "cycles=1" in only and n > 1:  # without these, the first row would never come
        only = (*only, "derangement", "sum_indecomposable")
    ruled = {each for each in only if each == "involution" or _condition(each, view)}
    if view.tree == TreeKind.INVOLUTION:
        return classical_part(basis), tuple(sorted(ruled))
    return basis, tuple(sorted(ruled | {"simple"}.intersection(only)))
