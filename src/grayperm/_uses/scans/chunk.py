"""The rows that one step of a scan looks at."""

import numpy as np

from ..._patterns.pieces import Permutations
from ..._rows.ranges import laid_out
from ..._rows.recycler import Recycler
from ..._rows.writer.transposer import to_columns
from ..._runtime.types import Array, DType


class Chunk:
    """Narrow rows in a reused buffer. Their other forms are made when needed.

    `offset` is the first row's distance from the start of the scan. If there is a `log`, every test
    and function appends its values to it.
    """

    __slots__ = ("_kept", "_lowest", "_matrices", "_matrix", "_offset", "_perms", "_rows", "log")

    def __init__(self, rows: Array, offset: int, lowest: int, matrices: Recycler) -> None:
        self._rows, self._offset, self._lowest, self._matrices = rows, offset, lowest, matrices
        self._kept: Array | None = None  # for each row of the buffer, whether it has passed
        self._perms: Permutations | None = None
        self._matrix: Array | None = None
        self.log: list[Array] | None = None

    @classmethod
    def alone(cls, rows: Array, offset: int, lowest: int, dtype: DType) -> "Chunk":
        """Return a chunk that shares no buffer with others."""
        return cls(rows, offset, lowest, Recycler(lambda: np.empty(rows.shape, dtype)))

    def keep(self, verdicts: Array) -> int:
        """Drop the rows that fail, and return how many are left."""
        count = int(np.count_nonzero(verdicts))
        if count < len(verdicts):
            if self._kept is None:
                self._kept = verdicts.copy()
            else:
                self._kept[self._kept.copy()] = verdicts
            self._perms = self._matrix = None
        return count

    def __len__(self) -> int:
        return len(self._rows) if self._kept is None else int(np.count_nonzero(self._kept))

    @property
    def offsets(self) -> Array:
        within = np.arange(len(self._rows)) if self._kept is None else np.flatnonzero(self._kept)
        return within.astype(np.int64, copy=False) + self._offset

    @property
    def dropped(self) -> Array:
        """The indices in the buffer of the rows that have failed."""
        return np.empty(0, np.intp) if self._kept is None else np.flatnonzero(~self._kept)

    def offsets_at(self, indices: Array) -> Array:
        if self._kept is None:
            return indices.astype(np.int64) + self._offset
        offsets: Array = self.offsets[indices]
        return offsets

    @property
    def perms(self) -> Permutations:
        if self._perms is None:
            rows = self._rows if self._kept is None else self._rows.compress(self._kept, axis=0)
            self._perms = Permutations(rows, lowest=self._lowest)
        return self._perms

    @property
    def rows(self) -> Array:
        return self._rows if self._kept is None else self.perms.given

    @property
    def matrix(self) -> Array:
        """The rows as a function gets them. The memory is reused only once nobody holds it."""
        if self._matrix is None:
            rows = self.rows
            self._matrix = laid_out(self._matrices.take(), len(rows), "F")
            to_columns(rows, self._matrix)
            self._matrix.flags.writeable = False
        return self._matrix.view()  # a new view, in case the last function changed its shape
