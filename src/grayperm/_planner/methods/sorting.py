"""Lists a thin class by sorting the rows of its cheapest list.

It serves `lex` and `tree`. The tree of a Gray order has no dead ends, so it needs no such help.
"""

from collections.abc import Iterator

import numpy as np

from ..._patterns.permutations import piece_rows
from ..._rows.constructions.construction import Construction, CountedList
from ..._rows.constructions.matrix_list import MatrixList, as_keys
from ..._runtime import costs, memory, work
from ..._runtime.threads import cut
from ..._trees.son_order import PLAIN
from ..._trees.walk.walked import paths_of
from ..jobs import FindRows, Listed, Sample
from ..planner import Planner
from ..plans import Cost, Plan

_BYTES_PER_ENTRY = 4


def applies(job: FindRows) -> bool:
    return job.order.source == PLAIN


def _find_rows(job: FindRows, planner: Planner) -> Iterator[Plan[Construction]]:
    def sort(listed: Listed[CountedList]) -> Construction:
        count, n = listed.construction.count_up_to(None), job.n
        work.spend(min(count, 10**200) * n * costs.SORTED_ENTRY)
        memory.require(count * n * _BYTES_PER_ENTRY)
        rows_of = listed.rows_by_rank(0, np.dtype(np.uint8))
        rows, keys = np.empty((2, count, n), np.uint8)
        for first, end in cut(0, count, piece_rows(n)):
            found = listed.construction.rows_at(np.arange(first, end, dtype=np.uint64))
            rows[first:end] = found = np.ascontiguousarray(rows_of.symmetry.of_rows(found))
            # A path counts each site from the left, and `tree` takes them from the right.
            keys[first:end] = found if job.order.prefix else np.arange(n) - paths_of(found)
        return MatrixList(rows[np.argsort(as_keys(keys))])

    def more(cost: Cost, n: int) -> Cost:
        return cost.plus(cost.rows * n * costs.SORTED_ENTRY, cost.rows * n * _BYTES_PER_ENTRY)

    for plan in planner.plans(Sample(job.members, job.n, job.workers)):
        yield plan.then("sorts the rows", sort, more, costs.LONGEST_DERIVED)


PLANS = {FindRows: _find_rows}
