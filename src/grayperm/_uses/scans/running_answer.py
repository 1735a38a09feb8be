"""The answer so far of a running scan."""

from typing import Any

from ..._rows.driver import Cuts
from ..._runtime import memory
from .query import Query, noting_ranks

_GROWTH = 1.2  # free memory is read again when the answer has grown by this factor


class RunningAnswer:
    """`value` is the partial answer for the ranks before `reached`, or None if no row passed."""

    def __init__(self, query: Query, cuts: Cuts) -> None:
        self.query, self.cuts, self.reached = query, cuts, cuts.start
        self.value: Any = None
        # How far a search has got, which its rank does not say. It is empty at the end.
        self.place: tuple[Any, ...] | None = None
        self.may_end_early = query.answer.may_end_early
        self._answer = query.answer
        self._held, self._next_look = 0, float(memory.UNCHECKED_BYTES)

    @property
    def is_settled(self) -> bool:
        return self.may_end_early and self.value is not None

    def take(self, end: int, partial: Any, place: tuple[Any, ...] | None = None) -> bool:
        if partial is not None:
            self._make_room(partial, end)
            self.value = noting_ranks(self.reached, end, self._answer.add, self.value, partial)
        self.reached, self.place = end, place
        return self.is_settled

    def _make_room(self, partial: Any, end: int) -> None:
        more, (start, stop, *_) = self._answer.nbytes(partial), self.cuts
        if self._answer.grows and not self.query.tests and stop and not self._held:
            # Every row will add the same amount. At the end we hold both the pieces and the whole.
            whole = (more - 120 * len(partial)) * (stop - start) // (end - self.reached)
            memory.require(whole, f"the result of {self._answer.name}()")
        self._held += more
        if self._held > self._next_look:
            self._held = more + (0 if self.value is None else self._answer.nbytes(self.value))
            self._next_look = max(memory.UNCHECKED_BYTES, _GROWTH * self._held)
            what = f"the result of {self._answer.name}() up to the rank {end}"
            memory.require(self._held, what, margin=_GROWTH**2)
