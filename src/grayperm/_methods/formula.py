"""The classes that the paper counts, and those that are seen at once to be empty."""

from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from .._orders import with_formula
from .._patterns.basis import is_empty_at
from .._planner.jobs import Job, Listed, Plan, Want, at_once, at_once_with
from .._planner.planner import Planner
from .._runtime.late import loading
from .._succession import Succession
from .._writer.construction import Empty


def plans(job: Job, planner: Planner) -> Iterator[Plan]:
    if job.want != Want.COUNTS and _is_empty(job):
        yield Plan("sees that there is no row", lambda: _nothing(job), cost=at_once)
    elif job.want in (Want.COUNT, Want.COUNTS, Want.SAMPLE, Want.STREAM) or (
        job.want == Want.ROWS and job.n == 0
    ):
        restricted = job.only and job.n > 0
        if not restricted and (found := with_formula(job.n, job.avoid)):
            symmetry, construction = found
            counts, listed = cache(construction.counts), Listed(construction, symmetry)
            answers: dict[Want, Callable[[], object]] = {
                Want.COUNT: lambda: counts()[-1],
                Want.COUNTS: counts,
                Want.ROWS: lambda: construction,
            }
            yield Plan(
                "uses the paper's construction",
                answers.get(job.want, lambda: listed),
                cost=at_once_with(lambda n: counts()[n]),
            )


def _is_empty(job: Job) -> bool:
    if not isinstance(job.avoid, Succession) and is_empty_at(job.avoid, job.n):
        return True
    if not job.only:
        return False
    with loading:
        from .._statistics.restrictions import is_impossible

    return is_impossible(job.only, job.n)


def _nothing(job: Job) -> object:
    answers = {
        Want.COUNT: 0,
        Want.ROWS: Empty(job.n),
        Want.DISTRIBUTION: np.zeros((0,) * len(job.of), np.int64),
        Want.HEATMAP: np.zeros((job.n, job.n), np.int64),
    }
    return answers.get(job.want, Listed(Empty(job.n)))
