"""Lists that are stored as a matrix, or written one rank at a time."""

import numpy as np

from ..._runtime.caches import lazy
from ..._runtime.types import Array
from .construction import Construction, Segment, WholeList, leading_trues
from .walker_pool import WalkerPool

_COPIED_ROWS = 1 << 12


def as_keys(lines: Array) -> Array:
    """View each row of bytes as one string, which NumPy can sort and search."""
    return np.ascontiguousarray(lines, np.uint8).view(f"S{lines.shape[1]}")[:, 0]


class MatrixList(WholeList):
    """A list that is stored as its rows. It needs n >= 1, and to rank rows n <= 256."""

    def __init__(self, rows: Array) -> None:
        super().__init__(rows.shape[1])
        self.rows = rows.astype(np.uint8 if self.length <= 256 else np.uint16, copy=False)

    @property
    def known_count(self) -> int:
        return len(self.rows)

    @property
    def nbytes(self) -> int:
        return self.rows.nbytes

    @lazy
    def _ascending(self) -> Array:
        return np.argsort(as_keys(self.rows), kind="stable")

    def write(self, pool: WalkerPool, out: Array, start: int, streaming: bool) -> int:
        rows = self.rows[start : start + min(len(out), _COPIED_ROWS)].astype(np.uint16)
        out[: len(rows)] = pool.symmetry.of_rows(rows) + np.uint16(pool.lowest)
        return len(rows)

    def rows_at(self, ranks: Array) -> Array:
        return self.rows[ranks.astype(np.intp)].astype(np.uint16)

    def rank(self, rows: Array) -> Array:
        if not len(self.rows):
            return np.empty(0, np.uint64)
        places = np.searchsorted(as_keys(self.rows), as_keys(rows), sorter=self._ascending)
        ranks = self._ascending.take(places, mode="clip")
        found = (self.rows[ranks] == rows).all(axis=1)
        return ranks[: leading_trues(found)].astype(np.uint64)


class MatrixSlice(MatrixList):
    """The rows of a longer list from the rank `first` on. It serves only to write runs of rows."""

    def __init__(self, rows: Array, first: int) -> None:
        super().__init__(rows)
        self._first = first

    @property
    def known_count(self) -> int:
        return self._first + len(self.rows)

    def segment_at(self, rank: int) -> tuple[Segment, int] | None:
        return (self, self._first) if rank < self.known_count else None


class ByRanks(Construction):
    """The rows of a counted list up to a rank, which are written by unranking each."""

    def __init__(self, ranked: Construction, end: int | None = None) -> None:
        super().__init__(ranked.length)
        self._ranked, self._end = ranked, ranked.count_up_to(end)

    @property
    def known_count(self) -> int:
        return self._end

    def segment_at(self, rank: int) -> tuple[Segment, int] | None:
        ranks = np.array(range(rank, min(rank + 64, self._end)), object)
        return (MatrixList(self.rows_at(ranks)), rank) if len(ranks) else None

    def rows_at(self, ranks: Array) -> Array:
        return self._ranked.rows_at(ranks)

    def rank(self, rows: Array) -> Array:
        return self._ranked.rank(rows)
