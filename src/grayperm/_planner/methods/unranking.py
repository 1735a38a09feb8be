"""Draws rows by their ranks in any list of the set. All permutations are simply shuffled."""

from collections.abc import Iterator
from functools import partial

from ..._rows.constructions.construction import CountedList
from ..._rows.samples import Drawer, RankDrawer, Shuffler
from ..jobs import Draws, Listed, Sample
from ..planner import Planner
from ..plans import Plan, at_once


def applies(job: Draws) -> bool:
    return True


def _drawer(plan: Plan[Listed[CountedList]]) -> Drawer:
    return RankDrawer(*plan.run())


def _draws(job: Draws, planner: Planner) -> Iterator[Plan[Drawer]]:
    if job.members.plain_basis == () and job.n and job.replace:
        yield Plan("shuffles", lambda: Shuffler(job.n), cost=at_once)
    for plan in planner.plans(Sample(job.members, job.n, job.workers)):
        yield Plan(plan.action, partial(_drawer, plan), *plan[2:])


PLANS = {Draws: _draws}
