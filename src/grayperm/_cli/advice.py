"""What the command line says of plans: before long work, and for `info --at`."""

from argparse import Namespace
from collections.abc import Iterator
from typing import Any

from .._patterns.notation.parser import parse_permutation
from .._planner.jobs import BeginListing, Count, Draws, FindRows, Job, Sample
from .._planner.methods import PLANNER
from .._planner.runs import PlanSummary
from .._runtime import costs
from .._runtime.checks import OutOfReach
from .._sets.members import Members, checked
from .._sets.orders import ORDERS, Fit, fit_order, orders_of
from . import output
from .options import basis_of

_STREAMED_ROWS = 10**6


class Adviser:
    """Prints at most one note about a slow job."""

    def __init__(self, arguments: Namespace) -> None:
        self._arguments, self._spoken = arguments, False

    def __call__(self, summary: PlanSummary) -> None:
        if summary.cost.work > costs.ANNOUNCED_WORK and not self._spoken:
            self._spoken = True
            output.say(f"note: this {summary}{self._quicker_way(summary.cost.work / 4)}")

    def _quicker_way(self, most_work: float) -> str:
        arguments = self._arguments
        if "order" not in arguments:
            return ""
        n = arguments.n if "n" in arguments else len(parse_permutation(" ".join(arguments.of)))
        members, n, _ = checked(n, basis_of(arguments), arguments.only)
        ways: dict[str, Job[Any]] = {
            "any": Sample(members, n),
            "lex": FindRows(BeginListing(members, n, ORDERS["lex"])),
        }
        for order in ways if "size" in arguments else ["lex"]:
            if order != arguments.order and PLANNER.can_suggest(ways[order], most_work):
                return f"; with --order {order} it is quicker"
        return ""


def reach_at(n: int, members: Members) -> Iterator[str]:
    """Yield a line of forecast for each kind of work."""
    yield f"counting: {_summary(Count(members, n))}"
    yield f"sampling: {_summary(Draws(members, n))}"
    for fit in orders_of(members):
        yield f"ranking in {fit.order.name}: {_in_order(fit, n, None)}"
    fit = fit_order(members, None)
    yield f"streaming {_STREAMED_ROWS:,} rows in {fit.order.name}: {_in_order(fit, n, 0)}"


def _in_order(fit: Fit, n: int, stop: int | None) -> str:
    if fit.from_the_paper(n):
        return "uses the paper's construction, in a moment"
    listing, written = (
        BeginListing(fit.canonical, n, fit.order),
        0 if stop is None else _STREAMED_ROWS,
    )
    if n <= costs.LONGEST_DERIVED:
        return _summary(FindRows(listing, PLANNER.solve(listing), stop=stop, written=written))
    return _summary(FindRows(listing)) if stop is None else f"reaches n = {costs.LONGEST_DERIVED}"


def _summary(job: Job[Any]) -> str:
    try:
        return str(PLANNER.summary(job))
    except OutOfReach as refusal:
        return "out of reach" + (f"; n = {refusal.reach} is in reach" if refusal.reach else "")
