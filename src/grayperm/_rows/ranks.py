"""Converts batches of ranks to rows, and rows to ranks."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .._patterns.permutations import from_zero, name_row, piece_rows
from .._runtime import checks, memory
from .._runtime.progress import NO_BAR
from .._runtime.threads import Pieces, share, worth_using
from .._runtime.types import Array
from .constructions.construction import rank_dtype
from .ranges import Rows, RowsByRank, check_bounds

_ENTRIES_PER_THREAD = 1 << 16


def _in_pieces(rows: RowsByRank, total: int, task: Callable[[Pieces], None]) -> None:
    threads = worth_using(None, total * rows.length // _ENTRIES_PER_THREAD)
    share(task, total, rows.construction.batch_rows or piece_rows(rows.length), threads)


def checked_ranks(rows: Rows, given: Array) -> Array:
    """Return the ranks as non-negative numbers in the kernels' dtype, or raise an IndexError."""
    if not given.size:
        return given.astype(np.uint64)
    lowest, highest = int(given.min()), int(given.max())
    count = rows.construction.count_up_to(None if lowest < 0 else highest + 1)
    for rank in (lowest, highest):
        if not -count <= rank < count:
            raise IndexError(
                f"rank {checks.show(rank)} is out of range for {checks.show(count)} rows"
            )
    ranks = given.astype(rank_dtype(count) if given.dtype != object else object)
    if lowest < 0:
        ranks[given < 0] += np.array(count, ranks.dtype)  # uint64 wraps round to the right rank
    return ranks.astype(rank_dtype(count), copy=False)


def rows_at(rows: RowsByRank, ranks: Array, out: Array, bar: Any = NO_BAR) -> None:
    """Fill a matrix with the rows at ranks that are in range."""
    if not out.size:
        return
    construction = rows.construction
    highest = int(ranks.max())
    construction.prepare(highest, len(ranks), scattered=True)

    def unrank(pieces: Pieces) -> None:
        for first, end in pieces:
            canonical = construction.rows_at(ranks[first:end])
            out[first:end] = rows.symmetry.of_rows(canonical) + np.uint16(rows.lowest)
            bar.update(end - first)

    _in_pieces(rows, len(ranks), unrank)


def size_of(ranks: range) -> int:
    """Return the length of a range, even where len() would overflow."""
    return (ranks[-1] - ranks[0]) // ranks.step + 1 if ranks else 0


def rows_of_slice(rows: Rows, key: slice) -> Array:
    step = 1 if key.step is None else checks.integer(key.step, "step")
    if step == 0:
        raise ValueError("step must not be 0")
    if step == 1:
        return rows.matrix(key.start, key.stop)
    or_more = False
    if step > 0:
        first, end, or_more = rows.span(key.start, key.stop, lambda: step * rows.rows_that_fit())
        ranks = range(first, end, step)
    else:
        first, stop = check_bounds(key.start, key.stop)
        from_the_end = key.start is None or first < 0 or (stop or 0) < 0
        ranks = range(rows.construction.count_up_to(None if from_the_end else first + 1))[key]

    out = memory.allocate((size_of(ranks), rows.length), rows.dtype, or_more=or_more)
    # For a short step, listing all the rows between is quicker than unranking each.
    dense = abs(step) < 100
    batch = rows.rows_in((8 << 20) // abs(step)) if dense else 1 << 18
    for at in range(0, len(out), batch):
        part, target = ranks[at : at + batch], out[at : at + batch]
        if step < 0:
            part, target = part[::-1], target[::-1]
        if dense:
            target[:] = rows.matrix(part[0], part[-1] + 1)[:: part.step]
        else:
            rows_at(rows, np.fromiter(part, rank_dtype(part[-1] + 1), len(part)), target)
    return out


def canonical_rows(rows: Rows, matrix: Array, first: int, end: int) -> Array:
    """Convert some of a user's permutations to the form in which the kernel holds them."""
    if matrix.shape[1] != rows.length:
        culprit = name_row(matrix, 0) if len(matrix) == 1 else "each row"
        raise ValueError(f"{culprit} has length {matrix.shape[1]}, not n = {rows.length}")
    return rows.symmetry.undone().of_rows(from_zero(matrix, first, end))


def ranks_of(rows: Rows, matrix: Array) -> Array:
    if matrix.shape[1] == rows.length == 0:
        if len(matrix) and not rows.construction.count_up_to(1):
            raise ValueError("the empty permutation is not in the listing")
        return np.zeros(len(matrix), np.int64)
    memory.check_room(len(matrix), 16, "the ranks of")
    pieces_found: dict[int, Array] = {}

    def rank(pieces: Pieces) -> None:
        for first, end in pieces:
            found = rows.construction.rank(canonical_rows(rows, matrix, first, end))
            if len(found) < end - first:
                raise ValueError(f"{name_row(matrix, first + len(found))} is not in the listing")
            pieces_found[first] = found

    _in_pieces(rows, len(matrix), rank)
    # If it is unknown, the ranks came from a walk and are small.
    count = rows.construction.known_count or 0
    ranks = np.empty(len(matrix), np.int64 if count <= 1 << 63 else rank_dtype(count))
    for first, found in pieces_found.items():
        ranks[first : first + len(found)] = found
    return ranks
