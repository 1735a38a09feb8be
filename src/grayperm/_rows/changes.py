"""The steps of a list, as the positions that change and their new values."""

from collections.abc import Iterator

import numpy as np

from .._patterns.permutations import piece_rows
from .._runtime import memory
from .._runtime.types import Array
from . import differences as kernel
from .cursor import Cursor
from .cuts import Cuts
from .driver import Pass, Step
from .ranges import Rows


def changes(rows: Rows, start: object, stop: object, width: int | None) -> tuple[Array, Array]:
    """`width` is the order's bound. Without one, a first pass finds the longest step."""
    pair_bytes = 2 + rows.dtype.itemsize
    first, end, or_more = rows.span(
        start, stop, lambda: memory.available() // (pair_bytes * (width or 2))
    )
    steps = max(0, end - first - 1)

    def windows() -> Iterator[tuple[int, int, Array]]:
        """Pieces of the range, each beginning with the last row of the one before."""
        size = min(steps, piece_rows(rows.length))
        window = np.empty((size + 1, rows.length), np.uint16)
        rows.construction.prepare(first, steps)

        def new_step(cursor: Cursor) -> Step[int]:
            def step(at: int, after: int) -> tuple[int, int]:
                if at > first:
                    window[0] = window[-1]
                else:
                    cursor.write(window[:1], first)
                return cursor.write(window[1 : after - at + 1], at + 1), at

            return step

        for after, at in Pass(
            rows.cursor, Cuts(first, first + steps, size or 1), new_step
        ).results():
            yield at - first, after - first, window[: after - at + 1]

    def check_room(width: int) -> None:
        memory.check_room(steps, width * pair_bytes, "the changes of", or_more=or_more)

    if width is None:
        check_room(2)
        width = max((kernel.longest_step(window) for _, _, window in windows()), default=2)
    check_room(width)
    positions = np.empty((steps, width), np.int16)
    values = np.empty((steps, width), rows.dtype)
    for at, after, window in windows():
        new_values = np.empty((after - at, width), np.uint16)
        kernel.changes(window, positions[at:after], new_values)
        values[at:after] = new_values
    return positions, values
