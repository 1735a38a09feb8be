"""Counts the rows below each node of one shallow level, so that a walk can start from there.

The subtrees are counted from the left, in threads, and only as far as needed.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._rows.constructions.matrix_list import as_keys
from ..._runtime.lazy import lazy
from ..._runtime.progress import progress_bar
from ..._runtime.threads import Pieces, share, worth_using
from ..._runtime.types import Array
from .engine import Engine, Frontier

MAX_NODES = 1 << 16  # bounds the memory, whatever the count
_REPORT_ROWS = 1 << 22
_UNCOUNTED = np.uint64((1 << 64) - 1)
_ZERO = np.zeros(1, np.uint64)
FROM_THE_ROOT = Frontier(0, np.zeros((1, 1), np.uint8), _ZERO, _ZERO)


class _FarEnough(Exception):
    pass


class LevelNodes(NamedTuple):
    level: int
    paths: Array
    directions: Array


class SubtreeCounts:
    def __init__(self, n: int, engine_at: Callable[[int], Engine]) -> None:
        self._n = n
        self._engine_at = engine_at
        self.frontier = FROM_THE_ROOT
        self.count: int | None = None
        self.rows_seen = 0

    @lazy
    def nodes(self) -> LevelNodes:
        """The nodes of the deepest level found to have no more than MAX_NODES."""
        level, size, stride = 0, 1, 2
        while level < self._n - 2 and size:
            trial = min(level + stride, self._n - 2)
            found = self._engine_at(max(trial, 2)).seek(FROM_THE_ROOT, MAX_NODES + 1)
            if found <= MAX_NODES and trial > 1:
                # A class of slow growth would otherwise be walked once for each level.
                level, size, stride = trial, found, 2 * stride if found < 2 * size else 1
            elif trial > level + 1:
                stride = 1
            else:
                break
        paths = np.zeros((size, max(level, 1)), np.uint8)
        directions = np.zeros(size, np.uint64)
        self._engine_at(level + 2).list_nodes(paths, directions)
        return LevelNodes(level, paths, directions)

    @lazy
    def _sorted_paths(self) -> tuple[Array, Array]:
        keys = as_keys(self.nodes.paths)
        order = np.argsort(keys)
        return keys[order], order

    def nodes_above(self, paths: Array) -> Array:
        """Return, for the path of each member, the index of its ancestor among the nodes."""
        keys, order = self._sorted_paths
        found: Array = order[np.searchsorted(keys, as_keys(paths[:, : keys.itemsize]))]
        return found.astype(np.int64)

    def extend(
        self, *, rows: int | None = None, nodes: int | None = None, workers: int | None = None
    ) -> Frontier:
        """Count on until `rows` rows are seen or `nodes` nodes are done; by default, to the end."""
        level, paths, directions = self.nodes
        known = self.frontier
        if known is FROM_THE_ROOT:
            known = Frontier(level, paths, directions, _ZERO)
        starts = np.asarray(known.starts)
        done = len(starts) - 1
        end = len(paths) if nodes is None else max(nodes, done)
        unturned = Frontier(level, paths, directions, _ZERO)
        sizes = np.full(len(paths) + 1, _UNCOUNTED)
        turns = np.zeros(len(paths) + 1, np.uint64)
        tallies: list[list[int]] = []
        interval = min(rows or _REPORT_ROWS, _REPORT_ROWS)
        # Where subtrees are small, take many in a piece, since each piece has Python overhead.
        piece = max(1, len(paths) >> (self._n - level + 3))

        def seen() -> int:
            return int(starts[-1]) + sum(tally[0] for tally in tallies)

        def measure(pieces: Pieces) -> None:
            engine, tally = self._engine_at(self._n), [0]
            tallies.append(tally)

            def report(new_rows: int) -> None:
                tally[0] += new_rows
                bar.set_postfix_str(f"{seen():,} rows", refresh=False)
                bar.update(0)
                if rows is not None and seen() >= rows:
                    raise _FarEnough

            for first, last in pieces:
                engine.measure(unturned, done + first, done + last, sizes, turns, report, interval)
                bar.update(last - first)

        with progress_bar(total=end - done, unit=" subtrees", miniters=0) as bar:
            try:
                shares = (end - done) >> max(0, 16 - 2 * (self._n - level))
                share(measure, end - done, piece, worth_using(workers, shares))
            except _FarEnough:
                pass

        # A node's directions depend on the parity of everything to its left.
        end = done + int(np.argmax(sizes[done:] == _UNCOUNTED))
        turned = np.array(known.directions)
        if done < len(paths):
            carried = np.bitwise_xor.accumulate(turns[done:end]) ^ turned[done] ^ directions[done]
            turned[done + 1 : end + 1] ^= carried[: len(paths) - done - 1]
        self.rows_seen = max(self.rows_seen, seen())
        starts = np.concatenate([starts, starts[-1] + np.cumsum(sizes[done:end])])
        frontier = Frontier(level, paths, turned, starts)
        if len(paths) and len(starts) >= len(self.frontier.starts):
            self.frontier = frontier
        if end == len(paths):
            self.count = int(starts[-1])
        return frontier
