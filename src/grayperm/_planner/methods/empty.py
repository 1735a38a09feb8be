"""Answers at once for a set that plainly has no member of the length."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..._rows.constructions.construction import Empty
from ..._runtime.types import T
from ..jobs import (
    BeginListing,
    Count,
    Distribution,
    FindRows,
    Heatmap,
    Job,
    ListAll,
    Listed,
    Sample,
)
from ..plans import Plan, at_once


def applies(job: Job[Any]) -> bool:
    return job.members.is_empty_at(job.n)


def _giving(answer: Callable[[Any], T]) -> Callable[[Any, object], Iterator[Plan[T]]]:
    return lambda job, _: iter(
        [Plan("sees that there is no row", lambda: answer(job), cost=at_once)]
    )


PLANS: dict[type, object] = {
    Count: _giving(lambda job: 0),
    Distribution: _giving(lambda job: np.zeros((0,) * len(job.of), np.int64)),
    Heatmap: _giving(lambda job: np.zeros((job.n, job.n), np.int64)),
    **dict.fromkeys([Sample, ListAll], _giving(lambda job: Listed(Empty(job.n)))),
    **dict.fromkeys([BeginListing, FindRows], _giving(lambda job: Empty(job.n))),
}
