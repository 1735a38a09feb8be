"""An attribute that is computed when it is first read."""

from collections.abc import Callable
from typing import Any, Generic

from .types import T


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
