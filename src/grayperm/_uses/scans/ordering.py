"""The calls of a scan that compare values: `tally`, `min` and `max`."""

from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeAlias, TypeVar

import numpy as np

from ..._runtime.types import Array, Row
from ..._sets.statistics.functions import check_alike, joined
from .answers import Answer, ScanRange
from .values import Chunk, Columns, ValueSpec

if TYPE_CHECKING:  # a plain `Best` has an int as its rank
    import typing_extensions

    Rank = typing_extensions.TypeVar("Rank", default=int, covariant=True)
else:
    Rank = TypeVar("Rank", covariant=True)

_SMALL_RANGE = 1 << 14  # within a range this small, counting integers beats sorting
_KEY_BYTES = 150  # the memory for one entry of a dict, and for sorting it
# Some rows' offsets, the rows, their columns of values, and whether a value is a tuple.
Candidates: TypeAlias = tuple[Array, Array, list[Array], bool]


def _comparable(of: ValueSpec, chunk: Chunk, call: str) -> Columns:
    columns = of.columns(chunk)
    for array in columns.arrays:
        if array.dtype.kind == "c":
            raise TypeError(f"{call} compares the values, and complex numbers have no order")
        if array.dtype.kind in "fO" and (is_nan := array != array).any():
            row = tuple(chunk.rows[is_nan.argmax()].tolist())
            raise ValueError(
                f"{call} compares the values, and the function gave NaN for the row {row}; leave "
                "such rows out with where()"
            )
    return columns


def _coded(array: Array) -> tuple[Array, int]:
    """Replace values by small numbers from 0 in the same order, and bound those."""
    if array.dtype.kind in "biu":
        low, high = int(array.min()), int(array.max())
        if high - low < _SMALL_RANGE and high < 1 << 63:
            return array.astype(np.int64) - low, high - low + 1
    values, codes = np.unique(array, return_inverse=True)
    return codes.astype(np.int64, copy=False), len(values)


def _in_one_code(arrays: list[Array]) -> Array:
    """Replace tuples of values by small numbers in the same order."""
    codes, _ = _coded(arrays[0])
    for array in arrays[1:]:
        more, bound = _coded(array)
        codes, _ = _coded(codes * bound + more)
    return codes


class TallyValues(Answer[dict[Any, int]]):
    name = "tally"

    def __init__(self, of: ValueSpec) -> None:
        self._of, self.sources = of, of.sources

    def of(self, chunk: Chunk) -> dict[Any, int]:
        columns = _comparable(self._of, chunk, self.name)
        values = columns.arrays[0]
        is_one_integer = values.dtype == np.int64 and not columns.is_a_line
        # The usual case, which is quicker.
        if is_one_integer and values.view(np.uint64).max() < 256:
            return {at: count for at, count in enumerate(np.bincount(values).tolist()) if count}
        codes = _in_one_code(columns.arrays).astype(np.intp, copy=False)
        counts = np.bincount(codes)
        examples, met = np.empty(len(counts), np.intp), np.flatnonzero(counts)
        examples[codes] = np.arange(len(codes))
        return dict(zip(columns.at(examples[met]).listed(), counts[met].tolist(), strict=True))

    def join(self, earlier: dict[Any, int], later: dict[Any, int]) -> dict[Any, int]:
        first, second = next(iter(earlier)), next(iter(later))
        if type(first) is tuple or type(second) is tuple:
            check_alike(np.shape(first), np.shape(second))
        for value, count in later.items():
            earlier[value] = earlier.get(value, 0) + count
        return earlier

    def nbytes(self, partial: dict[Any, int]) -> int:
        value = next(iter(partial))
        return len(partial) * (_KEY_BYTES + (40 * len(value) if type(value) is tuple else 0))

    def stored(self, partial: dict[Any, int]) -> Any:
        return [list(partial), list(partial.values())]

    def restored(self, stored: Any) -> dict[Any, int]:
        return dict(zip(*stored, strict=True))

    def finish(self, total: dict[Any, int] | None, scanned: ScanRange) -> dict[Any, int]:
        return {value: total[value] for value in sorted(total)} if total else {}


class Best(NamedTuple, Generic[Rank]):
    """A best row with its value, as a named tuple.

    Parameters
    ----------
    value : number or tuple
        The row's value.
    rank : int or None
        Its rank, or None from `minimize`.
    row : ndarray of shape (n,)
        The permutation.

    See Also
    --------
    Scan.min : Gives one.
    Scan.max : Gives one.

    Examples
    --------
    >>> import grayperm as gp
    >>> gp.Listing(3, "231").scan().max("inversions")
    Best(value=3, rank=1, row=array([3, 2, 1], dtype=uint8))
    """

    value: Any
    rank: Rank
    row: Row


class BestRows(Answer[list[Candidates]]):
    """The calls `min` and `max`. Candidates stay in rank order, and are pruned at times."""

    def __init__(self, of: ValueSpec, k: int | None, largest: bool) -> None:
        self._of, self.sources, self._largest = of, of.sources, largest
        self._k, self._is_single = 1 if k is None else k, k is None
        self.name = "max" if largest else "min"

    def __str__(self) -> str:
        return super().__str__() + ("" if self._is_single else f", k={self._k}")

    def _best(self, arrays: list[Array]) -> Array:
        """Return the indices of the best k rows, the best first. Ties go to the lower index."""
        first, k = arrays[0], self._k
        if k == 1 == len(arrays):
            return np.array([first.argmax() if self._largest else first.argmin()])
        near = np.arange(len(first))
        if k < len(first):
            edge = len(first) - k if self._largest else k - 1
            cutoff = np.partition(first, edge)[edge]
            near = np.flatnonzero(first >= cutoff if self._largest else first <= cutoff)
        codes = _in_one_code([array[near] for array in arrays])
        best: Array = near[np.argsort(-codes if self._largest else codes, kind="stable")[:k]]
        return best

    def of(self, chunk: Chunk) -> list[Candidates]:
        columns = _comparable(self._of, chunk, self.name)
        best = np.sort(self._best(columns.arrays))
        return [(chunk.offsets_at(best), chunk.rows[best], *columns.at(best))]

    def join(self, earlier: list[Candidates], later: list[Candidates]) -> list[Candidates]:
        earlier += later
        waiting = len(earlier) * len(later[-1][0])
        if waiting > 2 * self._k + 64 or len(earlier) > 1000:
            offsets, rows, columns = _together(earlier)
            best = np.sort(self._best(columns.arrays))
            return [(offsets[best], rows[best], *columns.at(best))]
        return earlier

    def shifted(self, partial: list[Candidates], rows: int) -> list[Candidates]:
        return [(offsets + rows, *rest) for offsets, *rest in partial]  # type: ignore[misc]

    def nbytes(self, partial: list[Candidates]) -> int:
        return sum(rows.nbytes + 300 * len(rows) for _, rows, _, _ in partial)

    def finish(
        self, total: list[Candidates] | None, scanned: ScanRange
    ) -> Best[int] | list[Best[int]] | None:
        if total is None:
            return None if self._is_single else []
        offsets, rows, columns = _together(total)
        best = self._best(columns.arrays)
        ranks = [scanned.start + offset for offset in offsets[best].tolist()]
        found = list(map(Best, columns.at(best).listed(), ranks, rows[best].astype(scanned.dtype)))
        return found[0] if self._is_single else found


def _together(parts: list[Candidates]) -> tuple[Array, Array, Columns]:
    offsets, rows, values, lines = zip(*parts, strict=True)
    check_alike(*((len(each),) * is_a_line for each, is_a_line in zip(values, lines, strict=True)))
    arrays = [joined(column) for column in zip(*values, strict=True)]
    return np.concatenate(offsets), np.concatenate(rows), Columns(arrays, lines[0])
