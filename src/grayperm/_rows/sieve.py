"""Rejection: uniform rows of a larger set, of which those that pass a test are kept."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .._patterns.permutations import piece_rows
from .._runtime import checks, costs, forecasts, memory
from .._runtime.progress import NO_BAR, hiding_bars
from .._runtime.types import Array
from .samples import Drawer

_FEWEST_DRAWS = 16


class Sieve(Drawer):
    """`test` takes rows and their lowest value, and selects some. `draw_work` includes it.

    It gives up after `patience` of work without a new row, or once its work so far shows that the
    whole sample would take more than `most_work`. Neither depends on which rows have passed, so a
    sample that is finished is still uniform.
    """

    def __init__(
        self,
        larger: Drawer,
        test: Callable[[Array, int], Array],
        draw_work: float,
        patience: float = costs.LONGEST_WAIT_FOR_A_DRAW,
        most_work: float = costs.LONGEST_REJECTION,
    ) -> None:
        self._larger, self._test, self.length = larger, test, larger.length
        self.draw_work, self._patience, self._most_work = draw_work, patience, most_work

    @property
    def nbytes(self) -> int:
        return self._larger.nbytes

    def passing(self, draws: int, lowest: int, generator: np.random.Generator) -> Array:
        rows = np.empty((draws, self.length), checks.dtype_for(None, lowest + self.length - 1))
        with hiding_bars():
            self._larger.fill(rows, lowest, generator, True, NO_BAR)
        kept: Array = rows[self._test(rows, lowest)]
        return kept

    def fill(
        self, out: Array, lowest: int, generator: np.random.Generator, replace: bool, bar: Any
    ) -> None:
        done = drawn = passed = in_vain = 0
        seen: set[bytes] = set()
        memory.check_room(0 if replace else len(out), 2 * self.length + 100, "the distinct rows of")
        while done < len(out):
            wanted = (len(out) - done) * (drawn + 1) // (done + 1)
            draws = max(1, min(wanted + _FEWEST_DRAWS, 3 * drawn + 256, piece_rows(self.length)))
            rows = self.passing(draws, lowest, generator)
            drawn, passed = drawn + draws, passed + len(rows)
            if not replace:
                fresh = {row.tobytes(): at for at, row in reversed(list(enumerate(rows)))}
                rows = rows[sorted(fresh[key] for key in fresh.keys() - seen)]
                seen.update(fresh)
            rows = rows[: len(out) - done]
            out[done : done + len(rows)], done = rows, done + len(rows)
            bar.update(len(rows))
            in_vain = 0 if len(rows) else in_vain + draws
            if done < len(out) and self._is_hopeless(drawn, in_vain, len(out) / (done + 1)):
                distinct = "" if replace else f", and {done:,} of those were distinct"
                raise checks.OutOfReach(
                    f"out of reach: the set is empty, or too rare for a sample of {len(out):,}: "
                    f"{passed:,} of {drawn:,} draws passed{distinct}; {forecasts.WAY_PAST}"
                )

    def _is_hopeless(self, drawn: int, in_vain: int, to_go: float) -> bool:
        if self._patience >= costs.LONGEST_WAIT_FOR_A_DRAW and forecasts.are_ignored():
            return False
        spent = drawn * self.draw_work
        is_too_slow = spent > self._patience and spent * to_go > self._most_work
        return is_too_slow or in_vain * self.draw_work > self._patience
