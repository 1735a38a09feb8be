"""Makes threads take turns at a function that cannot run in two at once."""

import copy
import os
import sys
import zlib
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from functools import partial
from typing import Any

import numpy as np

from ..._runtime.scopes import Lock, Scope
from .readings import values_read
from .rowwise import Rowwise

_LARGEST_BUFFER = 16 << 20
_numba_turn = Lock()
# A function may run a scan of its own, whose threads must not wait for that function to end.
_inner_turn: ContextVar[Lock | None] = ContextVar("turn", default=None)


def _renew_after_fork() -> None:
    global _numba_turn
    _numba_turn = Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_after_fork)


class Turns:
    """Calls some functions for one scan. Making it has `rowwise` functions read their values anew.

    Two kinds of function take turns. Numba's parallel code aborts the process if two threads enter
    its plainest threading layer. And a function that writes to an array of its own, as `out=` does,
    would have its result overwritten by another thread. Its first call shows whether it does.
    """

    def __init__(self, functions: Iterable[Any]) -> None:
        plain = []
        for function in functions:
            function.refresh() if isinstance(function, Rowwise) else plain.append(function)
        values = [value for _, value in values_read(plain)]
        self._is_parallel = "numba" in sys.modules and any(map(_is_parallel, values))
        arrays = (each for each in values if isinstance(each, np.ndarray) and each.flags.writeable)
        self._buffers = [each for each in arrays if each.nbytes <= _LARGEST_BUFFER]
        self._turn, self._writes = Lock(), False

    def call(self, function: Callable[[Any], Any], argument: Any) -> Any:
        if self._is_parallel:
            with _inner_turn.get() or _numba_turn, Scope(_inner_turn, Lock()):
                return function(argument)
        if self._buffers:
            with self._turn:
                if self._writes:
                    return function(argument)
                if self._buffers:
                    return self._first_call(function, argument)
        return function(argument)

    def _first_call(self, function: Callable[[Any], Any], argument: Any) -> Any:
        before = self._checksums()
        result = function(argument)
        self._writes = self._checksums() != before
        if not self._writes:
            self._buffers = []
        return result

    def _checksums(self) -> list[int]:
        return [zlib.crc32(buffer.tobytes()) for buffer in self._buffers]


def in_turns(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Return a function that threads may call at once, outside a scan."""
    return partial(Turns([function]).call, lambda rows: copy.copy(function(rows)))


def _is_parallel(value: Any) -> bool:
    """Recognise `parallel=True`, and a ufunc that may be from `target="parallel"`."""
    if type(value).__module__.startswith("numba.") and hasattr(value, "py_func"):
        return bool(value.targetoptions.get("parallel"))
    ufunc = getattr(value, "ufunc", None) if type(value).__name__ == "GUFunc" else value
    if not isinstance(ufunc, np.ufunc) or getattr(np, ufunc.__name__, None) is ufunc:
        return False
    try:
        return bool(sys.modules["numba"].threading_layer() == "workqueue")
    except ValueError:  # Numba has compiled nothing parallel
        return False
