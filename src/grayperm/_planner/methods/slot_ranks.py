"""Ranks in an order of the insertion tree, without its rule: each size comes from the slot tree.

Rows run on from a rank by the walk.
"""

import math
import os
from collections.abc import Callable, Iterator
from contextvars import Context
from functools import lru_cache
from typing import Any

import numpy as np

from ..._rows.constructions.construction import Construction, WalkableList, rank_dtype
from ..._rows.constructions.incremental import IncrementalList
from ..._rows.constructions.matrix_list import ByRanks
from ..._rows.wide import from_words, to_words, words_for
from ..._runtime import costs, work
from ..._runtime.progress import progress_bar
from ..._runtime.scopes import Lock
from ..._runtime.threads import cut
from ..._runtime.types import Array, Classical, T
from ..._sets.rule_specs import rule_spec_in_order
from ..._trees.branching import IN_PLAIN_ORDER, Branching
from ..._trees.rules import slot_ranks as kernel
from ..._trees.rules.slot_ranks import SlotSizes
from ..._trees.rules.stepping.threats import Threats
from ..._trees.rules.trees import SLOT
from ..._trees.walk.engine import Engine
from ..._trees.walk.walked import LONGEST_WALKED, Walked, paths_of
from ..jobs import FindRows, Job
from ..plans import Cost, Forecast, Plan, Trial

_RANKS_IN_A_TURN = 64
_PROBED_ROWS = 20_000
# Each new rank adds sizes. They are all dropped at this multiple of the memory that the count took.
_GROWTH, _SMALL_BYTES = 3, 256 << 20


def applies(job: Job[Any]) -> bool:
    return job.n > 2


def _find_rows(job: FindRows, planner: object) -> Iterator[Plan[Construction]]:
    basis, n, order, ranks = job.members.classical_basis, job.n, job.order, job.starts
    if basis is None or (1,) in basis or order.prefix:
        return
    spec = rule_spec_in_order(job.members, order)
    assert spec
    started = job.started_as(SlotRanked)

    row_work = costs.slot_rank(n)
    if job.written and n <= LONGEST_WALKED:
        row_work = min(row_work, costs.walked_row(n) + _walking_work(n, basis))

    def at_length(length: int) -> "SlotRanked":
        return SlotRanked(length, basis, spec.threats[0], job.listing.branching)

    def cost(forecast: Forecast, length: int) -> Cost:
        whole = forecast(length)
        using = ranks * costs.slot_rank(length) + min(job.written, whole.rows) * row_work
        share = (started is None) + costs.NEW_SIZES * min(ranks, whole.rows) ** 0.75
        if not share:
            return Cost(using, 0, whole.rows)
        return Cost(whole.work * share + using, whole.peak_bytes * min(share, _GROWTH), whole.rows)

    trial = Trial(
        ("slot ranks", spec.allowances),
        lambda length: at_length(length).known_count,
        costs.WALK_LEVEL,
        spec.setup_work,
        min(spec.longest_pattern, n),
    )
    action = "finds the sizes of subtrees from the slot tree"
    yield Plan(action, lambda: started or at_length(n), trial, cost, costs.LONGEST_DERIVED)


@lru_cache(maxsize=16)
def _walking_work(n: int, basis: Classical) -> float:
    """Estimate the walk's work for a row, from the first rows.

    It runs outside every meter, so that no choice depends on whether the result was cached.
    """

    def probe() -> float:
        with work.Meter(costs.TRIVIAL_WORK) as meter:
            rows = Walked(n, basis, IN_PLAIN_ORDER).count_at(n, _PROBED_ROWS)
            return meter.work / max(1, rows)
        return math.inf

    return Context().run(probe)


class SlotRanked(IncrementalList, WalkableList[Engine]):
    """A list that finds sizes on demand. Threads share the sizes, and take turns to use them."""

    is_walk = True

    def __init__(self, n: int, basis: Classical, threats: Threats, branching: Branching) -> None:
        super().__init__(n)
        self._walked, self._threats = Walked(n, basis, branching), threats
        self._branching = branching
        self._words = words_for(math.factorial(n))
        self._sizes, self._most_bytes = self._no_sizes(), math.inf
        self._turn = os.getpid(), Lock()
        count = np.empty((1, self._words), np.uint64)
        self._turns(1, lambda sizes, _: kernel.count(sizes, n, count[0]))
        self._most_bytes = max(_GROWTH * self.nbytes, _SMALL_BYTES)
        self._count = int(from_words(count)[0])

    def _no_sizes(self) -> SlotSizes:
        return SlotSizes(self._threats, self._threats._replace(tree=SLOT), self._words)

    def _turns(self, total: int, use: Callable[[SlotSizes, slice], T]) -> list[T]:
        """Call `use` on short slices of range(total) under the lock, so other threads get in."""
        process, turn = self._turn
        if process != os.getpid():
            if turn.locked():  # a fork interrupted another thread's turn
                self._sizes = self._no_sizes()
            self._turn = _, turn = os.getpid(), Lock()

        def report(new_work: int, labels: int) -> None:
            work.note_memory(self.nbytes)
            work.spend(new_work)
            bar.update(max(0, labels - bar.n))

        answers = []
        with progress_bar(unit=" labels", unit_scale=True, delay=1) as bar:
            for first, end in cut(0, total, _RANKS_IN_A_TURN):
                with turn:
                    if self.nbytes > self._most_bytes:
                        self._sizes = self._no_sizes()
                    self._sizes.begin(report)
                    answers.append(use(self._sizes, slice(first, end)))
                    self._sizes.end()
        return answers

    @property
    def known_count(self) -> int:
        return self._count

    @property
    def rows_seen(self) -> int:
        return self._count

    @property
    def nbytes(self) -> int:
        return self._sizes.nbytes

    def rows_at(self, ranks: Array) -> Array:
        rows = np.empty((len(ranks), self.length), np.uint16)
        order, words = self._branching, to_words(ranks, self._words)
        self._turns(len(rows), lambda sizes, at: kernel.unrank(sizes, order, words[at], rows[at]))
        return rows

    def rank(self, rows: Array) -> Array:
        ranks = np.zeros((len(rows), self._words), np.uint64)
        order = self._branching
        self._turns(len(rows), lambda sizes, at: kernel.rank(sizes, order, rows[at], ranks[at]))
        return from_words(ranks).astype(rank_dtype(self._count))

    def walker(self, inverse: bool) -> Engine:
        return self._walked.walker(inverse)

    def seek(self, walker: Engine, rank: int) -> None:
        within = to_words(np.array([rank], object), self._words)[0].copy()
        ancestor = np.empty((1, self.length - 2), np.uint16)
        order, n = self._branching, self.length
        found = self._turns(1, lambda sizes, _: kernel.locate(sizes, order, n, within, ancestor[0]))
        walker.stand_at(paths_of(ancestor)[0], found[0], int(within[0]))

    def serve(self, use: Callable[[Construction], T], first: int, rows: int) -> T:
        """Write by the walk, or by ranks if a walk of `tree` meets too many dead ends."""
        if self.length <= LONGEST_WALKED:
            if not self._branching.has_dead_ends:
                return use(self)
            with work.Meter(costs.TRIVIAL_WORK + rows * costs.slot_rank(self.length)):
                return use(self)
        return use(ByRanks(self, first + rows))


PLANS = {FindRows: _find_rows}
