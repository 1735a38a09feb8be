"""Uniform rows from among those that pass a scan's tests."""

import contextlib

import numpy as np

from ..._patterns.symmetry import IDENTITY
from ..._rows.constructions.matrix_list import MatrixList
from ..._rows.samples import Draw, RankDrawer, Sieve
from ..._runtime import checks, costs
from ..._runtime.checks import OutOfReach
from ..._runtime.types import Array
from .answers import GatherRanks
from .query import Query
from .sources import Setup
from .values import Chunk, in_plain_python

_BRIEF_TRY = 2e7
_QUICK_SAMPLE = 2e9
_PLAIN_PYTHON_CALL = 3000


def sample(setup: Setup, draw: Draw) -> Array:
    """Draw and test. If few draws pass, find all the rows instead, unless there are too many."""
    source, query = setup.source, Query(setup.dtype, setup.tests, GatherRanks())
    form = source.lowest, source.dtype

    def passing(rows: Array) -> Array:
        found = query.of(Chunk.alone(rows, 0, source.lowest, setup.dtype))
        indices: Array = found[0] if found else np.empty(0, np.intp)
        return indices

    def by_rejection(*limits: float) -> Array:
        larger, are_of_the_source = source.drawer(setup, draw.size)
        if not (setup.tests or are_of_the_source):
            return draw(larger, *form)

        def test(rows: Array, lowest: int) -> Array:
            kept = (
                np.flatnonzero(are_of_the_source(rows))
                if are_of_the_source
                else np.arange(len(rows))
            )
            return kept[passing(rows[kept])]

        is_plain = in_plain_python(*source.functions, *setup.tests)
        work = larger.row_work + costs.FILTERED_ENTRY * (1 + source.length)
        return draw(Sieve(larger, test, work + _PLAIN_PYTHON_CALL * is_plain, *limits), *form)

    with contextlib.suppress(OutOfReach):
        return by_rejection(_BRIEF_TRY, _QUICK_SAMPLE)
    kept, tried = [np.empty((0, source.length), np.uint16)], 0
    for rows in source.few_rows(setup):
        if rows is None:
            return by_rejection()
        kept.append(rows[passing(rows.astype(checks.dtype_for(None, source.length)))])
        tried += len(rows)
    every = np.concatenate(kept, dtype=np.uint16, casting="unsafe") - np.uint16(source.lowest)
    if not len(every):
        raise ValueError(f"cannot sample: the set is empty, for 0 of its {tried:,} rows passed")
    return draw(RankDrawer(MatrixList(every), IDENTITY), *form)
