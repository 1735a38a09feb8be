"""Takes the rows of a thin class from whichever rule is small, and sorts them into the order.

It serves `lex` and `tree`. A Gray order's class is never thin, for each level doubles the last.
"""

from collections.abc import Iterator

import numpy as np

from .._patterns.permutations import piece_rows
from .._planner.jobs import Cost, Forecast, Job, Listed, Plan, Want
from .._planner.planner import Planner
from .._runtime import costs, memory, work
from .._runtime.threads import cut
from .._walk.walked import paths_of
from .._writer.table import Table, as_keys

_BYTES_PER_ENTRY = 4


def plans(job: Job, planner: Planner) -> Iterator[Plan]:
    if job.order and job.order.name in ("lex", "tree"):
        for plan in planner.plans(
            Job(Want.SAMPLE, job.n, job.avoid, job.only, workers=job.workers)
        ):
            if plan.method == "rule":
                yield _sorted(plan, job.n, job.order.prefix)


def _sorted(plan: Plan, n: int, lex: bool) -> Plan:
    def run() -> Table:
        listed: Listed = plan.run()
        count = listed.construction.count_up_to(None)
        work.spend(min(count, 10**200) * n * costs.SORTED_ENTRY)
        memory.require(count * n * _BYTES_PER_ENTRY)
        rows, keys = np.empty((2, count, n), np.uint8)
        for first, end in cut(0, count, piece_rows(n)):
            found = listed.construction.rows_at(np.arange(first, end, dtype=np.uint64))
            rows[first:end] = found = np.ascontiguousarray(listed.symmetry.of_rows(found))
            # A path counts each site from the left, and `tree` takes them from the right.
            keys[first:end] = found if lex else np.arange(n) - paths_of(found)
        return Table(rows[np.argsort(as_keys(keys))])

    def cost(forecast: Forecast, length: int) -> Cost:
        listing = plan.cost(forecast, length)
        entries = listing.rows * length
        return listing.plus(entries * costs.SORTED_ENTRY, entries * _BYTES_PER_ENTRY)

    action = f"{plan.action} and sorts the rows"
    return plan._replace(action=action, run=run, cost=cost, longest=costs.LONGEST_DERIVED)
