"""Calls a user's function on a matrix of rows, and checks its result."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from numbers import Number
from typing import Any

import numpy as np

from ..._patterns.permutations import Permutations
from ..._patterns.symmetry import Symmetry
from ..._runtime import costs
from ..._runtime.checks import show
from ..._runtime.types import Array, DType
from .quantities import Quantity

_EXACT_IN_A_FLOAT = 1 << 53
_USE_A_SCAN = "; Listing(n, avoid).scan().tally(function) takes any numbers, and several for a row"


def is_a_function(typed: object) -> bool:
    """Return whether this is a function. Patterns of Permuta, Sage and SymPy are callable too."""
    return callable(typed) and not (isinstance(typed, Iterable) or hasattr(typed, "shading"))


def unsquared(matrix: Array) -> list[Array]:
    """Split a square matrix in two, since on it a function of one row would seem to work."""
    if not len(matrix) == matrix.shape[1] > 1:
        return [matrix]
    halves = [half.copy("K") for half in np.array_split(matrix, 2)]
    for half in halves:
        half.flags.writeable = matrix.flags.writeable
    return halves


def values_of(function: Callable[[Array], Any], matrix: Array) -> Array:
    """Return the function's checked result: a number, or a vector of numbers, for each row."""
    if len(matrix) != matrix.shape[1]:
        return _checked(function(matrix), matrix)
    return joined([_checked(function(half), half) for half in unsquared(matrix)])


def _checked(result: Any, matrix: Array) -> Array:
    if isinstance(result, tuple) and any(isinstance(each, np.ndarray) for each in result):
        raise TypeError(
            "the function gave a tuple of arrays, which could be its rows or its columns; for "
            "several values, give np.stack(arrays, axis=1), or use a list of functions"
        )
    values = as_numbers(result)
    if not (1 <= values.ndim <= 2 and len(values) == len(matrix) and values.size):
        raise ValueError(
            f"the function must give one number for each row: for a matrix of shape "
            f"{matrix.shape} it gave the shape {values.shape}; if it takes one permutation at a "
            "time, wrap it in grayperm.rowwise"
        )
    return values


def as_numbers(result: Any) -> Array:
    """Convert a function's result to an array that holds its numbers exactly."""
    if type(result) is np.ndarray:
        values = result
    elif isinstance(result, np.ndarray) and np.any(getattr(result, "mask", False)):
        raise ValueError("the function gave a masked value, which is no number")
    else:
        try:
            values = np.asarray(result)
        except ValueError:
            raise ValueError(
                f"the function gave lines of several lengths: {show(result)}"
            ) from None
        is_rounded = values.dtype.kind == "f" and (np.abs(values) >= _EXACT_IN_A_FLOAT).any()
        if is_rounded and isinstance(result, list | tuple):
            values = np.array(result, object)
    if values.dtype.kind not in "biufc":
        for value in values.flat:
            if not isinstance(value, Number | np.bool_) or isinstance(value, np.timedelta64):
                raise TypeError(f"the function must give numbers or booleans, not {show(value)}")
    return values


def common_dtype(arrays: Sequence[Array]) -> DType:
    """Return a dtype for all the arrays: `object` where NumPy's choice would round an integer."""
    dtypes = {array.dtype for array in arrays}
    dtype: DType = np.result_type(*dtypes)
    if dtype.kind in "fc" and len(dtypes) > 1:
        integers = [array for array in arrays if array.dtype.kind in "iu" and array.size]
        if len(integers) == len(arrays) or any(
            max(int(array.max()), -int(array.min())) > _EXACT_IN_A_FLOAT for array in integers
        ):
            return np.dtype(object)
    return dtype


def joined(arrays: Sequence[Array]) -> Array:
    """Concatenate the values of consecutive rows, without rounding any."""
    check_alike(*{array.shape[1:] for array in arrays})
    return np.concatenate(arrays, dtype=common_dtype(arrays))


def check_alike(*shapes: tuple[int, ...]) -> None:
    if len(set(shapes)) > 1:
        kinds = sorted({f"a line of {shape[0]}" if shape else "one value" for shape in shapes})
        raise ValueError(f"the function gave {kinds[0]} for some rows, and {kinds[1]} for others")


class Function(Quantity):
    """A user's function for `distribution`: from int64 rows with values from 1, to list indices."""

    def __init__(self, function: Callable[[Array], Any]) -> None:
        self.function = function
        self.name = str(getattr(function, "__name__", "value")).replace("<lambda>", "value")

    @property
    def key(self) -> Hashable:
        return id(self)

    def numbers(self, perms: Permutations) -> Array:
        """Return one number of any type for each row."""
        # In a narrower type, the function's own arithmetic could wrap.
        values = values_of(self.function, perms.given.astype(np.int64, order="C"))
        if values.ndim > 1:
            raise ValueError(
                f"the function must give one number for each row, not a line of "
                f"{values.shape[1]}{_USE_A_SCAN}"
            )
        return values

    def measure(self, perms: Permutations, out: Array) -> None:
        values = self.numbers(perms)
        if values.dtype.kind not in "biu" and not all(type(value) is int for value in values):
            raise TypeError(f"the function must give integers, not {values.dtype}{_USE_A_SCAN}")
        for extreme in (int(values.min()), int(values.max())):
            if not 0 <= extreme < 1 << 63:
                raise ValueError(
                    f"the function must give 0 to 2^63 - 1, not {show(extreme)}{_USE_A_SCAN}"
                )
        out[:] = values

    def work(self, n: int) -> float:
        return costs.USERS_ENTRY * n

    def values(self, n: int) -> range:
        return range(1 << 63)

    def image(self, symmetry: Symmetry) -> Quantity:
        raise TypeError("a function has no images")
