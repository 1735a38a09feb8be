"""Some rows of a matrix, in the two forms that the kernels take: as rows, and as batches."""

from collections.abc import Callable

import numpy as np

from .._runtime.lazy import lazy
from .._runtime.types import Array
from .matching import columns
from .permutations import from_zero, piece_rows

_ALWAYS_SIDE_BY_SIDE = 23  # up to this n, a batch is quick even for one row
_FEW_ROWS = 24


def fits_a_batch(n: int) -> bool:
    return 0 < n <= columns.MOST_ENTRIES


def measured_rows(n: int) -> int:
    """Return a number of rows whose batches fit the cache, yet outweigh the overhead of Python."""
    return (6 * piece_rows(n) // columns.BATCH_ROWS + 1) * columns.BATCH_ROWS


class Permutations:
    """Rows first..end-1 of a matrix. Each form is made once, when it is first needed.

    Making a form checks the rows. If `lowest` is given they are our own, and are not checked.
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
        """Whether batches are quicker than rows here."""
        return fits_a_batch(self.n) and len(self) > (self.n > _ALWAYS_SIDE_BY_SIDE) * _FEW_ROWS

    @lazy
    def rows(self) -> Array:
        """The rows as C-contiguous uint16, with values from 0."""
        if self._lowest is None:
            return from_zero(self._matrix, self._first, self._first + len(self))
        rows = self.given.astype(np.uint16, order="C")
        rows -= np.uint16(self._lowest)
        return rows

    @lazy
    def batches(self) -> Array:
        """The rows as the batches of columns.pxd."""
        given, batches = self.given, None
        # Seen as a byte, a negative int8 is at least 128, and so is no entry of a short row.
        if given.dtype == np.uint8 or (given.dtype == np.int8 and self.n < 128):
            batches = columns.batches_of(given.view(np.uint8), self._lowest)
        elif self._lowest is not None or (given.min() >= 0 and given.max() <= self.n):
            batches = columns.batches_of(given.astype(np.uint8), self._lowest)
        if batches is None:  # `rows` raises an error that names the bad row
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
        """Return which rows are wanted and pass the test."""
        count = np.count_nonzero(wanted)
        # In batches, testing a row is mostly quicker than copying it out.
        if count == len(self) or (self.go_side_by_side and 3 * count > len(self)):
            passed: Array = wanted & test(self)
            return passed
        passed, indices = np.zeros(len(self), np.bool_), np.flatnonzero(wanted)
        if count:
            passed[indices] = test(self.at(indices))
        return passed


def taken(matrix: Array, indices: Array) -> Array:
    """Return some rows of a matrix, keeping its layout."""
    if matrix.flags.c_contiguous:
        return matrix.take(indices, axis=0)
    return matrix.T.take(indices, axis=1).T if matrix.flags.f_contiguous else matrix[indices]
