"""What a scan computes for each chunk, and the pass that does it."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..._rows.cursor import Cursor
from ..._rows.cuts import Cuts
from ..._rows.driver import Pass, Step
from ..._rows.ranges import Rows, for_columns
from ..._rows.recycler import Recycler
from ..._runtime import checks
from ..._runtime.types import Array, DType
from .answers import Answer
from .chunk import Chunk
from .values import Test, is_plain_python, verdicts_of

_FIRST_ROWS = 16  # chunks grow from this size, so that a slow function returns early
_PLAIN_PYTHON_ROWS = 256
_CHUNK_BYTES = 2 << 20
_FEWEST_ROWS, _MOST_ROWS = 1 << 10, 1 << 16


class Query(NamedTuple):
    """A scan's tests and its call, which a worker is sent with a listing and a range."""

    dtype: DType
    tests: tuple[Test, ...]
    answer: Answer[Any]

    @property
    def is_plain_python(self) -> bool:
        return any(map(is_plain_python, (*self.tests, *self.answer.sources)))

    def cuts(self, n: int, start: int, stop: int | None) -> Cuts:
        rows = _CHUNK_BYTES // self.dtype.itemsize // max(1, n)
        size = for_columns(min(max(rows, _FEWEST_ROWS), _MOST_ROWS))
        return Cuts(start, stop, _PLAIN_PYTHON_ROWS if self.is_plain_python else size, _FIRST_ROWS)

    def over(self, rows: Rows, cuts: Cuts, log: list[Array] | None = None) -> Pass[Any]:
        """Return the pass. Its results are partial answers, or None where no row has passed."""
        size = cuts.size if cuts.stop is None else min(cuts.size, cuts.stop - cuts.start)
        narrow = checks.dtype_for(None, rows.lowest + rows.length - 1)

        def new_step(cursor: Cursor) -> Step[Any]:
            matrices = Recycler(lambda: np.empty((size, rows.length), self.dtype))

            def ask(written: Array, first: int) -> Any:
                chunk = Chunk(written, first - cuts.start, rows.lowest, matrices)
                chunk.log = log
                return noting_ranks(first, first + len(written), self._of, chunk)

            return rows.buffered(size, ask, narrow)(cursor)

        return Pass(rows.cursor, cuts, new_step, self._join)

    def _of(self, chunk: Chunk) -> Any:
        if not len(chunk):
            return None
        for test in self.tests:
            if not chunk.keep(verdicts_of(test, chunk)):
                return None
        return self.answer.of(chunk)

    def _join(self, earlier: Any, later: Any) -> Any:
        if earlier is None or later is None:
            return later if earlier is None else earlier
        return self.answer.join(earlier, later)


def noting_ranks(first: int, end: int, function: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return function(*arguments)
    except Exception as error:
        error.add_note(f"in a scan, at the ranks from {first} to {end - 1}")
        raise
