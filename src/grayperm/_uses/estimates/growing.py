"""Grows the populations, in threads."""

import math

import numpy as np

from ..._patterns.symmetry import INVERSE
from ..._runtime.progress import progress_bar
from ..._runtime.threads import Pieces, share, worth_using
from ..._runtime.types import Array, Classical
from .population import Population
from .searches import compile_searches

POPULATIONS = 32
_SWEEPS = 2  # more sweeps cost more than they reduce the error
_CELLS_PER_THREAD = 1 << 14


def grow(basis: Classical, rows: Array, seeds: Array, workers: int | None) -> tuple[Array, Array]:
    """Fill the rows. Return the log of each population's estimate by length, and each row's
    population.

    A population that has died out has the log -inf, and leaves its rows unchanged.
    """
    size, n = rows.shape
    searches = compile_searches(basis), compile_searches(tuple(map(INVERSE.of_pattern, basis)))
    logs = np.full((n + 1, POPULATIONS), -math.inf)
    logs[0] = -math.inf if () in basis else 0
    ends = np.arange(POPULATIONS + 1) * size // POPULATIONS

    def grow_some(pieces: Pieces) -> None:
        for which, _ in pieces:
            first, end = ends[which : which + 2].tolist()
            population = Population(end - first, n, *searches, int(seeds[which]))
            for m in range(1, n + 1):
                if logs[m - 1, which] > -math.inf and (cells := population.grow(_SWEEPS)):
                    logs[m, which] = logs[m - 1, which] + math.log(cells / m)
                bar.update(m)  # a step takes time in proportion to its length
            rows[first:end] = population.rows + 1

    steps = POPULATIONS * n * (n + 1) // 2
    with progress_bar(total=steps, bar_format="{l_bar}{bar}| {elapsed}<{remaining}") as bar:
        share(grow_some, POPULATIONS, 1, worth_using(workers, size * n * n // _CELLS_PER_THREAD))
    return logs, np.repeat(np.arange(POPULATIONS), np.diff(ends))
