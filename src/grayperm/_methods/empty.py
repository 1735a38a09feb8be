"""The sets that are seen at once to have no member of a length."""

from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np

from .._planner.jobs import Count, Distribution, Heatmap, Listed, Open, Reach, Sample, Scan
from .._planner.plans import Plan, at_once
from .._rows.construction import Empty

T = TypeVar("T")


def _giving(answer: Callable[[Any], T]) -> Callable[[Any, object], Iterator[Plan[T]]]:
    return lambda job, _: iter(
        [Plan("sees that there is no row", lambda: answer(job), cost=at_once)]
    )


PLANS: dict[type, object] = {
    Count: _giving(lambda job: 0),
    Distribution: _giving(lambda job: np.zeros((0,) * len(job.of), np.int64)),
    Heatmap: _giving(lambda job: np.zeros((job.n, job.n), np.int64)),
    **dict.fromkeys([Sample, Scan], _giving(lambda job: Listed(Empty(job.n)))),
    **dict.fromkeys([Open, Reach], _giving(lambda job: Empty(job.n))),
}
