"""Rows from all over a scan's finished range, with what the user's functions made of them.

A checkpoint keeps them, and a later call must get the same verdicts and values for them.
"""

import zlib
from typing import Any, NamedTuple

import numpy as np

from ..._runtime.types import Array
from .query import Query
from .values import Chunk

_OF_A_CHUNK = 4
_KEPT = 96  # of the rows that passed, and again of those that failed
_ROUNDING = 1e-5  # a float may depend on the rows beside it, as in a product of matrices


class Witness(NamedTuple):
    row: Array
    values: list[Any] | None  # None if the row failed a test


def thinned(witnesses: list[Witness], slack: int = 1) -> list[Witness]:
    """Keep those whose rows have the least checksums, which spreads them evenly."""
    if len(witnesses) <= 2 * _KEPT * slack:
        return witnesses
    ordered = sorted(witnesses, key=lambda each: zlib.crc32(each.row.tobytes()))
    failed = [each for each in ordered if each.values is None]
    return failed[:_KEPT] + [each for each in ordered if each.values is not None][:_KEPT]


def _spread(count: int) -> range:
    return range(count // (2 * _OF_A_CHUNK), count, max(1, count // _OF_A_CHUNK))


class WitnessedQuery(Query):
    """A query whose result is a pair: the plain query's, and a list of witnesses."""

    def _of(self, chunk: Chunk) -> tuple[Any, list[Witness]]:
        rows = chunk.rows
        if not self.passes_any(chunk):
            return None, [Witness(rows[at].copy(), None) for at in _spread(len(rows))]
        chunk.log = log = list[Array]()
        partial, failed, kept = self.answer.of(chunk), chunk.dropped, chunk.rows
        found = [Witness(kept[at].copy(), [x.item(at) for x in log]) for at in _spread(len(kept))]
        return partial, found + [
            Witness(rows[failed[at]].copy(), None) for at in _spread(len(failed))
        ]

    def join(self, earlier: Any, later: Any) -> Any:
        if earlier is None or later is None:
            return later if earlier is None else earlier
        return super().join(earlier[0], later[0]), thinned(earlier[1] + later[1], 2)

    def shifted(self, result: Any, rows: int) -> Any:
        return result and (super().shifted(result[0], rows), result[1])

    def is_settled_by(self, result: Any) -> bool:
        return result is not None and super().is_settled_by(result[0])


def are_confirmed(witnesses: list[Witness], query: Query, lowest: int) -> bool:
    """Return whether a query gives the witnesses the verdicts and the values that they had."""
    if not witnesses:
        return True
    chunk = Chunk.alone(np.array([each.row for each in witnesses]), 0, lowest, query.dtype)
    passed = [at for at, each in enumerate(witnesses) if each.values is not None]
    if (chunk.offsets.tolist() if query.passes_any(chunk) else []) != passed:
        return False
    chunk.log = log = list[Array]()
    if passed and query.answer.name != "reduce":
        query.answer.of(chunk)
    then = (witnesses[at].values or [] for at in passed)
    return all(_are_alike(old, [x.item(at) for x in log]) for at, old in enumerate(then))


def _are_alike(old: list[Any], new: list[Any]) -> bool:
    def is_close(a: Any, b: Any) -> bool:
        is_rounded = isinstance(a, float | complex) and isinstance(b, float | complex)
        return bool(np.isclose(a, b, _ROUNDING, equal_nan=True) if is_rounded else a == b)

    return len(old) == len(new) and all(map(is_close, old, new))
