"""Distributions and heat maps of a class."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from itertools import islice

import numpy as np

from .._patterns.notation.frames import items_of
from .._patterns.permutations import piece_rows
from .._planner.jobs import Distribution, Heatmap, Sample
from .._planner.methods import PLANNER
from .._rows.samples import Draw, as_generator
from .._rows.tallies import tally_cells
from .._runtime import checks, costs
from .._runtime.progress import hiding_bars, progress_bar, showing_bars
from .._runtime.threads import cut
from .._runtime.types import Array
from .._sets.statistics.parser import quantity_of
from .._sets.statistics.quantities import Quantity
from .jobs import checked, recalled

_MOST_AXES = 32
_SAMPLES_INSTEAD = "; with samples= (--samples) it is counted among uniform rows instead"


def distribution(
    n: int,
    avoid: object,
    of: object,
    *,
    only: object = None,
    workers: int | None = None,
    progress: bool = False,
) -> list[int]:
    """Entry k is the number of rows of a class on which something has the value k.

    `of` is the name of a statistic, a pattern, or a function from an int64 matrix of 1-based rows
    to an integer for each. Threads may call it at the same time.
    """
    found = joint_distribution(n, avoid, [of], only=only, workers=workers, progress=progress)
    return list(map(int, found))


def joint_distribution(
    n: int,
    avoid: object,
    of: Iterable[object],
    *,
    only: object = None,
    workers: int | None = None,
    progress: bool = False,
) -> Array:
    """Entry [a, b, ...] is the number of rows on which the first of `of` is a, the second b, ...

    Each is what `distribution` takes.
    """
    job = Distribution(*checked(n, avoid, only, workers), quantities_of(of))
    with showing_bars(progress):
        return distribution_of(job)


def distribution_of(job: Distribution) -> Array:
    found = PLANNER.solve(job)
    ends = [int(indices.max(initial=-1)) + 1 for indices in np.nonzero(found)]
    return _narrowed(found[tuple(slice(end) for end in ends)])


def quantities_of(of: object) -> tuple[Quantity, ...]:
    of = items_of(of, "of", across=False)
    if isinstance(of, str | bytes | Set | Mapping) or callable(of) or not isinstance(of, Iterable):
        raise TypeError(
            f"of must be a list such as ['descents', 'inversions'], not {checks.show(of)}"
        )
    given = list(islice(of, _MOST_AXES + 1))
    if not 1 <= len(given) <= _MOST_AXES:
        raise ValueError(f"of must hold 1 to {_MOST_AXES} statistics, not {checks.show(given)}")
    return tuple(map(quantity_of, given))


def heatmap(
    n: int,
    avoid: object,
    *,
    only: object = None,
    samples: int | None = None,
    rng: object = None,
    workers: int | None = None,
    progress: bool = False,
) -> Array:
    """Entry [i, j] is the number of rows of a class with the value j + 1 at position i.

    It is exact, or with `samples` counted among so many uniform rows, drawn as by `sample`.
    """
    job = Heatmap(*checked(n, avoid, only, workers))
    with showing_bars(progress):
        return heatmap_of(job, samples, rng)


def heatmap_of(job: Heatmap, samples: int | None, rng: object) -> Array:
    sampling, generator = Sample(job.members, job.n, job.workers), as_generator(rng)
    if samples is not None:
        return _among_samples(sampling, checks.integer(samples, "samples", least=0), generator)
    try:
        return _narrowed(PLANNER.solve(job))
    except checks.OutOfReach as refusal:
        advice = _SAMPLES_INSTEAD if PLANNER.can_suggest(sampling) else ""
        raise checks.OutOfReach(f"{refusal}{advice}", refusal.reach) from None


def _narrowed(counts: Array) -> Array:
    return counts.astype(np.int64 if counts.max(initial=0) < 1 << 63 else object, order="C")


def _among_samples(job: Sample, samples: int, generator: np.random.Generator) -> Array:
    n = job.n
    if samples * n > costs.LONGEST_WORK / costs.SAMPLED_ENTRY:
        raise ValueError(f"samples={checks.show(samples)} would take more than some hours")
    rows, heat = (
        recalled(job).rows_by_rank(1, checks.dtype_for(None, n)),
        np.zeros((n, n), np.int64),
    )
    with progress_bar(total=samples, unit=" rows", unit_scale=True) as bar, hiding_bars():
        for first, end in cut(0, samples if n else 0, 32 * piece_rows(n)):
            heat += tally_cells(Draw(end - first, generator, True)(rows))
            bar.update(end - first)
    return heat
