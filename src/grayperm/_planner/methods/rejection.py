"""Draws from a larger set that is easy to sample, and keeps the members.

The price depends on the share that passes, which only trial draws can show. So the plan starts with
a small budget, and spends a little of it on trials. If they give no price, it gives up its turn.
The planner comes back with a larger budget once no other plan is cheaper.
"""

import math
from collections.abc import Iterator

import numpy as np

from ..._patterns.permutations import Permutations, piece_rows
from ..._rows.samples import Drawer, RankDrawer, Shuffler, Sieve, as_generator
from ..._runtime import costs, work
from ..._runtime.progress import NO_BAR
from ..._sets.members import Members
from ..jobs import Draws, Sample
from ..planner import Planner
from ..plans import UNKNOWN, Cost, Plan
from ..subjobs import beyond

_FIRST_PRICE = 2e7
_TRIAL_SHARE = 1 / 16  # of the budget
_LISTS_FROM = 1e7  # with less work for trials, only shuffles are tried
_ENOUGH_PASSES = 8
_MOST_SETS = 8
_SEED = 0  # trials have a seed of their own, so that the user's still repeats
_ALL = Members(())


def applies(job: Draws) -> bool:
    return job.n > 0 and job.members.basis is not None and job.members != _ALL


class _Attempt:
    """The trial draws from one larger set."""

    def __init__(self, job: Draws, larger: Members, drawer: Drawer, count: int) -> None:
        rest, self._generator = beyond(job.members, larger), as_generator(_SEED)
        test, some = rest.tester(), np.empty((4, job.n), np.uint16)
        drawer.fill(some, 0, self._generator, True, NO_BAR)
        self.sieve = Sieve(
            drawer,
            lambda rows, lowest: test(Permutations(rows, lowest=lowest)),
            drawer.row_work + rest.test_work(Permutations(some, lowest=0)),
        )
        self._job, self._count, self.drawn, self.passed = job, count, 0, 0

    def go_on(self, most_work: float) -> None:
        draw_work = self.sieve.draw_work
        while self.passed < _ENOUGH_PASSES and self.drawn * draw_work < most_work:
            draws = min(self.drawn + _ENOUGH_PASSES, piece_rows(self._job.n))
            self.passed += len(self.sieve.passing(draws, 0, self._generator))
            self.drawn += draws
            work.spend(draws * draw_work)

    @property
    def price(self) -> float:
        # Distinct rows come easily only from a set that is much larger than the sample.
        is_large = self._count * self.passed > 4 * self._job.size * self.drawn
        if self.passed < _ENOUGH_PASSES or not (self._job.replace or is_large):
            return math.inf
        return float(self._job.size * self.sieve.draw_work * self.drawn / self.passed)


def _larger_sets(members: Members) -> list[Members]:
    only = members.only
    sets = [members.restricted_to(()), Members((), only)]
    for at, restriction in enumerate(only):
        sets += map(members.restricted_to, [only[:at] + only[at + 1 :], (restriction,)])
    return [each for each in dict.fromkeys(sets) if each not in (members, _ALL)][:_MOST_SETS]


def _draws(job: Draws, planner: Planner) -> Iterator[Plan[Drawer]]:
    attempts: dict[Members, _Attempt] = {}

    def best_within(allowance: float) -> _Attempt:
        if not attempts:
            attempts[_ALL] = _Attempt(job, _ALL, Shuffler(job.n), math.factorial(job.n))
        sets = _larger_sets(job.members) if allowance > _LISTS_FROM else []
        for larger in [_ALL, *sets]:
            if min(each.price for each in attempts.values()) < allowance:
                break
            if larger not in attempts:
                listed = planner.solve_within(Sample(larger, job.n), allowance / len(sets))
                if listed and (drawer := RankDrawer(*listed)).count:
                    attempts[larger] = _Attempt(job, larger, drawer, drawer.count)
            if larger in attempts:
                attempts[larger].go_on(allowance / (1 + len(sets)))
        return min(attempts.values(), key=lambda each: (each.price, -each.passed))

    def run() -> Drawer:
        allowance = min(_TRIAL_SHARE * work.left(), costs.LONGEST_WAIT_FOR_A_DRAW / 2)
        best = best_within(allowance)
        job.remark = f"{best.passed:,} of {best.drawn:,} draws from a larger set passed"
        is_last_try = allowance == costs.LONGEST_WAIT_FOR_A_DRAW / 2
        work.expect(best.price if is_last_try or best.price < math.inf else work.left() + 2)
        return best.sieve

    yield Plan(
        "draws from a larger set and keeps the members",
        run,
        cost=lambda forecast, n: Cost(_FIRST_PRICE) if n == job.n else UNKNOWN,
        limit=costs.LONGEST_REJECTION,
        is_tentative=True,
    )


PLANS = {Draws: _draws}
