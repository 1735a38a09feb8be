"""Writes the rows of a list from any rank."""

import os
from collections.abc import Callable
from typing import Any

import numpy as np

from .._constructions.construction import Construction, Part
from .._constructions.held import HeldList
from .._patterns.symmetry import Symmetry
from .._runtime.types import Array
from .._writer import writer
from .._writer.blocks import BlockWalker
from .._writer.walker import Walker

_MAX_IDLE = 8
_COPIED_ROWS = 1 << 12
_TABLE_BYTES = 12 << 20  # the budget of all the threads of a call, and of all idle walkers
_PLACED_BYTES = 18 << 20  # the most that placed tables take, likewise
_IDLE_RULE_BYTES = 32 << 20  # of the rules that idle walkers keep alive
# An idle walker has its block tables built, and may stand just where the next call starts. There
# is no lock for a fork to leave held: a walker belongs to the thread that pops it.
_idle: dict[int, tuple[object, Walker, int]] = {}


def _forget_idle() -> None:
    """Without the GIL a dict has a lock of its own, which a lost thread may hold after a fork."""
    global _idle
    _idle = {}


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_idle)


class Cursor:
    """Writes any rows of one list. It is a context manager, for one of `threads`."""

    def __init__(
        self, construction: Construction, symmetry: Symmetry, lowest: int, threads: int
    ) -> None:
        self._table_budget = max(_TABLE_BYTES // max(2, threads), 1 << 19)
        self._table_room = max(_PLACED_BYTES // threads, _PLACED_BYTES // 64)
        self._construction, self._symmetry, self._lowest = construction, symmetry, lowest
        self._held: tuple[Part[Any], Walker] | None = None

    def write(self, out: Array, start: int, streaming: bool = False) -> int:
        """Fill a matrix from a rank that exists or follows the last. Return the rows written.

        It is C-contiguous, or else each of its columns is contiguous.
        """
        if not out.size:
            return len(out)

        def write_from(construction: Construction) -> int:
            done = 0
            while done < len(out) and (found := construction.part_at(start + done)):
                part, within = found[0], start + done - found[1]
                if isinstance(part, Part):
                    rows = self._write_part(part, out[done:], within, streaming)
                else:
                    rows = self._copy(part, out[done:], within)
                if not rows:
                    break
                done += rows
            return done

        return self._construction.serve(write_from, start, len(out))

    def with_tables(
        self, use: Callable[[BlockWalker], None], rank: Callable[[], int], rows: int
    ) -> None:
        """Hand `use` the walker at a rank, to go on by so many rows, if its blocks have tables.

        That may happen twice, where the planner changes the list, so the rank is asked each time.
        """

        def use_from(construction: Construction) -> None:
            part, first = construction.part_at(start := rank()) or (None, 0)
            if isinstance(part, Part):
                walker = self._take(part, start - first)
                if isinstance(walker, BlockWalker) and walker.has_tables:
                    _seek(part, walker, start - first)
                    use(walker)
                self._held = part, walker

        self._construction.serve(use_from, rank(), rows)

    def _copy(self, table: Construction, out: Array, start: int) -> int:
        assert isinstance(table, HeldList)
        rows = table.rows[start : start + min(len(out), _COPIED_ROWS)].astype(np.uint16)
        out[: len(rows)] = self._symmetry.of_rows(rows) + np.uint16(self._lowest)
        return len(rows)

    def _write_part(self, part: Part[Any], out: Array, start: int, streaming: bool) -> int:
        walker = self._take(part, start)
        _seek(part, walker, start)
        if out.flags.c_contiguous:
            rows = writer.fill(walker, out, streaming)
        else:
            rows = writer.fill_columns(walker, out)
        self._held = part, walker
        return rows

    def _take(self, part: Part[Any], start: int) -> Walker:
        """The caller gives it back, unless it is interrupted and so in no state to be used."""
        held, self._held = self._held, None
        walker = held[1] if held and held[0] is part else self._borrow(part, start)
        walker.table_budget, walker.table_room = self._table_budget, self._table_room
        return walker

    def _kind(self, part: Part[Any]) -> object:
        return part.token, self._symmetry, self._lowest

    def _borrow(self, part: Part[Any], start: int) -> Walker:
        wanted = self._kind(part)
        ours = [walker for kind, walker, _ in _idle.copy().values() if kind == wanted]
        for walker in sorted(ours, key=lambda walker: walker.rank != start):
            if _idle.pop(id(walker), None):
                return walker
        fresh: Walker = part.walker(self._symmetry.inverse)
        fresh.write_as(self._symmetry.reverse, self._symmetry.complement, self._lowest)
        return fresh

    def __enter__(self) -> "Cursor":
        return self

    def __exit__(self, *_: object) -> None:
        held, self._held = self._held, None
        if held and (nbytes := held[0].nbytes) <= _IDLE_RULE_BYTES:
            part, walker = held
            _idle[id(walker)] = self._kind(part), walker, nbytes
            _trim_idle()


def _seek(part: Part[Any], walker: Walker, rank: int) -> None:
    if walker.rank != rank:
        part.seek(walker, rank)
        walker.rank = rank


def _trim_idle() -> None:
    table_bytes = rule_bytes = 0
    for age, (key, (_, walker, nbytes)) in enumerate(reversed(_idle.copy().items())):
        rule_bytes += nbytes
        if age >= _MAX_IDLE or table_bytes > _TABLE_BYTES or rule_bytes > _IDLE_RULE_BYTES:
            _idle.pop(key, None)
        table_bytes += walker.table_bytes
