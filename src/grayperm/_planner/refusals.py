"""Builds the message that says why a job is out of reach, and what is within it."""

import math
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import TypeAlias

from .._runtime import costs, forecasts, memory
from .._runtime.checks import OutOfReach
from .._sets.members import Members
from .jobs import Job
from .plans import Cost
from .search import Option, PlanSearch

SearchAt: TypeAlias = Callable[[int], tuple[PlanSearch, Option | None]]
_PERIOD = 6  # some sets have rows only at every second or third length
_MOST_CHECKS = 6  # tries to find a length to suggest; each is a search
_ENOUGH_TO_GUESS = 32  # the terms from which `formula` is suggested


def refusal(
    search: PlanSearch, search_at: SearchAt, count_at: Callable[[int], int | None]
) -> OutOfReach:
    """Return the error for a job that is out of reach.

    `search_at` plans it at another length. `count_at` counts its set there, if that is quick.
    """
    job, room = search.job, memory.available()
    cause, longest = _cause(search, room)
    has_rows = cache(partial(_seems_to_have_rows, job.given, count_at))
    has_a_reach = job.has_other_lengths and not job.given.has_one_length
    reach = _reach(search, search_at, room, longest, has_rows) if has_a_reach else None
    hints = [job.remark] if job.remark else []
    if longest == job.n and not forecasts.are_ignored():
        hints.append(forecasts.WAY_PAST)
    hints += _hints(search, reach, room, longest, has_rows)
    return OutOfReach("; ".join([f"out of reach: {cause}", *hints]), reach)


def _seems_to_have_rows(members: Members, count_at: Callable[[int], int | None], n: int) -> bool:
    """Return whether the set has rows at n, or else at the longest like length that is quick."""
    if members.is_empty_at(n):
        return False
    if members.basis is None or (not members.only and members.is_tame):
        return True
    for length in dict.fromkeys(min(n, near + (n - near) % _PERIOD) for near in (n, 24, 12, 4)):
        if (count := count_at(length)) is not None:
            return count > 0
    return False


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


def _cause(search: PlanSearch, room: int) -> tuple[str, int]:
    """Return the cause, and the limit on length that it names. For a forecast that is n itself."""
    job = search.job
    asked, available = f"{job.subject} at n = {job.n}", memory.format_bytes(room)
    wanting, cheapest = wanting_memory(search, room), search.ranked()[:1]
    quick = [o for o in search.ranked() if o.is_past_a_limit and o.allows(o.cost, room)]
    if not quick and cheapest and job.n > cheapest[0].plan.longest:
        quick = cheapest
    if quick and not (wanting and wanting[0].cost.work <= quick[0].cost.work):
        option = max(quick, key=lambda option: option.longest)
        about = "" if option.longest == option.plan.longest else "about "
        limit = option.passed_limit or f"n may be at most {about}{option.longest}"
        cause = f"{asked} is past a limit: {limit} for the method that {option.plan.action}"
        return cause, min(option.longest, job.n - 1)
    stopped = [option for option in search.options if option.ran_out_of_memory]
    for option in wanting or stopped:
        need = memory.format_bytes(rounded(min(option.cost.peak_bytes, costs.LARGEST_MEMORY)))
        is_forecast = costs.MEMORY_MARGIN * option.cost.peak_bytes >= room
        amount = f"about {need}, with some to spare" if is_forecast else "more"
        amount = "more" if option.lacks_memory else amount
        return f"{asked} lacks memory: {available} is available, and it needs {amount}", job.n
    if job.n > (longest := max((o.plan.longest for o in search.options), default=job.n)):
        return f"{asked} is past a limit: no method for it goes beyond n = {longest}", longest
    time = "some minutes" if job.limit < costs.LONGEST_WORK else "some hours"
    cause = (
        f"by its growth so far, {asked} would take more than {time} or than the {available} of "
        "memory available"
    )
    return cause, job.n


def rounded(size: float) -> int:
    """Round a forecast of bytes to one digit."""
    return int(float(f"{max(size, 1e6):.1g}"))


def _lengths_below(
    search: PlanSearch, longest: int, passes: Callable[[Option, Cost], bool]
) -> Iterator[int]:
    """Yield a few lengths, down from the longest at which some plan's forecast passes."""
    options = [option for option in search.options if not option.lacks_memory]
    for n in range(min(longest, search.job.n - 1), 0, -1):
        if any(n <= option.longest and passes(option, option.at(n)) for option in options):
            yield from range(n, max(0, n - _PERIOD), -1)
            return


def _reach(
    search: PlanSearch,
    search_at: SearchAt,
    room: int,
    longest: int,
    has_rows: Callable[[int], bool],
) -> int | None:
    """Find a length to suggest. The forecasts propose one, and the planner must accept it there."""
    for checks in range(_MOST_CHECKS):
        lengths = _lengths_below(search, longest, lambda _, cost: can_be_suggested(cost, room))
        # Later tries take larger steps down.
        if (n := next(filter(has_rows, (m - checks * m // 50 for m in lengths)), None)) is None:
            return None
        search, option = search_at(n)
        if option and _is_safe(option.cost, room):
            return search.job.n
    return None


def _is_safe(cost: Cost, room: int) -> bool:
    """Check a suggested length with some slack, since a second forecast differs from the first."""
    return can_be_suggested(Cost(cost.work / 2, cost.peak_bytes / 1.25), room)


def _hints(
    search: PlanSearch, reach: int | None, room: int, longest: int, has_rows: Callable[[int], bool]
) -> list[str]:
    job: Job[object] = search.job
    hints = []
    if job.can_be_estimated and job.members.classical_basis is not None:
        hints.append("`estimate` goes further, though not exactly")
    if reach and reach >= _ENOUGH_TO_GUESS and job.can_be_guessed:
        hints.append("`formula` may guess the later counts, as a conjecture")
    if reach:
        lengths = _lengths_below(search, longest, lambda option, cost: option.allows(cost, room))
        if furthest := next((n for n in lengths if n > reach and has_rows(n)), None):
            hints.append(f"perhaps n = {furthest} can just be done")
        hints.append(f"in a minute or so, about n = {reach} is in reach")
    return hints
