"""Counts that a theorem gives as a power series or a recurrence."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import accumulate
from typing import Any

import numpy as np

from ..._patterns.wilf import by_equivalence, equivalents
from ..._runtime import costs, work
from ..._runtime.types import Array
from ..._sets.statistics.named import CYCLES, FIXED_POINTS
from ..jobs import Distribution, Job
from ..plans import Plan, by_formula
from ..subjobs import counting

_BONA = 1, 3, 4, 2


def applies(job: Job[Any]) -> bool:
    return job.members.basis == () or bool(job.members.single_pattern)


def _avoiding_1342(n: int) -> list[int]:
    """Bóna, "Exact enumeration of 1342-avoiding permutations" (1997).

    With a rational denominator, his series is (1 + 20x - 8x² + (1 - 8x)^(3/2)) / (2 (1 + x)³).
    """
    terms = list(accumulate(range(1, n + 3), lambda c, m: c * (8 * m - 20) // m, initial=1))
    terms[:3] = terms[0] + 1, terms[1] + 20, terms[2] - 8
    for _ in range(3):
        terms = list(accumulate(terms, lambda before, term: term - before))
    return [term // 2 for term in terms[: n + 1]]


def _simple_work(n: int) -> float:
    return 2 * n * costs.long_product(n * math.log2(n + 1) / 3)


def _simple(n: int) -> list[int]:
    """Albert, Atkinson and Klazar, "The enumeration of simple permutations" (2003).

    From length 4 the count is ±2 - c(n), where C(y) is the inverse of the sum of n! x^n. That sum
    F meets F = x + xF + x²F', so U C' = C² with U = y - (1 + y) C.
    """
    c, u = [0, 1], [0, 0]
    for m in range(2, n + 1):
        work.spend(_simple_work(m))
        square = sum(c[i] * c[m - i] for i in range(1, m))
        u.append(square - sum(u[i] * (m - i + 1) * c[m - i + 1] for i in range(2, m)))
        c.append(-u[m] - c[m - 1])
    return [1, 1, 2, 0, *(2 * (-1) ** (m + 1) - c[m] for m in range(4, n + 1))][: n + 1]


def _by_cycles(n: int) -> Array:
    """Return the Stirling numbers: a new entry is a cycle of its own, or follows an old entry."""
    counts = np.array([1], object)
    for old in range(n):
        counts = np.append(old * counts, 0) + np.append(0, counts)
    return counts


def _by_fixed_points(n: int) -> Array:
    """Return the rencontres numbers: choose the fixed points, and derange the rest."""
    deranged = list(accumulate(range(1, n + 1), lambda last, m: m * last + (-1) ** m, initial=1))
    return np.array([math.comb(n, k) * deranged[n - k] for k in range(n + 1)], object)


def _counts(job: Job[Any]) -> Iterator[Plan[list[int]]]:
    members, pattern = job.members, job.members.single_pattern
    if pattern and len(pattern) == 4 and _BONA in equivalents(pattern):
        action = "uses Bóna's theorem" + by_equivalence(pattern, _BONA)
        cost = by_formula(lambda n: 1000 * n)
        yield Plan(action, lambda: _avoiding_1342(job.n), cost=cost)
    if members.basis == () and list(map(str, members.only)) == ["simple"]:
        action = "uses the theorem of Albert, Atkinson and Klazar"
        cost = by_formula(lambda n: _simple_work(n) * n / 3)
        yield Plan(action, lambda: _simple(job.n), cost=cost)


def _distribution(job: Distribution, planner: object) -> Iterator[Plan[Array]]:
    if job.members.plain_basis == () and job.of == (CYCLES,):
        cost = by_formula(lambda n: n * n * (30 + n / 10))
        yield Plan("uses the Stirling numbers", partial(_by_cycles, job.n), cost=cost)
    if job.members.plain_basis == () and job.of == (FIXED_POINTS,):
        cost = by_formula(lambda n: n * (300 + 10 * n))
        yield Plan("uses the rencontres numbers", partial(_by_fixed_points, job.n), cost=cost)


PLANS = {**counting(_counts), Distribution: _distribution}
