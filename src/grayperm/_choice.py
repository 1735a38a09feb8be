"""What a listing is made of: an order, a symmetry, and the paper's construction or a plan's."""

from typing import NamedTuple

from ._orders import ORDERS, Order, fit_order, from_the_paper
from ._patterns.basis import is_empty_at, up_to_length
from ._patterns.mesh import Basis
from ._patterns.symmetry import IDENTITY, Symmetry
from ._runtime import costs, recent
from ._runtime.checks import show
from ._runtime.late import loading
from ._runtime.types import Only
from ._succession import Succession
from ._writer.construction import Construction, Empty


class Choice(NamedTuple):
    order: Order
    symmetry: Symmetry
    construction: Construction

    @property
    def nbytes(self) -> int:
        return self.construction.nbytes


def restrictions(only: object) -> Only:
    if only is None:
        return ()
    with loading:
        from ._statistics.restrictions import parse_only

    return parse_only(only)


def is_worth_keeping(n: int, avoid: Basis | Succession) -> bool:
    """A user's χ may change, and the rest would hold too much memory."""
    if isinstance(avoid, Succession) or n > costs.LONGEST_DERIVED:
        return False
    return len(avoid) * max(map(len, avoid), default=0) <= 20_000


def choose(n: int, avoid: Basis | Succession, name: object, only: Only = ()) -> Choice:
    if not (name is None or isinstance(name, str)):
        raise TypeError(f"order must be None or one of {', '.join(ORDERS)}, not {show(name)}")
    if is_worth_keeping(n, avoid):
        return recent.recall((n, avoid, name, only), lambda: _choose(n, avoid, name, only))
    return _choose(n, avoid, name, only)


def _choose(n: int, avoid: Basis | Succession, name: str | None, only: Only) -> Choice:
    if only:
        if isinstance(avoid, Succession):
            raise ValueError("a listing with only= has the order lex, which a Succession has not")
        if name not in (None, "lex"):
            fault = "does not apply" if name in ORDERS else "is unknown"
            raise ValueError(f"order {show(name)} {fault}; a listing with only= has the order lex")
        return Choice(ORDERS["lex"], IDENTITY, _planned(n, avoid, ORDERS["lex"], only))
    order, symmetry, canonical = fit_order(avoid, name)
    construction: Construction | None = from_the_paper(n, canonical, order)
    if construction is None:
        assert not isinstance(canonical, Succession)
        construction = _planned(n, canonical, order, ())
    return Choice(order, symmetry, construction)


def _planned(n: int, basis: Basis, order: Order, only: Only) -> Construction:
    with loading:
        from ._methods import PLANNER
        from ._planner.jobs import Job, Want
        from ._planner.planned_list import PlannedList

    basis = up_to_length(basis, n)
    if is_empty_at(basis, n):
        return Empty(n)
    job = Job(Want.ROWS, n, basis, only, order=order)
    if n > costs.LONGEST_DERIVED and all(plan.trial for plan in PLANNER.plans(job)):
        raise ValueError(
            f"n must be at most {costs.LONGEST_DERIVED}, not {n}: in order {order.name!r} this "
            "basis has no construction from the paper, and its rule is derived"
        )
    return PlannedList(PLANNER, job)
