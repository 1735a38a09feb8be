"""Chooses a listing's order, and the paper's construction or a planned one."""

from typing import NamedTuple

from .._planner.jobs import BeginListing
from .._planner.methods import PLANNER
from .._planner.planned_list import PlannedList
from .._rows.constructions.construction import Construction, Empty
from .._runtime import costs, recent
from .._runtime.checks import show
from .._sets.members import Members
from .._sets.orders import ORDERS, Fit, fit_order


class Chosen(NamedTuple):
    fit: Fit
    construction: Construction

    @property
    def nbytes(self) -> int:
        return self.construction.nbytes


def choose(n: int, members: Members, name: object) -> Chosen:
    if not (name is None or isinstance(name, str)):
        raise TypeError(f"order must be None or one of {', '.join(ORDERS)}, not {show(name)}")
    if members.is_worth_keeping(n):
        return recent.recall((n, members, name), lambda: _choose(n, members, name))
    return _choose(n, members, name)


def _choose(n: int, members: Members, name: str | None) -> Chosen:
    fit = fit_order(members, name)
    return Chosen(fit, fit.from_the_paper(n) or _planned(n, fit))


def _planned(n: int, fit: Fit) -> Construction:
    job = BeginListing(fit.canonical, n, fit.order)
    if job.members.is_empty_at(n):
        return Empty(n)
    if n > costs.LONGEST_DERIVED and not any(PLANNER.plans(job)):
        raise ValueError(
            f"n must be at most {costs.LONGEST_DERIVED}, not {n}: in order {fit.order.name!r} this "
            "basis has no construction from the paper, and its rule is derived"
        )
    return PlannedList(PLANNER, job)
