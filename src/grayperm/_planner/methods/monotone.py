"""Counts by the longest increasing subsequence, from Gessel's determinant of Bessel functions.

Gessel, "Symmetric functions and P-recursiveness" (1990). With D_k(z) the sum of a(n) z^n / n!² for
Av(12...k+1), and θ = z d/dz, such determinants meet z D_{k+1} D_{k-1} = D_k θ²D_k - (θD_k)².
"""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from ..._patterns.wilf import by_equivalence, equivalents
from ..._runtime import costs, work
from ..._runtime.types import Array
from ..._sets.members import Members
from ..._sets.statistics.named import STATISTICS
from ..jobs import Distribution, Job
from ..plans import Plan, by_formula
from ..subjobs import counting

_ACTION = "uses Gessel's theorem"
_LONGEST_RUNS = STATISTICS["longest_increasing"], STATISTICS["longest_decreasing"]


def applies(job: Job[Any]) -> bool:
    return job.members.basis == () or bool(job.members.single_pattern)


def _term_work(n: int, k: int) -> float:
    return 3 * n * costs.long_product(n * min(math.log2(k + 1), math.log2(n + 1) / 2))


def _work(k: int, n: int) -> float:
    sizes = ((n + min(k, n) - step, step) for step in range(1, min(k, n)))
    return sum(_term_work(size, step) * size / 3 for size, step in sizes)


def _next_counts(earlier: list[int], counts: list[int], k: int) -> list[int]:
    """Return the counts for k + 1 from those for k - 1 and k. The result has one term fewer."""
    later, squares = list[int](), [1]
    for n in range(1, len(counts)):
        work.spend(_term_work(n, k))
        known = sum(squares[i] * earlier[n - 1 - i] * later[i] for i in range(n - 1))
        squares = [(square * n * n) // (n - i) ** 2 for i, square in enumerate(squares)] + [1]
        pairs = (
            squares[i] * (n - 2 * i) ** 2 * counts[i] * counts[n - i] for i in range((n + 1) // 2)
        )
        later.append(sum(pairs) // n**2 - known)
    return later


def _with_runs_up_to(most: int, n: int) -> Iterator[list[int]]:
    """Yield, for k from 0, the counts of Av(12...k+1) for the lengths 0 to n."""
    earlier, counts = [1] + [0] * (n + most), [1] * (n + most + 1)
    yield earlier[: n + 1]
    for k in range(1, most + 1):
        yield counts[: n + 1]
        if k < most:
            earlier, counts = counts, _next_counts(earlier, counts, k)


def _longest_allowed(members: Members) -> tuple[int, str] | None:
    """Return the longest monotone subsequence allowed, and words for any further theorem used."""
    if pattern := members.single_pattern:
        rising = tuple(range(1, len(pattern) + 1))
        if rising in equivalents(pattern):
            return len(pattern) - 1, by_equivalence(pattern, rising)
    bounds = [bound for restriction in members.only for bound in restriction.bounds]
    if members.basis == () and len(bounds) == 1:
        quantity, low, high, negated, _ = bounds[0]
        if quantity in _LONGEST_RUNS and low == 0 <= high and not negated:
            return high, ""
    return None


def _counts(job: Job[Any]) -> Iterator[Plan[list[int]]]:
    if found := _longest_allowed(job.members):
        most, more = min(found[0], job.n), found[1]
        cost = by_formula(partial(_work, most))
        yield Plan(_ACTION + more, lambda: [*_with_runs_up_to(most, job.n)][-1], cost=cost)


def _distribution(job: Distribution, planner: object) -> Iterator[Plan[Array]]:
    def run() -> Array:
        at_most = [counts[-1] for counts in _with_runs_up_to(job.n, job.n)]
        return np.diff(np.array([0, *at_most], object))

    if job.members.plain_basis == () and len(job.of) == 1 and job.of[0] in _LONGEST_RUNS:
        yield Plan(_ACTION, run, cost=by_formula(lambda n: _work(n, n)))


PLANS = {**counting(_counts), Distribution: _distribution}
