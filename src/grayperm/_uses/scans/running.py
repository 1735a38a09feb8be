"""Runs a scan's call, with a progress bar and a checkpoint."""

import contextlib
import hashlib
from typing import Any

from ..._runtime.progress import showing_bars
from .answers import Answer, ScanRange
from .checkpoint import Checkpoint
from .query import Query
from .running_answer import RunningAnswer
from .saved_answer import SavedAnswer
from .sources import Setup
from .values import text_of


def run(setup: Setup, answer: Answer[Any]) -> Any:
    query = Query(setup.dtype, setup.tests, answer)
    with showing_bars(setup.progress):
        cuts = query.cuts(setup.source.length, *setup.span(answer.may_end_early))
        try:
            if setup.checkpoint is None:
                return _finished(setup, RunningAnswer(query, cuts))
            with Checkpoint(setup.checkpoint, _identity(setup, answer)) as checkpoint:
                total = SavedAnswer(query, cuts, setup.source, checkpoint)
                return _with_saves(setup, total, checkpoint)
        except RuntimeError as error:  # a generator turns a function's StopIteration into this
            if isinstance(error.__cause__, StopIteration) and hasattr(error.__cause__, "__notes__"):
                raise error.__cause__ from None
            raise


def _identity(setup: Setup, answer: Answer[Any]) -> dict[str, str]:
    """Return the record that names a scan in its checkpoint. It must not change."""
    return {
        "listing": hashlib.sha256(setup.source.identity().encode()).hexdigest(),
        "range": f"{setup.start}:{'' if setup.stop is None else setup.stop}",
        "dtype": setup.dtype.name,
        "call": "".join(f"where({text_of(test)})." for test in setup.tests) + str(answer),
    }


def _with_saves(setup: Setup, total: SavedAnswer, checkpoint: Checkpoint) -> Any:
    try:
        total.begin()
        result = _finished(setup, total)
    except BaseException:
        with contextlib.suppress(OSError, TypeError):  # the first error is more informative
            total.save(is_last=True)
        raise
    checkpoint.delete()
    return result


def _finished(setup: Setup, total: RunningAnswer) -> Any:
    setup.source.go_through(setup, total)
    scanned = ScanRange(total.cuts.start, total.reached, setup.source.length, setup.source.dtype)
    return total.query.answer.finish(total.value, scanned)
