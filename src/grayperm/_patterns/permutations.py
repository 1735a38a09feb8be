"""Checks and converts the permutations that users give: one or a matrix, from 0 or from 1."""

from collections import Counter
from collections.abc import Iterable
from typing import Any, TypeGuard

import numpy as np

from .._runtime.checks import show
from .._runtime.types import Array
from .matching import row_kernel as kernel
from .notation.frames import format_place, refuse_masked, rows_in_one_column
from .notation.parser import parse_permutation

MAX_LENGTH = 65_000  # entries have 16 bits
_INVALID = 0xFFFF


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
