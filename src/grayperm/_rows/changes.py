"""The steps of a list, as the positions that change and their new values."""

from collections.abc import Iterator

import numpy as np

from .._patterns.permutations import piece_rows
from .._runtime import memory
from .._runtime.threads import cut
from .._runtime.types import Array
from . import differences as kernel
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
        window = np.empty((min(steps, piece_rows(rows.length)) + 1, rows.length), np.uint16)
        rows.construction.prepare(first, steps)
        with rows.cursor() as cursor:
            for at, after in cut(0, steps, piece_rows(rows.length)):
                if at:
                    window[0] = window[-1]
                else:
                    cursor.write(window[:1], first)
                cursor.write(window[1 : after - at + 1], first + at + 1)
                yield at, after, window[: after - at + 1]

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
