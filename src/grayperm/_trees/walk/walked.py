"""The generating tree of any classical basis, where a count or a rank costs a walk."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._patterns.basis import is_right_justified, is_tame
from ..._patterns.matching.search_steps import compile_search
from ..._patterns.symmetry import SYMMETRIES
from ..._rows.constructions.construction import Unranking
from ..._rows.constructions.incremental import SHORT_WALK, IncrementalList
from ..._rows.constructions.matrix_list import as_keys
from ..._runtime.caches import lazy
from ..._runtime.progress import progress_bar
from ..._runtime.threads import Pieces, share, worth_using
from ..._runtime.types import Array, Classical
from ..branching import Branching
from . import engine as kernel
from .engine import Engine, Frontier

MAX_NODES = 1 << 16  # bounds the memory, whatever the count
_REPORT_ROWS = 1 << 22
_UNCOUNTED = np.uint64((1 << 64) - 1)
_ZERO = np.zeros(1, np.uint64)
FROM_THE_ROOT = Frontier(0, np.zeros((1, 1), np.uint8), _ZERO, _ZERO)
LONGEST_WALKED = 64  # the bits of a mask
_ALL_ROWS = (1 << 64) - 1


class _FarEnough(Exception):
    pass


class LevelNodes(NamedTuple):
    level: int
    paths: Array
    directions: Array


class SubtreeCounts:
    """Counts the rows below each node of one shallow level, so that a walk can start from there.

    The subtrees are counted from the left, in threads, and only as far as needed.
    """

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


class Walked(IncrementalList, Unranking[kernel.Engine]):
    """A list that is found by the walk. It needs n >= 2, and patterns of lengths 2 to n."""

    is_walk = True

    def __init__(self, n: int, basis: Classical, branching: Branching) -> None:
        super().__init__(n)
        self.basis = basis
        self._branching = branching
        self._count: int | None = None
        self._at_least = 0

    @lazy
    def _subtrees(self) -> SubtreeCounts:
        return SubtreeCounts(self.length, self._engines)

    @lazy
    def _engines(self) -> Callable[..., kernel.Engine]:
        """A function that makes an engine for a length, without a reference cycle to `self`."""
        steps = compile_search((p for p in self.basis if len(p) > 2), top_two_to_come=True)
        first_sites = ((2, 1) not in self.basis) | ((1, 2) not in self.basis) << 1
        branching = self._branching
        return lambda n, inverse=False: kernel.Engine(n, branching, steps, first_sites, inverse)

    @lazy
    def _always_branches(self) -> bool:
        """Whether each level is at least twice the last, which is so if it is for any image."""
        images = [symmetry.of_basis(self.basis) for symmetry in SYMMETRIES]
        return any(map(is_tame, images)) or any(map(is_right_justified, images))

    def walker(self, inverse: bool) -> kernel.Engine:
        return self._engines(self.length, inverse)

    @property
    def known_count(self) -> int | None:
        return self._subtrees.count if self._count is None else self._count

    @property
    def rows_seen(self) -> int:
        return self._subtrees.rows_seen

    def count_at(self, length: int, limit: int = _ALL_ROWS) -> int:
        """Count the class at any length from 2, by one walk in this thread."""
        engine = self._engines(length)
        count = engine.seek(FROM_THE_ROOT, limit)
        engine.charge()
        return count

    def count_up_to(self, limit: int | None, workers: int | None = None) -> int:
        def is_open() -> bool:
            return self.known_count is None and (limit is None or limit > self._at_least)

        if is_open() and self._at_least < SHORT_WALK:
            # Going twice as far as before keeps a loop over ranges from taking quadratic time.
            goal = min(max(limit or SHORT_WALK, 2 * self._at_least), SHORT_WALK)
            self._at_least = reached = self.count_at(self.length, goal)
            if reached < goal:
                self._count = reached
        if is_open() and limit is not None and self._always_branches:
            level, paths, _ = self._subtrees.nodes
            self._at_least = max(self._at_least, len(paths) << (self.length - level))
        if is_open():
            self._extend(limit, workers)
        if self.known_count is None and limit is not None:
            return limit
        return super().count_up_to(limit)

    def walk_to(self, rank: int | None, workers: int | None) -> None:
        """Count the subtrees up to a rank or the end, so that any thread can start there."""
        if rank is None:
            self.count_up_to(None, workers)
        elif rank > SHORT_WALK:
            self._extend(rank, workers)

    def _extend(self, rank: int | None, workers: int | None) -> None:
        subtrees = self._subtrees
        if subtrees.count is None and (rank is None or rank > subtrees.rows_seen):
            subtrees.extend(rows=rank and max(rank, 2 * subtrees.rows_seen), workers=workers)

    def share_before(self, members: Array) -> float:
        """Return the share of the subtrees that are uncounted, up to the last of these rows."""
        nodes = self._subtrees.nodes_above(paths_of(members))
        counted = len(self._subtrees.frontier.starts) - 1
        return max(0, int(nodes.max()) - counted) / len(self._subtrees.nodes.paths)

    def seek(self, walker: kernel.Engine, rank: int) -> None:
        walker.seek(self._subtrees.frontier, rank)

    def unrank(self, walker: kernel.Engine, ranks: Array) -> Array:
        order = np.argsort(ranks, kind="stable")
        ascending = np.empty((len(ranks), self.length), np.uint16)
        walker.unrank(self._subtrees.frontier, ranks[order].astype(np.uint64), ascending)
        rows = np.empty_like(ascending)
        rows[order] = ascending
        return rows

    def rank(self, rows: Array) -> Array:
        paths = paths_of(rows)
        order = np.argsort(as_keys(paths))
        paths = paths[order]
        nodes = self._subtrees.nodes_above(paths)
        frontier, last = self._subtrees.frontier, int(nodes.max())
        if frontier is FROM_THE_ROOT or last >= len(frontier.starts):
            frontier = self._subtrees.extend(nodes=last)
        ranks = np.empty(len(rows), np.uint64)
        self.walker(False).rank_paths(frontier, nodes, paths, ranks)
        ranks[order] = ranks.copy()
        return ranks


def paths_of(rows: Array) -> Array:
    paths = np.empty(rows.shape, np.uint8)
    kernel.read_paths(rows, paths)
    return paths
