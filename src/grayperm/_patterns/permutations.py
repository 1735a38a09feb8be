"""Checks the permutations that users give, and puts them in the forms that the kernels take."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any, TypeGuard

import numpy as np

from .._runtime.caches import lazy
from .._runtime.checks import show
from .._runtime.types import Array
from .matching import columns
from .matching import row_kernel as kernel
from .notation.frames import format_place, refuse_masked, rows_in_one_column
from .notation.parser import parse_permutation

MAX_LENGTH = 65_000  # entries have 16 bits
_INVALID = 0xFFFF
_ALWAYS_SIDE_BY_SIDE = 23  # up to this n, a batch is quick even for one row
_FEW_ROWS = 24


def integer_array(given: Any, name: str, *, whole_floats: bool = False) -> Array:
    """Convert to an array of an integer dtype, or of Python ints if no dtype holds them."""
    refuse_masked(given, name)
    if isinstance(given, np.ndarray):
        array = np.asarray(given)
    else:
        try:
            array = np.asarray(given)
            if array.dtype.kind == "f":  # so is a list with ints on both sides of 2**63
                array = np.array(given, object)
        except ValueError:
            raise ValueError(f"{name} must be rectangular, not {show(given)}") from None
    if array.dtype.kind in "iu":
        return array
    if whole_floats and array.dtype.kind == "f":
        small = np.abs(array.astype(np.promote_types(array.dtype, "f4"), copy=False)) < 2**62
        if small.all() and (array == np.trunc(array)).all():
            return array.astype(np.int64)
        raise _no_integer(name, array, int(np.argmax(~small | (array != np.trunc(array)))))
    if array.dtype.kind != "O" and array.size:
        culprit = f"an array of {array.dtype}" if given is array else show(given)
        raise TypeError(f"{name} must hold integers, not {culprit}")
    for at, entry in enumerate(array.flat):
        whole = whole_floats and isinstance(entry, float | np.floating) and entry % 1 == 0
        if isinstance(entry, bool | np.bool_ | np.ndarray) or not (
            whole or hasattr(entry, "__index__")
        ):
            raise _no_integer(name, array, at)
    return np.array([int(entry) for entry in array.flat], object).reshape(array.shape)


def _no_integer(name: str, array: Array, at: int) -> TypeError:
    entry = array.item(at)
    is_missing = entry is None or (isinstance(entry, float | np.floating) and np.isnan(entry))
    where = (
        f": {format_place(np.unravel_index(at, array.shape))} has no value" if is_missing else ""
    )
    return TypeError(f"{name} must hold integers, not {show(entry)}{where}")


def as_matrix(given: object) -> tuple[Array, bool]:
    """Return the permutations as a matrix, and whether a single one was given."""
    if isinstance(given, range) and given[MAX_LENGTH:]:  # it may be too long to become an array
        raise ValueError(f"a permutation may have {MAX_LENGTH:,} entries, not all of {show(given)}")
    entries = parse_permutation(given) if isinstance(given, str) else given
    # NumPy would take SymPy's permutation for a scalar.
    entries = getattr(entries, "array_form", entries)
    entries = rows_in_one_column(entries)
    if _holds_objects(entries):
        entries = [getattr(row, "array_form", row) for row in entries]
    array = integer_array(entries, "a permutation", whole_floats=True)
    if array.ndim == 0:
        raise TypeError(f"a permutation must be a sequence or text, not {show(given)}")
    if array.ndim > 2:
        raise ValueError(f"expected a permutation or a matrix of them, not shape {array.shape}")
    if array.shape[-1] > MAX_LENGTH:
        raise ValueError(f"a permutation may have {MAX_LENGTH:,} entries, not {array.shape[-1]:,}")
    return np.atleast_2d(array), array.ndim == 1


def _holds_objects(given: Any) -> TypeGuard[Iterable[object]]:
    if isinstance(given, list | tuple):
        return bool(given) and not (type(given[0]) is int is type(given[-1]))
    return getattr(given, "ndim", 0) == 1 and given.dtype == object and len(given) > 0


def from_zero(matrix: Array, first: int, end: int) -> Array:
    """Return rows first..end-1 as uint16 with values from 0. A bad row is named in a ValueError."""
    rows = narrowed(matrix[first:end])
    if (valid := valid_rows(rows)) < len(rows):
        cause = why_no_permutation(matrix[first + valid].tolist())
        raise ValueError(f"{name_row(matrix, first + valid)} is not a permutation: {cause}")
    return rows


def narrowed(piece: Array) -> Array:
    """Return a uint16 copy, in which any value that does not fit becomes an invalid entry."""
    if piece.dtype == object:
        piece = np.clip(piece, -1, _INVALID).astype(np.int64)
    rows = piece.astype(np.uint16, order="C")
    if not np.can_cast(piece.dtype, np.uint16):
        rows[rows != piece] = _INVALID
    return rows


def valid_rows(rows: Array) -> int:
    """Return how many rows come before the first non-permutation, and move those to base 0."""
    return kernel.invert(rows, np.empty_like(rows)) if rows.size else len(rows)


def why_no_permutation(entries: list[int]) -> str:
    lowest, counts = int(0 not in entries), Counter(entries)
    wanted = range(lowest, lowest + len(entries))
    repeated = next((value for value in wanted if counts[value] > 1), None)
    missing = next(value for value in wanted if value not in counts)
    return f"it lacks {missing}" if repeated is None else f"it repeats {repeated}"


def name_row(matrix: Array, index: int) -> str:
    row = show(tuple(matrix[index].tolist()))
    return f"row {index}, {row}," if len(matrix) > 1 else row


def piece_rows(length: int) -> int:
    """Return how many rows to take at a time, so that temporary arrays stay in the cache."""
    return (1 << 17) // (length + 1)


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


def tally_cells(rows: Array) -> Array:
    """Count how often each value stands at each position, in rows with values from 1."""
    n = rows.shape[1]
    return np.bincount((rows + (n * np.arange(n) - 1)).ravel(), minlength=n * n).reshape(n, n)
