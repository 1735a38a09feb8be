"""Makes seeded random calls of every kind, and lists each that breaks a rule of the planner.

It goes by counted work, so it finds the same on every machine. verdicts.py goes by the clock.
"""

import math
import random
import warnings
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple
from unittest import mock

import grayperm as gp
from grayperm._planner import growth, planner
from grayperm._planner.methods import PLANNER
from grayperm._planner.plans import Cost
from grayperm._runtime import caches, costs, memory
from grayperm._runtime.progress import listening
from grayperm._runtime.work import Meter

from .timing import heading, line

CALLS = {
    "count": "gp.count({n}, {avoid!r}, only={only!r})",
    "counts": "gp.counts({n}, {avoid!r}, only={only!r})",
    "sample": "gp.sample({n}, {avoid!r}, 2, only={only!r}, rng=0)",
    "distribution": "gp.distribution({n}, {avoid!r}, 'descents', only={only!r})",
    "heatmap": "gp.heatmap({n}, {avoid!r}, only={only!r})",
    "deep row": "gp.Listing({n}, {avoid!r}, only={only!r})[10**12]",
    "last row": "gp.Listing({n}, {avoid!r}, only={only!r})[-1]",
    "drawn row": "gp.Listing({n}, {avoid!r}, only={only!r}).sample(2, rng=0)",
}
CONDITIONS = [
    *["even", "involution", "derangement", "simple", "up_down", "indecomposable", "inversions=3"],
    *["descents<=2", "peaks=1", "contains 321", "132<=1", "major_index=5", "even or descents=1"],
    *["p1=5", "p2<pn", "3 before 7", "max_displacement<=3", "descent_set={3,7}", "cyclic"],
]
QUICK = 1e8  # of work: about a tenth of a second
LONG = 5e8  # a plan that is forecast to take more counts as accepted, and is not run
SEARCHES = 4 * costs.LONGEST_SEARCH  # that a call may spend beside its plans
ROOM, LITTLE_ROOM = 8 * 10**9, 20 * 10**6


class Call(NamedTuple):
    kind: str
    n: int
    avoid: str | list
    only: str | None

    def __str__(self) -> str:
        return CALLS[self.kind].format(**self._asdict())


class Outcome(NamedTuple):
    work: float  # as spent, or as forecast for a long plan
    refusal: gp.OutOfReach | None = None
    job: object = None  # that was refused

    def is_within(self, work: float) -> bool:
        return self.refusal is None and self.work < work


class _Long(BaseException):
    pass


def _stop_if_long(summary: planner.PlanSummary) -> None:
    if summary.cost.work > LONG:
        raise _Long(summary.cost.work)


def outcome_of(call: Call, room: int = ROOM) -> Outcome:
    caches.forget()
    with (
        warnings.catch_warnings(action="ignore"),
        listening(_stop_if_long),
        mock.patch.object(memory, "available", return_value=room),
        # So that a length which a refusal names can be run to its end.
        mock.patch.object(costs, "SUGGESTED_WORK", QUICK),
        mock.patch.object(planner, "refusal", wraps=planner.refusal) as refused,
    ):
        try:
            with Meter(5 * SEARCHES) as meter:
                eval(str(call), {"gp": gp})
        except _Long as long:
            return Outcome(meter.work + long.args[0])
        except gp.OutOfReach as refusal:
            return Outcome(meter.work, refusal, refused.called and refused.call_args[0][0].job)
        except MemoryError as error:
            return Outcome(meter.work, gp.OutOfReach(str(error)))
        except (IndexError, ValueError) as error:
            if "n must be at most" in str(error):
                return Outcome(meter.work, gp.OutOfReach(f"past a limit: {error}"))
            if "is empty" not in str(error) and "out of range" not in str(error):
                raise
    return Outcome(math.inf if meter.overran else meter.work)


def random_call(seed: int) -> Call:
    rng = random.Random(seed)
    lengths = rng.choice([[3], [4], [3, 3], [3, 4], [4, 4], [3, 4, 4], [5], [3, 3, 3], []])
    patterns = ["-".join(map(str, rng.sample(range(1, k + 1), k))) for k in lengths]
    if patterns and rng.random() < 0.15:  # then some of its entries must be adjacent
        patterns[0] = patterns[0].replace("-", "", 1)
    n = rng.choice([rng.randint(12, 60), rng.randint(60, 250), rng.randint(12, 700)])
    only = rng.choice(CONDITIONS) if rng.random() < 0.6 else None
    return Call(rng.choice(list(CALLS)), n, patterns, only)


def _has_a_quick_plan(job: object) -> bool:
    for plan in PLANNER.plans(job):
        if job.n <= plan.longest and plan.trial and "sizes" not in plan.action:
            with suppress(MemoryError, gp.OutOfReach), Meter(QUICK / 10):
                plan.trial.run(job.n)
                if plan.cost(lambda n: Cost(0, 0, math.inf), job.n).work < QUICK:
                    return True
    return False


def _of_a_refusal(call: Call, found: Outcome) -> Iterator[str]:
    message, reach = str(found.refusal), found.refusal.reach
    if found.job and _has_a_quick_plan(found.job):
        yield "it is refused, though a plan is quick"
    at_the_limit = call._replace(n=costs.LONGEST_DERIVED)
    is_near_it = at_the_limit.n < call.n < 2 * at_the_limit.n
    if is_near_it and "limit" not in message and outcome_of(at_the_limit).is_within(QUICK):
        yield "a limit is not named"
    if reach is not None and outcome_of(call._replace(n=reach)).refusal:
        yield f"its reach of {reach} is refused"
    if call.kind in ("count", "counts") and (reach or 0) >= 40 and "formula" not in message:
        yield "`formula` is not mentioned"


def _of_an_answer(call: Call, found: Outcome) -> Iterator[str]:
    far_more = 10 * found.work + 2 * LONG
    for n in call.n - 1, call.n - 3, call.n * 9 // 10:
        is_alike = call.only != "up_down" or (call.n - n) % 2 == 0
        if is_alike and not outcome_of(call._replace(n=n)).is_within(far_more):
            yield f"n = {n} is far dearer"
    if call.kind == "count":
        if not outcome_of(call._replace(kind="counts")).is_within(far_more):
            yield "`counts` is far dearer"
        whole, rest = call._replace(only=None), call._replace(only=f"not ({call.only})")
        is_known = call.only and outcome_of(whole).is_within(QUICK)
        if is_known and not outcome_of(rest).is_within(far_more + SEARCHES):
            yield "the opposite is far dearer"
    cramped = outcome_of(call, LITTLE_ROOM)
    if cramped.refusal and "memory" not in str(cramped.refusal):
        yield "a lack of memory is not named"
    if not (cramped.refusal or cramped.is_within(costs.FAR_LONGER * far_more)):
        yield "a lack of memory makes it far longer"


def faults_of(call: Call) -> list[str]:
    growth.forget()
    found = outcome_of(call)
    if found.refusal:
        return list(_of_a_refusal(call, found))
    if found.work == math.inf:
        return ["it runs far past its forecasts"]
    return list(_of_an_answer(call, found)) if found.work < LONG else []


def run(calls: int = 300) -> None:
    heading(f"Audit of {calls} random calls", "Fault")
    faults = 0
    for call in map(random_call, range(calls)):
        for fault in faults_of(call):
            line(f"`{call}`", fault)
            faults += 1
    line("in all", faults)
