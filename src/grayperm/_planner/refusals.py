"""Builds the message that says why a job is out of reach, and what is within it."""

import math
from collections.abc import Callable

from .._runtime import costs, memory
from .._runtime.checks import OutOfReach
from .jobs import Job
from .plans import Cost
from .search import Option, PlanSearch

_MOST_CHECKS = 6  # tries to find a length to suggest; each is a search
_ENOUGH_TO_GUESS = 32  # the terms from which `formula` is suggested


def refusal(
    search: PlanSearch, search_at: Callable[[int], tuple[PlanSearch, Option | None]]
) -> OutOfReach:
    """Return the error for a job that is out of reach. `search_at` plans it at another length."""
    job, room = search.job, memory.available()
    reach = (
        _reach(search, search_at, room)
        if job.has_other_lengths and not job.given.has_one_length
        else None
    )
    cause, hints = _cause(search, room), _hints(search, reach, room)
    return OutOfReach("; ".join([f"out of reach: {cause}", *hints]), reach)


def can_be_suggested(cost: Cost, room: float) -> bool:
    return (
        cost.work < costs.SUGGESTED_WORK and costs.SUGGESTED_MEMORY_MARGIN * cost.peak_bytes < room
    )


def wanting_memory(search: PlanSearch, room: float) -> list[Option]:
    """Return the plans that a machine with more memory could run."""
    return [
        option
        for option in search.ranked()
        if not (option.is_past_a_limit or option.fits(room))
        and (
            option.allows(option.cost, costs.LARGEST_MEMORY)
            or (option.lacks_memory and option.cost.work == math.inf)
        )
    ]


def _cause(search: PlanSearch, room: int) -> str:
    job = search.job
    asked, available = f"{job.subject} at n = {job.n}", memory.format_bytes(room)
    for option in wanting_memory(search, room):
        need = memory.format_bytes(rounded(min(option.cost.peak_bytes, costs.LARGEST_MEMORY)))
        is_forecast = costs.MEMORY_MARGIN * option.cost.peak_bytes >= room
        amount = f"about {need}, with some to spare" if is_forecast else "more"
        amount = "more" if option.lacks_memory else amount
        return f"{asked} lacks memory: {available} is available, and it needs {amount}"
    quick = [o for o in search.ranked() if o.is_past_a_limit and o.allows(o.cost, room)]
    if quick:
        option = max(quick, key=lambda option: option.longest)
        about = "" if option.longest == option.plan.longest else "about "
        limit = option.passed_limit or f"n may be at most {about}{option.longest}"
        return f"{asked} is past a limit: {limit} for the method that {option.plan.action}"
    if job.n > (longest := max((o.plan.longest for o in search.options), default=job.n)):
        return f"{asked} is past a limit: no method for it goes beyond n = {longest}"
    time = "some minutes" if job.limit < costs.LONGEST_WORK else "some hours"
    return (
        f"by its growth so far, {asked} would take more than {time} or than the {available} of "
        "memory available"
    )


def rounded(size: float) -> int:
    """Round a forecast of bytes to one digit."""
    return int(float(f"{max(size, 1e6):.1g}"))


def _longest_below(search: PlanSearch, passes: Callable[[Option, Cost], bool]) -> int | None:
    options = [option for option in search.options if not option.lacks_memory]
    for n in range(search.job.n - 1, 0, -1):
        if any(n <= option.longest and passes(option, option.at(n)) for option in options):
            return n
    return None


def _reach(
    search: PlanSearch, search_at: Callable[[int], tuple[PlanSearch, Option | None]], room: int
) -> int | None:
    """Find a length to suggest. The forecasts propose one, and the planner must accept it there."""
    for checks in range(_MOST_CHECKS):
        n = _longest_below(search, lambda _, cost: can_be_suggested(cost, room))
        if n is None:
            return None
        search, option = search_at(n - checks * n // 50)  # later tries take larger steps down
        if option and _is_safe(option.cost, room):
            return search.job.n
    return None


def _is_safe(cost: Cost, room: int) -> bool:
    """Check a suggested length with some slack, since a second forecast differs from the first."""
    return can_be_suggested(Cost(cost.work / 2, cost.peak_bytes / 1.25), room)


def _hints(search: PlanSearch, reach: int | None, room: int) -> list[str]:
    job: Job[object] = search.job
    hints = []
    if job.can_be_estimated and job.members.classical_basis is not None:
        hints.append("`estimate` goes further, though not exactly")
    if reach and reach >= _ENOUGH_TO_GUESS and job.can_be_guessed:
        hints.append("`formula` may guess the later counts, as a conjecture")
    if reach:
        furthest = _longest_below(search, lambda option, cost: option.allows(cost, room))
        if furthest and furthest > reach:
            hints.append(f"perhaps n = {furthest} can just be done")
        hints.append(f"in a minute or so, about n = {reach} is in reach")
    return hints
