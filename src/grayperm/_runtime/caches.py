"""Caches that need no lock: of an attribute, and of the latest answers, lists and arguments."""

from collections.abc import Callable, Hashable
from typing import Any, Generic

from . import checks
from .types import T

MAX_KEPT = 16
_MOST_PARSED = 128
_LONGEST_TYPED = 200
MAX_BYTES = 64 << 20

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


def _key(typed: Any) -> Hashable:
    """Return a key that only the same short argument has, or () for one of any other type."""
    kind = type(typed)
    if kind is str:
        return typed if len(typed) < _LONGEST_TYPED else ()
    if kind in (tuple, list) and len(typed) < 20 and set(map(type, typed)) <= {int, str}:
        return kind is list, *typed
    return typed if kind is int or typed is None else ()


_parsed: dict[Hashable, Any] = {}


def parsed(parse: Callable[..., T], *typed: object) -> T:
    """Return `parse(*typed)`, from a cache unless it warns."""
    key = parse, *map(_key, typed)
    if (found := _parsed.get(key)) is None:
        issued, found = checks.warnings_issued, parse(*typed)
        if issued == checks.warnings_issued and () not in key:
            if len(_parsed) >= _MOST_PARSED:
                _parsed.clear()
            _parsed[key] = found
    value: T = found
    return value


def forget() -> None:
    global _kept
    _kept = ()
    _parsed.clear()


class lazy(Generic[T]):
    """A cached property without a lock.

    On Python 3.11 functools.cached_property holds a lock, which a forked child can inherit in its
    locked state. Here racing threads each compute the value, and all use the first result.
    """

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self._compute = compute

    def __get__(self, instance: object, owner: type | None = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        value: T = vars(instance).setdefault(self._compute.__name__, self._compute(instance))
        return value
