"""Makes a function of a matrix from a function of one permutation."""

from __future__ import annotations

import functools
import os
import sys
from collections.abc import Callable, Hashable
from typing import Any, TypeAlias, overload

import numpy as np

from ..._patterns.permutations import as_matrix
from ..._runtime import checks
from ..._runtime.extras import load, require_extra
from ..._runtime.types import Array, Flag
from ..._sets.statistics.functions import as_numbers, common_dtype
from .readings import readings

_KEPT = 8
_Kernel: TypeAlias = Callable[[Array, tuple[Any, ...]], tuple[list[Array], bool]]
# A function's kernels by the values that it read when each was compiled, the newest last.
_Kernels: TypeAlias = dict[Hashable, _Kernel]
# A worker receives the function again with each task, but should compile it only once.
_received: dict[bytes, _Kernels] = {}


@overload
def rowwise(
    function: Callable[..., Any], *, args: tuple[Any, ...] = (), jit: Flag = True
) -> Rowwise: ...
@overload
def rowwise(
    *, args: tuple[Any, ...] = (), jit: Flag = True
) -> Callable[[Callable[..., Any]], Rowwise]: ...
def rowwise(
    function: Callable[..., Any] | None = None, *, args: tuple[Any, ...] = (), jit: Flag = True
) -> Any:
    """Turn a function of one permutation into a function of a matrix, such as a scan takes.

    It also works as a decorator, with or without options. A compiled function may call `avoids`,
    `occurrences` and `statistic` on its row, with a literal string as the second argument.

    Parameters
    ----------
    function : callable, optional
        Takes one permutation, and gives a number, a boolean or a tuple of numbers.
    args : tuple, default ()
        Further arguments, which follow the row in each call. They are read afresh each time,
        whereas a changed global makes Numba compile the function again.
    jit : bool, default True
        Whether Numba compiles it, which needs the ``numba`` extra. It then gets an int64 array that
        it may change. Otherwise it runs as plain Python, and gets a tuple.

    Returns
    -------
    callable
        A function of a matrix. Called on one permutation, it gives that one's value.

    See Also
    --------
    Listing.scan : Runs it over a class.

    Examples
    --------
    >>> import grayperm as gp
    >>> span = gp.rowwise(lambda p: abs(p[0] - p[-1]))
    >>> gp.Listing(4, "231").scan().tally(span)
    {1: 6, 2: 5, 3: 3}
    """
    if checks.flag(jit, "jit"):
        require_extra("numba", "numba", "; or pass jit=False, to run it as plain Python")
    if not isinstance(args, tuple):
        raise TypeError(f"args must be a tuple, such as (prices,), not {checks.show(args)}")
    if function is None:
        return functools.partial(rowwise, args=args, jit=jit)
    if isinstance(function, Rowwise):
        args, function = args or function.args, function.__wrapped__
    if not callable(function):
        raise TypeError(f"rowwise takes a function, not {checks.show(function)}")
    return Rowwise(function, bool(jit), os.urandom(16), args)


class Rowwise:
    """A function of a matrix. Called on one permutation, it gives that one's value."""

    __wrapped__: Callable[..., Any]

    def __init__(
        self, function: Callable[..., Any], jit: bool, token: bytes, args: tuple[Any, ...]
    ) -> None:
        functools.update_wrapper(self, function, updated=())
        self.jit, self._token, self.args = jit, token, args
        self._kernels: _Kernels = {}
        self._kernel: _Kernel | None = None

    def refresh(self) -> None:
        """Take the kernel for the values that the function reads now, since Numba freezes them."""
        if self.jit:
            key = tuple(readings([self.__wrapped__]).items())
            if (kernel := self._kernels.get(key)) is None:
                compiled = load("grayperm._uses.scans.compiling").Compiled(self.__wrapped__)
                kernel = _kept(self._kernels, key, compiled)
            self._kernel = kernel

    def __call__(self, perms: object) -> Any:
        self.refresh()
        matrix, single = as_matrix(perms)
        narrow = matrix.dtype if matrix.dtype in (np.uint8, np.uint16) else np.int64
        arrays, is_a_line = self.columns(np.ascontiguousarray(matrix, narrow))
        if single:
            line = tuple(array.tolist()[0] for array in arrays)
            return line if is_a_line else line[0]
        if not is_a_line:
            return arrays[0]
        return np.stack([array.astype(common_dtype(arrays)) for array in arrays], axis=1)

    def columns(self, rows: Array) -> tuple[list[Array], bool]:
        """Return an array for each of a row's values, and whether the values came as a tuple."""
        if self._kernel is None:
            self.refresh()
        return self._kernel(rows, self.args) if self._kernel else self._interpreted(rows)

    def _interpreted(self, rows: Array) -> tuple[list[Array], bool]:
        # `map` would take a StopIteration from the function for the end of the rows.
        results = [self.__wrapped__(tuple(row), *self.args) for row in rows.tolist()]
        if not results:
            return [np.empty(0, np.int64)], False
        values = as_numbers(results)
        if values.ndim == 1:
            return [values], False
        if values.ndim > 2 or not values.size:
            raise TypeError(
                "the function must give a number, a boolean or a tuple of numbers, not "
                f"{checks.show(results[0])}"
            )
        return [as_numbers(column) for column in zip(*results, strict=True)], True

    def __repr__(self) -> str:
        return f"rowwise({self.__wrapped__!r}{'' if self.jit else ', jit=False'})"

    def __reduce__(self) -> tuple[object, ...]:
        function, name = self.__wrapped__, getattr(self, "__qualname__", "")
        found: object = sys.modules.get(self.__module__)
        for part in name.split("."):
            found = getattr(found, part, None)
        # As a decorator, we have taken the name by which pickle finds the function.
        if found is self:
            function.__qualname__ = f"{name}.__wrapped__"
        return _restore, (function, self.jit, self._token, self.args)


def _restore(
    function: Callable[..., Any], jit: bool, token: bytes, args: tuple[Any, ...] = ()
) -> Rowwise:
    restored = Rowwise(function, jit, token, args)
    restored._kernels = _kept(_received, token, {})
    return restored


def _kept(cache: dict[Any, Any], key: Hashable, new: Any) -> Any:
    """Return what a small cache has for a key, after adding `new` if it had nothing."""
    found = cache.setdefault(key, new)
    for oldest in list(cache)[:-_KEPT]:
        cache.pop(oldest, None)
    return found
