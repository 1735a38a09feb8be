"""Accepts other libraries' arrays and data frames, without importing those libraries."""

import sys
from typing import Any

import numpy as np


def is_a_frame(given: object) -> bool:
    """Return whether this is a table of pandas, Polars or Arrow."""
    return hasattr(given, "columns") and hasattr(given, "__array__")


def is_array_like(given: object) -> bool:
    return isinstance(given, np.ndarray) or hasattr(given, "to_numpy") or is_a_frame(given)


def format_place(place: tuple[Any, ...]) -> str:
    *rows, position = place or (0,)
    return "".join(f"row {row}, " for row in rows) + f"position {position}"


def refuse_masked(given: Any, name: str) -> None:
    """Raise if an array, or a list of arrays, has a masked value, which np.asarray would hide."""
    if not (masked := getattr(sys.modules.get("numpy.ma"), "MaskedArray", None)):
        return
    is_a_list = isinstance(given, list | tuple) or getattr(given, "dtype", None) == np.dtype(object)
    holds_rows = is_a_list and getattr(given, "ndim", 1) and not isinstance(given, masked)
    for row, each in enumerate(given if holds_rows else [given]):
        if isinstance(each, masked) and each.mask.any():
            place = (row,) * bool(holds_rows) + tuple(np.argwhere(each.mask)[0])
            raise ValueError(f"in {name}, the value at {format_place(place)} is masked or null")


def rows_in_one_column(given: Any) -> Any:
    """Convert a column of lists, or a frame with just that column, to an array of the lists."""
    if isinstance(given, np.ndarray) or not is_array_like(given):
        return given
    array = np.asarray(given)
    if (
        array.dtype == object
        and array.shape[1:] == (1,)
        and not any(map(np.isscalar, array[:1, 0]))
    ):
        return array[:, 0]
    return array


def lines_of(given: Any) -> Any:
    """Return a data frame's rows, which iterating would not give; anything else is unchanged."""
    if not is_a_frame(given):
        return given
    if hasattr(given, "itertuples"):  # it keeps each column's own type
        return list(given.itertuples(index=False, name=None))
    return np.asarray(given).tolist()


def items_of(given: Any, name: str, *, across: bool = True) -> Any:
    """Return the cells of a frame's one column, or with `across` one row; else `given` itself."""
    lines = lines_of(given)
    if lines is given:
        return given
    if len(given.columns) > 1 and (len(lines) > 1 or not across):
        raise ValueError(
            f"{name} is a frame of shape {given.shape}, whose items could be its rows or its "
            "cells: give one column, or a list"
        )
    return [cell for line in lines for cell in line]
