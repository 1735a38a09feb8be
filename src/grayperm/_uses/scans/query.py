"""What a scan computes for each chunk, and its answer so far."""

from collections.abc import Callable
from typing import Any

from ..._rows.ranges import Cuts, for_columns
from ..._runtime import memory
from ..._runtime.types import DType
from .answers import Answer
from .turns import Turns
from .values import Chunk, Test, in_plain_python, verdicts_of

_FIRST_ROWS = 16  # chunks grow from this size, so that a slow function returns early
_PLAIN_PYTHON_ROWS = 256
_CHUNK_BYTES = 2 << 20
_FEWEST_ROWS, _MOST_ROWS = 1 << 10, 1 << 16
_GROWTH = 1.2  # free memory is read again when the answer has grown by this factor


class Query:
    """A scan's tests and its call. A result is a partial answer, or None if no row has passed."""

    def __init__(
        self, dtype: DType, tests: tuple[Test, ...], answer: Answer[Any], turns: Turns | None = None
    ) -> None:
        self.dtype, self.tests, self.answer = dtype, tests, answer
        self.functions = tuple(filter(callable, (*tests, *answer.sources)))
        self.is_plain_python = in_plain_python(*self.functions)
        self.turns = turns or Turns(self.functions)

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.dtype, self.tests, self.answer)

    def cuts(self, n: int, start: int, stop: int | None) -> Cuts:
        rows = _CHUNK_BYTES // self.dtype.itemsize // max(1, n)
        size = for_columns(min(max(rows, _FEWEST_ROWS), _MOST_ROWS))
        return Cuts(start, stop, _PLAIN_PYTHON_ROWS if self.is_plain_python else size, _FIRST_ROWS)

    def of(self, chunk: Chunk) -> Any:
        return self.turns.call(self._of, chunk) if len(chunk) else None

    def _of(self, chunk: Chunk) -> Any:
        return self.answer.of(chunk) if self.passes_any(chunk) else None

    def passes_any(self, chunk: Chunk) -> bool:
        """Drop the rows that fail a test, and return whether any is left."""
        return all(chunk.keep(verdicts_of(test, chunk)) for test in self.tests)

    def join(self, earlier: Any, later: Any) -> Any:
        if earlier is None or later is None:
            return later if earlier is None else earlier
        return self.answer.join(earlier, later)

    def shifted(self, result: Any, rows: int) -> Any:
        """Return the result for rows that stand so many ranks later."""
        return None if result is None else self.answer.shifted(result, rows)

    def is_settled_by(self, result: Any) -> bool:
        return self.answer.may_end_early and result is not None


def noting_ranks(first: int, end: int, function: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return function(*arguments)
    except Exception as error:
        error.add_note(f"in a scan, at the ranks from {first} to {end - 1}")
        raise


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
