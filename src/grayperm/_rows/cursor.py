"""Writes the rows of a list from any rank, one segment after another."""

from collections.abc import Callable

from .._patterns.symmetry import Symmetry
from .._runtime.types import Array
from .constructions.construction import Construction
from .constructions.walker_pool import WalkerPool
from .writer.blocks import BlockWalker


class Cursor:
    """Writes any rows of one list. It is a context manager, for use in one of `threads`."""

    def __init__(
        self, construction: Construction, symmetry: Symmetry, lowest: int, threads: int
    ) -> None:
        self._construction, self._pool = construction, WalkerPool(symmetry, lowest, threads)

    def write(self, out: Array, start: int, streaming: bool = False) -> int:
        """Fill a matrix from a rank that is at most the count, and return the rows written.

        The matrix is C-contiguous, or else each of its columns is contiguous.
        """
        if not out.size:
            return len(out)

        def write_from(construction: Construction) -> int:
            done = 0
            while done < len(out) and (found := construction.segment_at(start + done)):
                segment, first = found
                rows = segment.write(self._pool, out[done:], start + done - first, streaming)
                if not rows:
                    break
                done += rows
            return done

        return self._construction.serve(write_from, start, len(out))

    def with_tables(
        self, use: Callable[[BlockWalker], None], rank: Callable[[], int], rows: int
    ) -> None:
        """Call `use` with the walker at a rank, to go on by `rows`, if its blocks have tables.

        The planner may change the list and call `use` again, so the rank is asked for each time.
        """

        def use_from(construction: Construction) -> None:
            if found := construction.segment_at(start := rank()):
                found[0].with_tables(self._pool, use, start - found[1])

        self._construction.serve(use_from, rank(), rows)

    def __enter__(self) -> "Cursor":
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.close()
