"""The calls of a scan. Each makes a partial answer for a chunk, and joins partial answers."""

import copy
import operator
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from ..._runtime import checks
from ..._runtime.types import Array, DType, Row
from ..._sets.statistics.functions import check_alike, common_dtype, unsquared
from .values import Chunk, Source, ValueSpec, text_of

P = TypeVar("P")


class ScanRange(NamedTuple):
    """What an answer needs to know of its scan in order to finish."""

    start: int
    end: int
    n: int
    dtype: DType  # the listing's dtype


class Answer(ABC, Generic[P]):
    """One call of a scan. Partial answers are numbers and arrays, which a checkpoint stores."""

    name: str
    sources: tuple[Source, ...] = ()
    grows = False  # a partial answer is a list, to which later rows only add
    may_end_early = False

    @abstractmethod
    def of(self, chunk: Chunk) -> P:
        """Return the partial answer for some rows, with no view of the chunk's buffer."""

    @abstractmethod
    def join(self, earlier: P, later: P) -> P:
        """Join two partial answers associatively, perhaps changing `earlier`."""

    def add(self, total: P | None, later: P) -> P:
        """Add a partial answer to the answer for all earlier rows."""
        return later if total is None else self.join(total, later)

    @abstractmethod
    def finish(self, total: P | None, scanned: ScanRange) -> Any: ...

    def shifted(self, partial: P, rows: int) -> P:
        """Return the partial answer for rows that stand so many ranks later."""
        return partial

    def nbytes(self, partial: P) -> int:
        return 0

    def stored(self, partial: P) -> Any:
        return partial

    def restored(self, stored: Any) -> P:
        partial: P = stored
        return partial

    def __str__(self) -> str:
        """Return the text that a checkpoint stores, which must not change."""
        return f"{self.name}({'; '.join(map(text_of, self.sources))})"


class CountRows(Answer[int]):
    name = "count"

    def of(self, chunk: Chunk) -> int:
        return len(chunk)

    def join(self, earlier: int, later: int) -> int:
        return earlier + later

    def finish(self, total: int | None, scanned: ScanRange) -> int:
        return total or 0


class Found(NamedTuple):
    """A row that a scan has found, as a named tuple.

    Parameters
    ----------
    rank : int
        Its rank.
    row : ndarray of shape (n,)
        The permutation.

    See Also
    --------
    Scan.first : Gives one.

    Examples
    --------
    >>> import grayperm as gp
    >>> rank, row = gp.Listing(3, "231").scan().first()
    >>> rank, row.tolist()
    (0, [3, 1, 2])
    """

    rank: int
    row: Row


class FirstRow(Answer[tuple[int, Array]]):
    name, may_end_early = "first", True

    def of(self, chunk: Chunk) -> tuple[int, Array]:
        return int(chunk.offsets[0]), chunk.rows[0].copy()

    def join(self, earlier: tuple[int, Array], later: tuple[int, Array]) -> tuple[int, Array]:
        return earlier

    def shifted(self, partial: tuple[int, Array], rows: int) -> tuple[int, Array]:
        return partial[0] + rows, partial[1]

    def finish(self, total: tuple[int, Array] | None, scanned: ScanRange) -> Found | None:
        return total and Found(scanned.start + total[0], total[1].astype(scanned.dtype))


class Gathering(Answer[list[Array]]):
    """An answer with one item for each row, in order."""

    grows = True

    def join(self, earlier: list[Array], later: list[Array]) -> list[Array]:
        earlier += later
        return earlier

    def nbytes(self, partial: list[Array]) -> int:
        return sum(part.nbytes * (6 if part.dtype == object else 1) + 120 for part in partial)


class GatherRows(Gathering):
    name = "rows"

    def __init__(self, dtype: DType) -> None:
        self._dtype = dtype

    def of(self, chunk: Chunk) -> list[Array]:
        return [chunk.rows.astype(self._dtype)]

    def finish(self, total: list[Array] | None, scanned: ScanRange) -> Array:
        return np.concatenate(
            total or [np.empty((0, scanned.n), scanned.dtype)], dtype=scanned.dtype
        )


class GatherRanks(Gathering):
    name = "ranks"

    def of(self, chunk: Chunk) -> list[Array]:
        return [chunk.offsets]

    def shifted(self, partial: list[Array], rows: int) -> list[Array]:
        return [offsets + rows for offsets in partial]

    def finish(self, total: list[Array] | None, scanned: ScanRange) -> Array:
        dtype = (
            np.int64 if scanned.end <= 1 << 63 else np.uint64 if scanned.end <= 1 << 64 else object
        )
        ranks: Array = np.concatenate(total or [np.empty(0, int)], dtype=dtype, casting="unsafe")
        if total:
            ranks += np.array(scanned.start, dtype)
        return ranks


class GatherValues(Gathering):
    name = "map"

    def __init__(self, of: ValueSpec) -> None:
        self._of, self.sources = of, of.sources

    def of(self, chunk: Chunk) -> list[Array]:
        return [self._of.columns(chunk).stacked()]

    def join(self, earlier: list[Array], later: list[Array]) -> list[Array]:
        check_alike(earlier[0].shape[1:], later[0].shape[1:])
        return super().join(earlier, later)

    def finish(self, total: list[Array] | None, scanned: ScanRange) -> Array:
        if total is None:
            return np.empty((0, len(self.sources)) if self._of.is_a_list else 0, np.int64)
        return np.concatenate(total, dtype=common_dtype(total))


class Reduce(Answer[list[Any]]):
    """The call `reduce`. Workers only collect, since `combine` need not be associative."""

    name = "reduce"

    def __init__(
        self, function: Callable[[Array], Any], combine: Callable[[Any, Any], Any] | None
    ) -> None:
        self._function, self._combine, self.sources = function, combine, (function,)
        self._has_warned = False

    def of(self, chunk: Chunk) -> list[Any]:
        return [_owned(self._function(matrix)) for matrix in unsquared(chunk.matrix)]

    def join(self, earlier: list[Any], later: list[Any]) -> list[Any]:
        earlier += later
        return earlier

    def add(self, total: list[Any] | None, later: list[Any]) -> list[Any]:
        assert self._combine
        so_far, *others = (total or []) + later
        if (
            self._combine is operator.add
            and others
            and type(so_far) is tuple
            and not self._has_warned
        ):
            self._has_warned = True
            checks.warn(
                "reduce joins the function's tuples end to end, one for each chunk; to add them "
                "item by item, give an array, or pass a combine of your own",
                UserWarning,
            )
        for result in others:
            so_far = self._combine(so_far, result)
        return [so_far]

    def finish(self, total: list[Any] | None, scanned: ScanRange) -> Any:
        return total and total[0]

    def __reduce__(self) -> tuple[object, ...]:
        # Workers never combine, so `combine` need not pickle.
        return Reduce, (self._function, None)


def _owned(result: Any) -> Any:
    """Copy a result's arrays and containers, which the function may write to again."""
    if isinstance(result, np.ndarray):
        return result.copy()
    if type(result) in (tuple, list):
        return type(result)(map(_owned, result))
    if isinstance(result, tuple) and hasattr(result, "_make"):
        return result._make(map(_owned, result))
    if isinstance(result, dict):
        owned = copy.copy(result)
        dict.update(owned, ((key, _owned(value)) for key, value in result.items()))
        return owned
    return copy.copy(result) if isinstance(result, set | bytearray) else result
