"""Has Numba compile a function of one permutation, and a loop over rows around it.

This is the only module that imports Numba.
"""

from collections import Counter
from collections.abc import Callable
from functools import cache, partial
from types import CellType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic, is_jitted
from numba.np.numpy_support import as_dtype

from ..._runtime.types import Array
from .readings import cells_of, facts_of

_PLAIN_INSTEAD = "pass jit=False to run it as plain Python"
_DROPPED_OPTIONS = "nopython", "parallel", "forceobj", "looplift"
_WIDE_ROWS = 128  # rows that are widened to int64 at a time
_HOT_ROWS = 1 << 25  # after this many rows of one length, compiling for it pays
_carray: Any = numba.carray  # type: ignore[attr-defined, unused-ignore]
_intrinsic: Any = intrinsic
_njit: Any = numba.njit
_typeof: Any = numba.typeof  # type: ignore[attr-defined, unused-ignore]
_types: Any = numba.types


class Compiled:
    """A function's loop over rows. It is compiled when first called with each type of `args`."""

    def __init__(self, function: Any) -> None:
        self._function = function
        self._for_types = cache(self._compile)

    def __call__(self, rows: Array, args: tuple[Any, ...]) -> tuple[list[Array], bool]:
        try:
            types = tuple(map(_typeof, args))
        except ValueError as error:
            raise TypeError(f"Numba cannot take args ({error}); {_PLAIN_INSTEAD}") from None
        return self._for_types(types)(rows, args)

    def _compile(self, types: tuple[Any, ...]) -> Callable[..., tuple[list[Array], bool]]:
        one_row, returned = _for_one_row(self._function, types)
        is_a_line = isinstance(returned, _types.BaseTuple)
        kinds = [_types.unliteral(kind) for kind in (returned if is_a_line else [returned])]
        if not kinds or not all(isinstance(kind, _types.Number | _types.Boolean) for kind in kinds):
            raise TypeError(
                f"the function must give a number, a boolean or a tuple of numbers, not {returned}"
            )
        dtypes = [as_dtype(kind) for kind in kinds]  # type: ignore[no-untyped-call, unused-ignore]
        store = _line_storer(len(kinds)) if is_a_line else _store_one
        loop_for, rows_by_length = cache(partial(_loop_around, one_row, store)), Counter[int]()

        def columns(rows: Array, args: tuple[Any, ...]) -> tuple[list[Array], bool]:
            count, n = rows.shape
            loop = loop_for(n if rows_by_length[n] >= _HOT_ROWS else 0)
            rows_by_length[n] += count
            outs = tuple(np.empty(count, dtype) for dtype in dtypes)
            loop(np.ascontiguousarray(rows), np.empty((_WIDE_ROWS, n), np.int64), outs, args)
            return list(outs), is_a_line

        return columns


def _for_one_row(function: Any, types: tuple[Any, ...]) -> tuple[Any, Any]:
    """Compile a function so that a bad index raises. Return it and its result type."""
    try:
        one_row = _checked(function, {})
        one_row.compile((_types.int64[::1], *types))
    except Exception as error:  # Numba's errors have no common base
        name = getattr(function, "__name__", "the function")
        raise TypeError(
            f"Numba cannot compile {name}; {_PLAIN_INSTEAD}. It says:\n{error}"
        ) from error
    return one_row, one_row.nopython_signatures[-1].return_type


def _checked(function: Any, copies: dict[int, Any]) -> Any:
    """Return a function under njit with bounds checks, and with checked copies of its helpers.

    Each keeps its own options, except `parallel`, whose loops cannot raise.
    """
    source = getattr(function, "py_func", function)
    options = dict(getattr(function, "targetoptions", {}), nogil=True, boundscheck=True)
    options = {name: value for name, value in options.items() if name not in _DROPPED_OPTIONS}
    code, space = source.__code__, dict(source.__globals__)
    cells = {name: CellType() for name in code.co_freevars}
    copy = FunctionType(code, space, source.__name__, source.__defaults__, tuple(cells.values()))
    copy.__qualname__ = source.__qualname__
    copies[id(function)] = checked = _njit(**options, locals=getattr(function, "locals", {}))(copy)
    facts = facts_of(code)

    def replaced(value: Any, modules: tuple[ModuleType, ...] = ()) -> Any:
        if is_jitted(value) and not str(value.py_func.__module__).startswith("grayperm."):  # type: ignore[no-untyped-call, unused-ignore]
            return copies.get(id(value)) or _with_signatures(_checked(value, copies), value)
        if not isinstance(value, ModuleType) or value in modules:
            return value
        own = vars(value)
        new = {name: replaced(own[name], (*modules, value)) for name in facts.names if name in own}
        if all(new[name] is own[name] for name in new):
            return value
        vars(module := ModuleType(value.__name__)).update(own | new)
        return module

    space |= {name: replaced(space[name]) for name in facts.global_names if name in space}
    for name, content in cells_of(source):
        cells[name].cell_contents = replaced(content)
    return checked


def _with_signatures(copy: Any, helper: Any) -> Any:
    """Give a copy the signatures that its helper was declared with, since they convert values."""
    if not helper._can_compile:
        for signature in helper.nopython_signatures:
            copy.compile(signature)
        copy.disable_compile()
    return copy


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

    def loop(rows: Array, wide: Array, outs: Any, args: Any) -> None:
        # Numba makes the rows of an array that owns no memory without counting references.
        perms = _carray(_pointer(wide.ctypes.data), (len(wide), length or wide.shape[1]))
        for first in range(0, len(rows), len(wide)):
            block = rows[first : first + len(wide)]
            narrow, entries = block.reshape(-1), wide.reshape(-1)
            for at in range(len(narrow)):
                entries[at] = narrow[at]
            for index in range(len(block)):
                store(outs, first + index, one_row(perms[index], *args))

    return _njit(nogil=True)(loop)
