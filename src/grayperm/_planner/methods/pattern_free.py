"""All involutions and all derangements, whose rules have two labels and so reach any length."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeVar

import numpy as np

from ..._rows.constructions.construction import CountedList, MappedList
from ..._runtime import costs
from ..._runtime.types import Array
from ..._sets.restrictions import parse_only
from ..._trees.branching import IN_PLAIN_ORDER
from ..._trees.rules.deriving.derive import Rule
from ..._trees.rules.listing.derived import Derived
from ..._trees.rules.stepping.expansion import Edges
from ..._trees.rules.trees import INVOLUTION, PREFIX
from ..._trees.tree_kind import TreeKind
from ..jobs import BeginListing, Count, FindRows, Job, ListAll, Listed, Sample
from ..plans import Plan, at_once_with

T = TypeVar("T")
_DERANGEMENTS = parse_only("derangement")
_FREE, _BOUND = 1, 2  # the two labels: outside, or within, a pair or a cycle


def applies(job: Job[Any]) -> bool:
    return job.members.basis == () and len(job.members.only) == 1


def _plans(
    answer: Callable[[Callable[[], CountedList], int], T], job: Job[T], planner: object
) -> Iterator[Plan[T]]:
    """Offer a plan. Only the involutions come in `lex` order, and in runs of rows."""
    n, involutions, is_counting = job.n, job.members.are_involutions, isinstance(job, Count)
    is_unordered = is_counting or isinstance(job, Sample)
    if involutions or (is_unordered and job.members.only == _DERANGEMENTS):
        counts = [1, int(involutions)]
        for m in range(2, n + 1):
            counts.append((1 if involutions else m - 1) * counts[-1] + (m - 1) * counts[-2])
        run = partial(answer, partial(_involutions if involutions else _derangements, n), counts[n])
        work = 0 if is_counting else n * n * costs.FREE_EDGE
        yield Plan("uses a recurrence", run, cost=at_once_with(counts.__getitem__, work))


def _with_two_labels(tree: TreeKind, sons: list[tuple[list[int], list[int]]]) -> CountedList:
    levels = [
        Edges(
            np.cumsum([0, 0, len(free), len(bound)], dtype=np.int64), np.array(free + bound, "u4")
        )
        for free, bound in sons
    ]
    return Derived(Rule(tree, levels, np.array([False, True, False])), IN_PLAIN_ORDER)


def _involutions(n: int) -> CountedList:
    sons = [([_FREE] + [_BOUND] * (left - 1), [0, _FREE]) for left in range(n, 0, -1)]
    return _with_two_labels(INVOLUTION, sons)


def _derangements(n: int) -> CountedList:
    """List the derangements by Foata's transformation.

    Cut a permutation after each right-to-left minimum, and read the pieces as cycles. Those minima
    are the zeros of its Lehmer code, so no zero may come first or follow another.
    """
    sons = [
        ([0] + [_BOUND] * (left - 1), [_FREE] + [_BOUND] * (left - 1)) for left in range(n, 0, -1)
    ]
    return MappedList(_with_two_labels(PREFIX, sons), n, _read_as_cycles)


def _read_as_cycles(words: Array) -> Array:
    n = words.shape[1]
    ends = words == np.minimum.accumulate(words[:, ::-1], axis=1)[:, ::-1]
    starts = np.maximum.accumulate(np.roll(ends, 1, axis=1) * np.arange(n), axis=1)
    following = np.take_along_axis(words, np.where(ends, starts, np.arange(1, n + 1)), axis=1)
    rows = np.empty_like(words)
    np.put_along_axis(rows, words, following, axis=1)
    return rows


PLANS: dict[type, object] = {
    Count: partial(_plans, lambda make, count: count),
    **dict.fromkeys([Sample, ListAll], partial(_plans, lambda make, count: Listed(make()))),
    **dict.fromkeys([BeginListing, FindRows], partial(_plans, lambda make, count: make())),
}
