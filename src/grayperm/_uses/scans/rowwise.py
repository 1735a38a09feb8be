"""Makes a function of a matrix from a function of one permutation."""

from __future__ import annotations

import functools
import os
import sys
from collections.abc import Callable
from typing import Any, overload

import numpy as np

from ..._patterns.permutations import as_matrix
from ..._runtime import checks
from ..._runtime.aliases import Flag
from ..._runtime.extras import load, require_extra
from ..._runtime.lazy import lazy
from ..._runtime.types import Array
from ..._sets.statistics.functions import as_numbers, common_dtype

_KEPT = 8
# A worker receives the function again with each task, but should compile it only once.
_received: dict[bytes, Rowwise] = {}


@overload
def rowwise(function: Callable[[Any], Any], *, jit: Flag = True) -> Rowwise: ...
@overload
def rowwise(*, jit: Flag = True) -> Callable[[Callable[[Any], Any]], Rowwise]: ...
def rowwise(function: Callable[[Any], Any] | None = None, *, jit: Flag = True) -> Any:
    """Turn a function of one permutation into a function of a matrix, such as a scan takes.

    It also works as a decorator, with or without options.

    Parameters
    ----------
    function : callable, optional
        Takes one permutation, and gives a number, a boolean or a tuple of numbers.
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
    if function is None:
        return functools.partial(rowwise, jit=jit)
    if isinstance(function, Rowwise):
        function = function.__wrapped__
    if not callable(function):
        raise TypeError(f"rowwise takes a function, not {checks.show(function)}")
    return Rowwise(function, bool(jit), os.urandom(16))


class Rowwise:
    """A function of a matrix. Called on one permutation, it gives that one's value."""

    __wrapped__: Callable[[Any], Any]

    def __init__(self, function: Callable[[Any], Any], jit: bool, token: bytes) -> None:
        functools.update_wrapper(self, function, updated=())
        self.jit, self._token = jit, token

    def __call__(self, perms: object) -> Any:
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
        return self._compiled(rows) if self.jit else self._interpreted(rows)

    @lazy
    def _compiled(self) -> Callable[[Array], tuple[list[Array], bool]]:
        return load("grayperm._uses.scans.compiling").compiled(self.__wrapped__)  # type: ignore[no-any-return]

    def _interpreted(self, rows: Array) -> tuple[list[Array], bool]:
        # `map` would take a StopIteration from the function for the end of the rows.
        results = [self.__wrapped__(tuple(row)) for row in rows.tolist()]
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
        return _restore, (function, self.jit, self._token)


def _restore(function: Callable[[Any], Any], jit: bool, token: bytes) -> Rowwise:
    found = _received.setdefault(token, Rowwise(function, jit, token))
    for oldest in list(_received)[:-_KEPT]:
        _received.pop(oldest, None)
    return found
