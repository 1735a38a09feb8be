"""What the command line says of plans: before long work, and for `info --at`."""

from argparse import Namespace
from collections.abc import Iterator

from .._classes import job_for
from .._methods import PLANNER
from .._orders import ORDERS, default_order, fit_order, from_the_paper, orders_of
from .._patterns.basis import up_to_length
from .._patterns.mesh import Basis
from .._patterns.parser import parse_permutation
from .._planner.jobs import Job, Want
from .._planner.planner import Estimate
from .._runtime import costs
from .._runtime.checks import OutOfReach
from .._runtime.types import Only
from .._succession import Succession
from . import output
from .arguments import basis_of

_STREAMED_ROWS = 10**6


class Adviser:
    """It speaks once."""

    def __init__(self, arguments: Namespace) -> None:
        self._arguments, self._spoken = arguments, False

    def __call__(self, estimate: Estimate) -> None:
        if estimate.cost.work > costs.ANNOUNCED_WORK and not self._spoken:
            self._spoken = True
            output.say(f"note: this {estimate}{self._quicker_way(estimate.cost.work / 4)}")

    def _quicker_way(self, most_work: float) -> str:
        arguments = self._arguments
        if not arguments.has_order:
            return ""
        n = arguments.n if "n" in arguments else len(parse_permutation(" ".join(arguments.of)))
        job = job_for(Want.SAMPLE, n, basis_of(arguments), arguments.only)
        ways = {"any": job, "lex": job._replace(want=Want.ROWS, order=ORDERS["lex"])}
        for order in ways if "size" in arguments else ["lex"]:
            if order != arguments.order and PLANNER.can_name(ways[order], most_work):
                return f"; with --order {order} it is quicker"
        return ""


def reach_at(n: int, basis: Basis, only: Only) -> Iterator[str]:
    """A line for each kind of work."""
    job = job_for(Want.COUNT, n, basis, only)
    yield f"counting: {_outlook(job)}"
    yield f"sampling: {_outlook(job._replace(want=Want.SAMPLE))}"
    for name in ["lex"] if only else [order.name for order, _ in orders_of(basis)]:
        yield f"ranking in {name}: {_in_order(job, basis, name)}"
    default = "lex" if only else default_order(basis)
    streaming = job._replace(stop=0, written=_STREAMED_ROWS)
    yield f"streaming {_STREAMED_ROWS:,} rows in {default}: {_in_order(streaming, basis, default)}"


def _in_order(job: Job, basis: Basis, name: str) -> str:
    order, _, canonical = fit_order(basis, name)
    assert not isinstance(canonical, Succession)
    if not job.only and from_the_paper(job.n, canonical, order):
        return "uses the paper's construction, in a moment"
    job = job._replace(want=Want.ROWS, avoid=up_to_length(canonical, job.n), order=order)
    if job.n <= costs.LONGEST_DERIVED:
        return _outlook(job._replace(begun=PLANNER.solve(job._replace(stop=0, written=0))))
    return _outlook(job) if job.stop is None else f"reaches n = {costs.LONGEST_DERIVED}"


def _outlook(job: Job) -> str:
    try:
        return str(PLANNER.estimate(job))
    except OutOfReach as refusal:
        return "out of reach" + (f"; n = {refusal.reach} is in reach" if refusal.reach else "")
