"""Lends walkers to one thread, and keeps a few idle ones for the next call."""

import os
from collections.abc import Callable

from ..._patterns.symmetry import Symmetry
from ..writer.writer import Walker

_MAX_IDLE = 8
_TABLE_BYTES = 12 << 20  # the block tables of all threads of a call, and of all idle walkers
_PLACED_BYTES = 18 << 20  # the same for placed tables
_IDLE_RULE_BYTES = 32 << 20  # the rules that idle walkers may keep alive

# An idle walker has its block tables built, and may stand just where the next call starts. There is
# no lock that a fork could leave held: a walker belongs to the thread that pops it.
_idle: dict[int, tuple[object, Walker, int]] = {}


def _forget_idle() -> None:
    """Start afresh after a fork. Without the GIL, a lost thread may hold the dict's own lock."""
    global _idle
    _idle = {}


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_idle)


class WalkerPool:
    """The walkers of one of `threads`, which write rows under a symmetry and from `lowest`."""

    def __init__(self, symmetry: Symmetry, lowest: int, threads: int) -> None:
        self.symmetry, self.lowest = symmetry, lowest
        self._table_budget = max(_TABLE_BYTES // max(2, threads), 1 << 19)
        self._table_room = max(_PLACED_BYTES // threads, _PLACED_BYTES // 64)
        self._held: tuple[object, Walker, int] | None = None

    def take(self, token: object, start: int, make: Callable[[bool], Walker]) -> Walker:
        """Return a walker for the list that a token names, if possible one that is at `start`."""
        kind, held, self._held = (token, self.symmetry, self.lowest), self._held, None
        walker = held[1] if held and held[0] == kind else _borrow(kind, start)
        if walker is None:
            walker = make(self.symmetry.inverse)
            walker.write_as(self.symmetry.reverse, self.symmetry.complement, self.lowest)
        walker.table_budget, walker.table_room = self._table_budget, self._table_room
        return walker

    def give_back(self, token: object, walker: Walker, list_bytes: int) -> None:
        """Keep a walker for later. One that was interrupted is unusable, and must not come back."""
        self._held = (token, self.symmetry, self.lowest), walker, list_bytes

    def close(self) -> None:
        held, self._held = self._held, None
        if held and held[2] <= _IDLE_RULE_BYTES:
            _idle[id(held[1])] = held
            _trim_idle()


def _borrow(wanted: object, start: int) -> Walker | None:
    ours = [walker for kind, walker, _ in _idle.copy().values() if kind == wanted]
    ours.sort(key=lambda walker: walker.rank != start)
    return next((walker for walker in ours if _idle.pop(id(walker), None)), None)


def _trim_idle() -> None:
    table_bytes = rule_bytes = 0
    for age, (key, (_, walker, nbytes)) in enumerate(reversed(_idle.copy().items())):
        rule_bytes += nbytes
        if age >= _MAX_IDLE or table_bytes > _TABLE_BYTES or rule_bytes > _IDLE_RULE_BYTES:
            _idle.pop(key, None)
        table_bytes += walker.table_bytes
