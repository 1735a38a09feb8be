"""What a scan computes for each chunk, and the pass that does it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..._rows.cursor import Cursor
from ..._rows.driver import Cuts, Pass, Step
from ..._rows.ranges import Rows, for_columns
from ..._rows.recycler import Recycler
from ..._runtime import checks
from ..._runtime.types import Array, DType
from .answers import Answer
from .chunk import Chunk
from .turns import Turns
from .values import Test, in_plain_python, verdicts_of

_FIRST_ROWS = 16  # chunks grow from this size, so that a slow function returns early
_PLAIN_PYTHON_ROWS = 256
_CHUNK_BYTES = 2 << 20
_FEWEST_ROWS, _MOST_ROWS = 1 << 10, 1 << 16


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

    def over(self, rows: Rows, cuts: Cuts, log: list[Array] | None = None) -> Pass[Any]:
        size = cuts.size if cuts.stop is None else min(cuts.size, cuts.stop - cuts.start)
        narrow = checks.dtype_for(None, rows.lowest + rows.length - 1)

        def new_step(cursor: Cursor) -> Step[Any]:
            matrices = Recycler(lambda: np.empty((size, rows.length), self.dtype))

            def ask(written: Array, first: int) -> Any:
                chunk = Chunk(written, first - cuts.start, rows.lowest, matrices)
                chunk.log = log
                return noting_ranks(first, first + len(written), self.of, chunk)

            return rows.buffered(size, ask, narrow)(cursor)

        return Pass(rows.cursor, cuts, new_step, self.join)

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
