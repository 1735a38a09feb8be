"""Numbers and arrays as JSON, and back, with their exact types. Nothing is ever unpickled.

This is part of a stored format, which docs/scans.md gives.
"""

import base64
from typing import Any

import numpy as np

from ..._runtime.checks import show

_NUMERIC = "biufc"


def encoded(value: Any) -> Any:
    kind = type(value)
    if value is None or kind in (bool, float) or (kind is int and abs(value) < 1 << 64):
        return value
    if kind is int:
        return {"int": hex(value)}
    if kind is complex:
        return {"complex": [value.real, value.imag]}
    if kind in (list, tuple):
        items = list(map(encoded, value))
        return items if kind is list else {"tuple": items}
    if kind is np.ndarray and value.dtype == object:
        return {"objects": [value.shape, encoded(value.ravel().tolist())]}
    if (kind is np.ndarray or isinstance(value, np.generic)) and value.dtype.kind in _NUMERIC:
        entries = base64.b64encode(value.tobytes()).decode()
        return {
            "array" if kind is np.ndarray else "scalar": [value.dtype.str, value.shape, entries]
        }
    raise TypeError(
        "a checkpoint holds only numbers, arrays, and lists and tuples of those, not the "
        f"{kind.__name__} {show(value)}; give such a value, or scan without a checkpoint"
    )


def decoded(stored: Any) -> Any:
    if isinstance(stored, list):
        return list(map(decoded, stored))
    if not isinstance(stored, dict):
        return stored
    ((kind, body),) = stored.items()
    if kind == "int":
        return int(body, 16)
    if kind == "complex":
        return complex(*body)
    if kind == "tuple":
        return tuple(decoded(body))
    if kind == "objects":
        return np.fromiter(decoded(body[1]), object).reshape(body[0])
    dtype, shape, entries = body
    if np.dtype(dtype).kind not in _NUMERIC:
        raise ValueError(f"an array of {dtype}")
    array = np.frombuffer(base64.b64decode(entries), dtype).reshape(shape).copy()
    return array if kind == "array" else array[()]
