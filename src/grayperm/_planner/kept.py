"""What the planner finds and keeps for the next call: answers, drawers and lists."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import NamedTuple

from .._rows.constructions.construction import Construction, Empty
from .._rows.samples import Drawer
from .._runtime import caches, costs
from .._runtime.checks import show
from .._runtime.types import T
from .._sets.members import Members
from .._sets.orders import ORDERS, Fit, fit_order
from .jobs import BeginListing, Draws, Job
from .methods import PLANNER
from .planned_list import PlannedList


class Chosen(NamedTuple):
    fit: Fit
    construction: Construction

    @property
    def nbytes(self) -> int:
        return self.construction.nbytes


def _kept(members: Members, n: int, what: Hashable, make: Callable[[], T]) -> T:
    return caches.recall((what, n, members), make) if members.is_worth_keeping(n) else make()


def recalled(job: Job[T]) -> T:
    return _kept(job.members, job.n, job.subject, lambda: PLANNER.solve(job))


def drawer_of(members: Members, n: int, size: int, replace: bool = True) -> Drawer:
    job = Draws(members, n, size, replace)
    return _kept(job.members, n, (job.size, replace), lambda: PLANNER.solve(job))


def choose(n: int, members: Members, name: object) -> Chosen:
    """Choose a listing's order, and the paper's construction or a planned one."""
    if not (name is None or isinstance(name, str)):
        raise TypeError(f"order must be None or one of {', '.join(ORDERS)}, not {show(name)}")
    return _kept(members, n, (name,), lambda: _chosen(n, fit_order(members, name)))


def _chosen(n: int, fit: Fit) -> Chosen:
    if construction := fit.from_the_paper(n):
        return Chosen(fit, construction)
    job = BeginListing(fit.canonical, n, fit.order)
    if job.members.is_empty_at(n):
        return Chosen(fit, Empty(n))
    if n > costs.LONGEST_DERIVED and not any(PLANNER.plans(job)):
        raise ValueError(
            f"n must be at most {costs.LONGEST_DERIVED}, not {n}: in order {fit.order.name!r} this "
            "basis has no construction from the paper, and its rule is derived"
        )
    return Chosen(fit, PlannedList(PLANNER, job))
