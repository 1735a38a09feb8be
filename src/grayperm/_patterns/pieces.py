"""Some rows of a matrix, in the two forms that the kernels take."""

from collections.abc import Callable

import numpy as np

from .._runtime.lazy import lazy
from .._runtime.types import Array
from .._search import columns
from .permutations import from_zero, piece_rows

_ALWAYS_SIDE_BY_SIDE = 23  # for such a length, even one row fills a batch in no time
_FEW_ROWS = 24


def fits_a_batch(n: int) -> bool:
    return 0 < n <= columns.MOST_ENTRIES


def measured_rows(n: int) -> int:
    """For a piece whose batches stay in the cache, yet hide its turn in Python."""
    return (6 * piece_rows(n) // columns.BATCH_ROWS + 1) * columns.BATCH_ROWS


class Permutations:
    """Rows first..end-1 of a matrix. Each form is made once, when it is first needed.

    Making it checks the rows, unless they are grayperm's own and their `lowest` value is given.
    """

    def __init__(
        self, matrix: Array, first: int = 0, end: int | None = None, *, lowest: int | None = None
    ) -> None:
        self._matrix, self._first, self._lowest = matrix, first, lowest
        self.given, self.n = matrix[first:end], matrix.shape[1]

    def __len__(self) -> int:
        return len(self.given)

    @property
    def go_side_by_side(self) -> bool:
        """Whether the batches are the better form."""
        return fits_a_batch(self.n) and len(self) > (self.n > _ALWAYS_SIDE_BY_SIDE) * _FEW_ROWS

    @lazy
    def rows(self) -> Array:
        """C-contiguous, uint16 and from 0."""
        if self._lowest is None:
            return from_zero(self._matrix, self._first, self._first + len(self))
        rows = self.given.astype(np.uint16, order="C")
        rows -= np.uint16(self._lowest)
        return rows

    @lazy
    def batches(self) -> Array:
        """As columns.pxd has them."""
        given, batches = self.given, None
        # As a byte, a negative int8 could pass for an entry only of a long row.
        if given.dtype == np.uint8 or (given.dtype == np.int8 and self.n < 128):
            batches = columns.batches_of(given.view(np.uint8), self._lowest)
        elif self._lowest is not None or (given.min() >= 0 and given.max() <= self.n):
            batches = columns.batches_of(given.astype(np.uint8), self._lowest)
        if batches is None:  # then `rows` names the one at fault
            batches = columns.batches_of(self.rows.astype(np.uint8), 0)
        assert batches is not None
        return batches

    def check(self) -> None:
        if self._lowest is None:
            _ = self.batches if self.go_side_by_side else self.rows

    def at(self, indices: Array) -> "Permutations":
        self.check()
        return Permutations(taken(self.given, indices), lowest=self._lowest)

    def among(self, wanted: Array, test: Callable[["Permutations"], Array]) -> Array:
        """Which rows are wanted and pass the test."""
        count = np.count_nonzero(wanted)
        # Side by side, picking a row out takes longer than most tests.
        if count == len(self) or (self.go_side_by_side and 3 * count > len(self)):
            passed: Array = wanted & test(self)
            return passed
        passed, indices = np.zeros(len(self), np.bool_), np.flatnonzero(wanted)
        if count:
            passed[indices] = test(self.at(indices))
        return passed


def taken(matrix: Array, indices: Array) -> Array:
    """Some rows, in the layout that they have."""
    if matrix.flags.c_contiguous:
        return matrix.take(indices, axis=0)
    return matrix.T.take(indices, axis=1).T if matrix.flags.f_contiguous else matrix[indices]
