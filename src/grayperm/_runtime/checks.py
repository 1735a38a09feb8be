"""Checks of arguments, each written once. Every message names the value at fault."""

import operator
import reprlib
import sys
import warnings
from typing import Any

import numpy as np

from .types import Array, DType, Layout, PublicName

MAX_N = 1000
warnings_issued = 0


class OutOfReach(ValueError):
    """The ValueError of work that would not end, or not fit in memory.

    Parameters
    ----------
    message : str
        The cause, and what can be done instead.
    reach : int, optional
        A length at which the same call works.

    Attributes
    ----------
    reach : int or None
        As given.

    See Also
    --------
    estimate : Goes further, though not exactly.

    Examples
    --------
    >>> import grayperm as gp
    >>> try:
    ...     gp.count(60, "1324")
    ... except gp.OutOfReach as refusal:
    ...     print(refusal.reach < 60)
    True
    """

    def __init__(self, message: str, reach: int | None = None) -> None:
        super().__init__(message)
        self.reach = reach

    def __reduce__(self) -> tuple[Any, ...]:
        return PublicName("OutOfReach"), self.args, vars(self)


class _Abridged(reprlib.Repr):
    def __init__(self) -> None:
        super().__init__()
        self.maxlevel, self.maxlist, self.maxtuple = 2, 20, 20
        self.maxstring = self.maxlong = self.maxother = 80

    def repr_int(self, x: int, level: int) -> str:
        if x.bit_length() > 10_000:  # repr() itself refuses a little above this
            return f"an integer of {x.bit_length():,} bits"
        return super().repr_int(x, level)


show = _Abridged().repr


def warn(message: str, category: type[Warning]) -> None:
    """Issue a warning that points at the user's line that called grayperm."""
    global warnings_issued
    warnings_issued += 1
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "grayperm":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def integer(value: Any, name: str, least: int | None = None) -> int:
    if isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be an integer, not the boolean {value}")
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {show(value)}") from None
    if least is not None and number < least:
        raise ValueError(f"{name} must be at least {least}, not {show(number)}")
    return number


def flag(value: object, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {show(value)}")
    return bool(value)


def length(value: object) -> int:
    n = integer(value, "n", least=0)
    if n > MAX_N:
        raise ValueError(f"n must be at most {MAX_N}, not {show(n)}")
    return n


def dtype_for(dtype: Any, largest: int, name: str = "dtype") -> DType:
    """Return the requested dtype if it can hold `largest`. For None, return the default dtype."""
    default: DType = np.dtype(np.uint8 if largest < 256 else np.uint16)
    if dtype is None:
        return default
    try:
        chosen: DType = np.dtype(dtype)
    except (TypeError, ValueError, SyntaxError):
        raise TypeError(f"{name} must be a NumPy integer type, not {show(dtype)}") from None
    if chosen.kind not in "iu":
        raise TypeError(f"{name} must be a NumPy integer type, not {chosen}")
    if not chosen.isnative:
        raise ValueError(f"{name} must have the native byte order, not that of {chosen}")
    if largest >= 1 << (8 * chosen.itemsize - (chosen.kind == "i")):
        raise ValueError(f"{name} {chosen} cannot hold the value {largest}; use {default} or wider")
    return chosen


def layout(value: object) -> Layout:
    if not isinstance(value, str):
        raise TypeError(f"layout must be the text 'C' or 'F', not {show(value)}")
    if value not in ("C", "F"):
        raise ValueError(
            f"layout must be 'C', for contiguous rows, or 'F', for columns; not {show(value)}"
        )
    return "C" if value == "C" else "F"


def output(out: object, largest: int, wanted: Layout = "C") -> Array:
    """Check all of `out` but its shape, and return it as a plain array."""
    if not isinstance(out, np.ndarray):
        raise TypeError(f"out must be a NumPy array, not {show(out)}")
    dtype_for(out.dtype, largest, "out's dtype")
    if out.ndim != 2:
        raise ValueError(f"out must be a matrix, but has shape {out.shape}")
    if not (out.flags.c_contiguous or out.flags.f_contiguous):
        raise ValueError(f"out must be C-contiguous or F-contiguous, but has strides {out.strides}")
    if wanted == "F" and not out.flags.f_contiguous:
        raise ValueError("layout is 'F', but out is C-contiguous; make it with order='F'")
    if not out.flags.writeable:
        raise ValueError("out must be writeable, but is read-only")
    return np.asarray(out)
