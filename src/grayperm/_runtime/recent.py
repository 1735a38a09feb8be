"""A small cache of the latest answers and constructions, which makes repeated calls quick."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

MAX_KEPT = 16
MAX_BYTES = 64 << 20

T = TypeVar("T")
# The newest entry comes first. The tuple is replaced and never changed, so it needs no lock that a
# fork could leave held. A race can only lose an entry.
_kept: tuple[tuple[Hashable, Any], ...] = ()


def recall(key: Hashable, make: Callable[[], T]) -> T:
    global _kept
    kept = _kept
    for age, (known, value) in enumerate(kept):
        if known == key:
            if age:
                _kept = (kept[age], *kept[:age], *kept[age + 1 :])
            found: T = value
            return found
    found = make()
    _kept = ((key, found), *_kept)
    trim()
    return found


def trim() -> None:
    """Drop the oldest entries beyond the limits. Call this too when a cached value has grown."""
    global _kept
    kept, kept_bytes = [], 0
    for entry in _kept[:MAX_KEPT]:
        if kept_bytes + (size := getattr(entry[1], "nbytes", 0)) <= MAX_BYTES:
            kept.append(entry)
            kept_bytes += size
    _kept = tuple(kept)


def forget() -> None:
    global _kept
    _kept = ()
