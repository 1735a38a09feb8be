"""Branch and bound: a search that skips the prefixes which cannot beat the best rows so far."""

from contextlib import nullcontext
from typing import Any, NamedTuple

import numpy as np

from ..._runtime.agenda import Agenda, Outcome
from ..._runtime.checks import show
from ..._runtime.progress import hiding_bars
from ..._runtime.scopes import Lock
from ..._runtime.types import Array
from ..scans.rowwise import Rowwise
from ..scans.values import Chunk, columns_of, threads_for
from .source import bar_of_prefixes
from .tree import Function, Place, Prefixes, SearchTask, SearchTree, TreeWalk

_ROUNDINGS = 1024  # units in the last place, by which a sum of floats may be off


class Priced(NamedTuple):
    cost: Any
    row: bytes


def cheapest(tree: SearchTree, bound: Function, k: int, workers: int | None) -> list[Priced]:
    """Return the k cheapest rows, the best first."""
    walk = _BoundedWalk(tree, bound, k)

    def show_progress(outcome: Outcome) -> None:
        if walk.best:
            bar.set_postfix_str(f"best: {walk.best[0].cost}", refresh=False)
        bar.update(outcome.result)

    agenda, threads = Agenda([SearchTask(Place())]), threads_for(workers, *tree.functions)
    with bar_of_prefixes() as bar, hiding_bars():
        agenda.run(lambda: nullcontext(walk.work), show_progress, threads)
    return walk.best


class _BoundedWalk(TreeWalk):
    """Sorts batches by their bounds, so that the first descent is a beam search.

    After that only short prefixes are sorted, since sorted rows are read out of their order in
    memory. The bound that is kept for a prefix is the highest along its path.
    """

    def __init__(self, tree: SearchTree, bound: Function, k: int) -> None:
        super().__init__(tree)
        self._bound, self._k, self._adding = bound, k, Lock()
        self.best: list[Priced] = []  # replaced and never changed, since other threads read it
        self._rounding = 0.0  # relative; it stays 0 while every bound is a whole number

    def work(self, task: SearchTask) -> Outcome:
        return Outcome(*self.work_on(task, self._add))

    def _add(self, whole: Prefixes) -> None:
        rows = whole.rows[whole.alive]
        costs = self._bounds_of(rows) if whole.bounds is None else whole.bounds
        near = np.lexsort([*rows.T[::-1], costs])[: self._k]
        found = map(Priced, costs[near].tolist(), map(bytes, rows[near]))
        with self._adding:
            self.best = sorted([*self.best, *found])[: self._k]

    def _sons(self, fathers: Prefixes) -> Prefixes:
        first = fathers.cursor
        if fathers.bounds is not None and fathers.rivals is not self.best:
            fathers.rivals = self.best
            useful = self._may_win(fathers, fathers.bounds[first:], first)
            fathers.alive, fathers.bounds = (
                fathers.alive[first:][useful],
                fathers.bounds[first:][useful],
            )
            first = fathers.cursor = 0
        sons = super()._sons(fathers)
        if not len(sons.alive):
            return sons
        sons.rivals, bounds = self.best, self._bounds_of(sons.living_rows())
        useful = np.flatnonzero(self._may_win(sons, bounds, 0))
        is_whole = len(sons.alive) == len(sons.rows)
        bounds, sons.alive = bounds.take(useful), useful if is_whole else sons.alive.take(useful)
        if fathers.bounds is not None:
            inherited = fathers.bounds[first:].take(sons.fathers.take(sons.alive))
            if sons.length < self.tree.n:
                bounds = np.maximum(bounds, inherited)
            else:
                self._check(sons, bounds, inherited)
        sons.bounds = bounds
        if len(self.best) < self._k or 3 * sons.length <= self.tree.n:
            order = np.argsort(bounds)
            sons.alive, sons.bounds = sons.alive[order], bounds[order]
        return sons

    def _may_win(self, batch: Prefixes, bounds: Array, first: int) -> Array:
        """Return which living prefixes from `first` on may have a row that enters the best k."""
        if len(best := self.best) < self._k:
            return np.ones(len(bounds), np.bool_)
        cost, row = best[-1]
        is_rounded = self._rounding and abs(cost) < np.inf
        useful: Array = bounds <= (cost + self._rounding * abs(cost) if is_rounded else cost)
        if not is_rounded and len(
            ties := np.flatnonzero(bounds == cost)
        ):  # a tie goes to the least row
            prefixes = batch.rows[batch.alive[first:][ties]].view(f"S{batch.length}")[:, 0]
            useful[ties] = prefixes <= np.array(row[: batch.length])
        return useful

    def _check(self, whole: Prefixes, costs: Array, bounds: Array) -> None:
        for at in np.flatnonzero(costs < bounds).tolist():
            cost, highest, row = costs.item(at), bounds.item(at), whole.rows[whole.alive[at]]
            if highest - cost > self._rounding * max(1, abs(cost)) or abs(cost) == np.inf:
                along = [self._bounds_of(row[None, :m].copy()).item() for m in range(1, len(row))]
                prefix = tuple(row[: 1 + along.index(max(along))].tolist())
                raise ValueError(
                    f"bound gives the row {tuple(row.tolist())} the cost {cost}, but its prefix "
                    f"{prefix} the higher bound {highest}; no row may cost less than the bound of "
                    "a prefix of it"
                )

    def _bounds_of(self, rows: Array) -> Array:
        bounds = self.ask("bound", self._numbers, rows)
        if bounds.dtype.kind in "fO":
            if (is_nan := bounds != bounds).any():
                prefix = tuple(rows[is_nan.argmax()].tolist())
                raise ValueError(f"bound gave NaN for the prefix {prefix}")
            self._note_rounding(bounds)
        return bounds

    def _note_rounding(self, bounds: Array) -> None:
        if bounds.dtype == object:
            bounds = np.array([each for each in bounds if isinstance(each, float | np.floating)])
        rounding = min(_ROUNDINGS * float(np.finfo(bounds.dtype).eps), 1e-2)
        if rounding > self._rounding:
            sizes = np.abs(bounds[np.isfinite(bounds)])
            if (sizes % 1).any() or sizes.max(initial=0) * np.finfo(bounds.dtype).eps > 1:
                self._rounding = rounding

    def _numbers(self, chunk: Chunk) -> Array:
        (bounds, *_), is_a_line = columns_of(self._bound, chunk)
        if is_a_line:
            raise TypeError("it must give one number for each prefix, not a line of values")
        if bounds.dtype.kind in "bc":
            example = show(bounds.item(0))
            raise TypeError(f"it must give real numbers, not {bounds.dtype} such as {example}")
        return bounds if isinstance(self._bound, Rowwise) else bounds.copy()
