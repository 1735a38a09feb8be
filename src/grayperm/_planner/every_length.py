"""Counts a set at every length, although a job's set is simplified for its last length."""

from .jobs import Count, Counts
from .planner import Planner


def counts_of(job: Counts, planner: Planner) -> list[int]:
    given, n = job.given, job.n
    given.check_every_length()
    last = next((m for m in range(n, -1, -1) if not given.is_empty_at(m)), -1)
    if last < 0:
        return [0] * (n + 1)
    job = job if last == n else Counts(given, last, job.workers)
    counts = planner.solve(job)
    for m in range(last if given.only else 0):
        # A restriction that every row of the last length meets may still matter at this one.
        if given.at_length(m) != job.members.at_length(m):
            counts[m] = planner.solve(Count(given, m, job.workers))
    return counts + [0] * (n - last)
