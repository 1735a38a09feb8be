"""The separable permutations, Av(2413, 3142), as the images of Schröder paths."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._paper.product import schroder_paths
from ..._rows.constructions.construction import CountedList, MappedList
from ..._runtime.types import Array
from ..jobs import Job, Listed, Sample
from ..plans import Plan, at_once, at_once_with
from ..subjobs import counting
from . import separable_rows as kernel

_ACTION = "uses Schröder paths"


def applies(job: Job[Any]) -> bool:
    return job.members.plain_basis == ((2, 4, 1, 3), (3, 1, 4, 2))


def _counts_to(n: int) -> list[int]:
    return [1, *schroder_paths(n - 1).counts()[-n:]]


def _counts(job: Job[Any]) -> Iterator[Plan[list[int]]]:
    yield Plan(_ACTION, lambda: _counts_to(job.n), cost=at_once)


def _sample(job: Sample, planner: object) -> Iterator[Plan[Listed[CountedList]]]:
    listed = Listed(MappedList(schroder_paths(job.n - 1), job.n, _permutations))
    yield Plan(_ACTION, lambda: listed, cost=at_once_with(_counts_to(job.n).__getitem__))


def _permutations(paths: Array) -> Array:
    rows = np.empty((len(paths), paths.shape[1] // 2 + 1), np.uint16)
    kernel.from_paths(paths, rows)
    return rows


PLANS = {**counting(_counts), Sample: _sample}
