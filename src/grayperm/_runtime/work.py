"""Counts the work that a method does, and takes back control when that is more than it was given.

with Meter(budget):
    return method()
...  # reached only if the method overran
"""

import math
from collections.abc import Iterator
from contextvars import ContextVar
from typing import TYPE_CHECKING

from .scopes import Lock, Scope
from .threads import raise_if_cancelled

_current: "ContextVar[Meter | None]" = ContextVar("meter", default=None)


class _Overrun(Exception):
    """Unwinds the stack to the meter whose budget is spent."""


class Meter(Scope):
    """A scope with a budget of work. Work counts for all enclosing meters, from any thread."""

    def __init__(self, budget: float = math.inf) -> None:
        super().__init__(_current)
        self.budget, self._outer = budget, _current.get()
        self.work = self.peak_bytes = self.limit_used = 0.0
        self.expected = 0.0  # a lower bound on the work, if the method gave up early
        self.overran = False
        self._counting = Lock()

    if TYPE_CHECKING:  # a type checker must know that the block can swallow an error

        def __exit__(self, kind: object, error: BaseException | None, trace: object) -> bool: ...

    def note_level(self, levels_left: int) -> None:
        """Hear that a level of a rule is done. Only the innermost meter does."""

    def catches(self, error: BaseException) -> bool:
        self.overran = isinstance(error, _Overrun) and error.args[0] is self
        return self.overran


def _meters() -> Iterator[Meter]:
    meter = _current.get()
    while meter:
        yield meter
        meter = meter._outer


def spend(work: float) -> None:
    for meter in _meters():
        with meter._counting:
            meter.work += work
    raise_if_cancelled()
    expect(0)


def expect(work: float) -> None:
    """Announce work that is still to come. If it would pass a budget, stop the method now."""
    for meter in _meters():
        if meter.work + work > meter.budget:
            meter.expected = meter.work + work
            raise _Overrun(meter)


def note_memory(size: float) -> None:
    """Note the bytes in use."""
    for meter in _meters():
        meter.peak_bytes = max(meter.peak_bytes, size)


def note_level(levels_left: int) -> None:
    if meter := _current.get():
        meter.note_level(levels_left)


def note_limit_use(share: float) -> None:
    """Note what share of some fixed limit is in use."""
    for meter in _meters():
        meter.limit_used = max(meter.limit_used, share)


def left() -> int:
    """Return the work that may still be done, for a kernel that counts its own."""
    return int(max(0, min([1 << 62, *(meter.budget - meter.work for meter in _meters())])))
