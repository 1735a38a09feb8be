"""Has Numba compile a function of one permutation, and a loop over rows around it.

This is the only module that imports Numba.
"""

from collections import Counter
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic
from numba.np.numpy_support import as_dtype

from ..._runtime.types import Array

_PLAIN_INSTEAD = "pass jit=False to run it as plain Python"
_WIDE_ROWS = 128  # rows that are widened to int64 at a time
_HOT_ROWS = 1 << 25  # after this many rows of one length, compiling for it pays
_carray: Any = numba.carray  # type: ignore[attr-defined, unused-ignore]
_intrinsic: Any = intrinsic
_njit: Any = numba.njit
_types: Any = numba.types


def compiled(function: Any) -> Callable[[Array], tuple[list[Array], bool]]:
    one_row, returned = _for_one_row(getattr(function, "py_func", function))
    is_a_line = isinstance(returned, _types.BaseTuple)
    kinds = [_types.unliteral(kind) for kind in (returned if is_a_line else [returned])]
    if not kinds or not all(isinstance(kind, _types.Number | _types.Boolean) for kind in kinds):
        raise TypeError(
            f"the function must give a number, a boolean or a tuple of numbers, not {returned}"
        )
    dtypes = [as_dtype(kind) for kind in kinds]  # type: ignore[no-untyped-call, unused-ignore]
    store = _line_storer(len(kinds)) if is_a_line else _store_one
    loop_for, rows_by_length = cache(partial(_loop_around, one_row, store)), Counter[int]()

    def columns(rows: Array) -> tuple[list[Array], bool]:
        count, n = rows.shape
        loop = loop_for(n if rows_by_length[n] >= _HOT_ROWS else 0)
        rows_by_length[n] += count
        outs = tuple(np.empty(count, dtype) for dtype in dtypes)
        loop(np.ascontiguousarray(rows), np.empty((_WIDE_ROWS, n), np.int64), outs)
        return list(outs), is_a_line

    return columns


def _for_one_row(function: Any) -> tuple[Any, Any]:
    """Compile a function so that a bad index raises. Return it and its result type."""
    try:
        one_row = _njit([(_types.int64[::1],)], nogil=True, boundscheck=True)(function)
    except Exception as error:  # Numba's errors have no common base
        name = getattr(function, "__name__", "the function")
        raise TypeError(
            f"Numba cannot compile {name}; {_PLAIN_INSTEAD}. It says:\n{error}"
        ) from error
    return one_row, one_row.nopython_signatures[0].return_type


@_njit(inline="always")  # type: ignore[untyped-decorator, misc, unused-ignore]
def _store_one(outs: Any, index: int, value: Any) -> None:
    outs[0][index] = value


def _line_storer(count: int) -> Any:
    """Compile a store of `count` values. Their types differ, so indices must be constant."""
    last, earlier = count - 1, _line_storer(count - 1) if count > 1 else None

    def store_first(outs: Any, index: int, line: Any) -> None:
        outs[0][index] = line[0]

    def store(outs: Any, index: int, line: Any) -> None:
        earlier(outs, index, line)  # type: ignore[misc]
        outs[last][index] = line[last]

    return _njit(inline="always")(store if earlier else store_first)


@_intrinsic  # type: ignore[untyped-decorator, misc, unused-ignore]
def _pointer(_: Any, address: Any) -> Any:
    kind = _types.CPointer(_types.int64)

    def cast(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(kind))

    return kind(address), cast


def _loop_around(one_row: Any, store: Any, length: int) -> Any:
    """Compile the loop over rows of one length, or of any length for 0.

    A constant length lets Numba unroll the function's loops and drop its bounds checks.
    """

    def loop(rows: Array, wide: Array, outs: Any) -> None:
        # Numba makes the rows of an array that owns no memory without counting references.
        perms = _carray(_pointer(wide.ctypes.data), (len(wide), length or wide.shape[1]))
        for first in range(0, len(rows), len(wide)):
            block = rows[first : first + len(wide)]
            narrow, entries = block.reshape(-1), wide.reshape(-1)
            for at in range(len(narrow)):
                entries[at] = narrow[at]
            for index in range(len(block)):
                store(outs, first + index, one_row(perms[index]))

    return _njit(nogil=True)(loop)
