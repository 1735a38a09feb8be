"""The separable permutations, Av(2413, 3142), as the images of Schröder paths."""

from collections.abc import Iterator

import numpy as np

from .._paper import separable as kernel
from .._paper.product import schroder_paths
from .._planner.jobs import Job, Listed, Plan, Want, at_once_with
from .._planner.planner import Planner
from .._runtime.types import Array
from .._writer.construction import Translated


def plans(job: Job, planner: Planner) -> Iterator[Plan]:
    if job.want in (Want.COUNT, Want.COUNTS, Want.SAMPLE) and not job.only:
        paths = schroder_paths(job.n - 1)
        counts = [1, *paths.counts()[-job.n :]]
        answers = {Want.COUNT: counts[-1], Want.COUNTS: counts}
        yield Plan(
            "uses Schröder paths",
            lambda: answers.get(job.want) or Listed(Translated(paths, job.n, _permutations)),
            cost=at_once_with(counts.__getitem__),
        )


def _permutations(paths: Array) -> Array:
    rows = np.empty((len(paths), paths.shape[1] // 2 + 1), np.uint16)
    kernel.from_paths(paths, rows)
    return rows
