"""Runs a scan's call, with a progress bar and a checkpoint."""

import contextlib
import hashlib
import json
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from ..._rows.ranges import Cuts
from ..._runtime import checks
from ..._runtime.progress import showing_bars
from ..._runtime.types import Array
from .answers import Answer, ScanRange
from .checkpoint import Checkpoint, Record, decoded, encoded
from .query import Query, RunningAnswer
from .readings import Readings
from .sources import RowSource, Setup
from .values import text_of
from .witnesses import Witness, WitnessedQuery, are_confirmed, thinned

SAVE_SECONDS = 2.0
_PROBED_ROWS = 1 << 10
PROBE_SECONDS = 0.5
_MOST_REFUSALS = 10  # saves in a row that the system may refuse


def _widened(values: Array) -> Array:
    """Widen signed integers to int64, since NumPy's default integer differs between systems."""
    return values.astype(np.int64, copy=False) if values.dtype.kind == "i" else values


class SavedAnswer(RunningAnswer):
    """The answer so far of a scan with a checkpoint, which must know its functions again.

    There are three checks. The probe is a digest of the functions' values on the first few chunks.
    The witnesses are rows from the rest of the finished range. If either differs, the functions are
    others, and the checkpoint is refused. If only their readings differ, they may be others, so the
    scan starts again.
    """

    def __init__(self, query: Query, cuts: Cuts, source: RowSource, checkpoint: Checkpoint) -> None:
        has_functions = bool(query.functions)
        witnessed = (
            WitnessedQuery(query.dtype, query.tests, query.answer) if has_functions else query
        )
        super().__init__(witnessed, cuts)
        self._plain_query, self._source, self._checkpoint = query, source, checkpoint
        self._readings = Readings((*source.functions, *query.functions))
        self._witnesses: list[Witness] = []
        self._probed, self._probe = 0, ""  # the rows in the probe, and their digest
        self._saved_parts = self._saves = self._refusals = 0
        self._to_pass = 0  # the rank of an older checkpoint, which stays until it is passed
        # Saving is safe only if the file is this scan's, and no update is half done.
        self._is_whole = False
        self._due = time.monotonic() + SAVE_SECONDS

    def begin(self) -> None:
        if states := self._checkpoint.read():
            self._resume(states)
        self._is_whole = True
        if not self._probed and not self.is_settled:
            self._take_probe(self, None, _widened)
            self._save_if_allowed()

    def _resume(self, states: list[Record]) -> None:
        last = states[-1]
        self.cuts = self.cuts._replace(size=last["size"], smallest=last["smallest"])
        witnesses = [Witness(*each) for each in decoded(last.get("witnesses", []))]
        place = decoded(last.get("place"))
        if not (
            self._has_the_probe(last)
            and are_confirmed(witnesses, self._plain_query, self._source.lowest)
            and self._source.resumes_at(place)
        ):
            raise self._checkpoint.refusal("is from a function that gave other values")
        if changed := self._readings.changed_since(last.get("readings", {})):
            self._probed, self._to_pass = 0, self.cuts.start + last["done"]
            checks.warn(
                f"the scan starts again, since a function has changed in {changed}; the checkpoint "
                f"{self._checkpoint.path} stays as it is until this scan has got as far",
                UserWarning,
            )
            return
        for stored in (state["answer"] for state in states if state["answer"] is not None):
            partial = self._answer.restored(decoded(stored))
            self.value = partial if self.value is None else self._answer.join(self.value, partial)
        self.reached, self.place, self._witnesses = self.cuts.start + last["done"], place, witnesses
        self._saved_parts = len(self.value or ()) if self._answer.grows else 0

    def _has_the_probe(self, state: Record) -> bool:
        for form in (_widened, np.asarray) if state["probed"] else ():  # the format allows both
            self._take_probe(RunningAnswer(self._plain_query, self.cuts), state["probed"], form)
            if self._probe == state["probe"]:
                return True
        return not state["probed"]

    def _take_probe(
        self, total: RunningAnswer, length: int | None, form: Callable[[Array], Array]
    ) -> None:
        """Probe `length` rows, or for None enough of them, if possible with one that passes."""
        digest, deadline, log = hashlib.sha256(), time.monotonic() + PROBE_SECONDS, list[Array]()
        pieces = self._source.first_pieces(self._plain_query, self.cuts, log)
        with contextlib.closing(pieces):
            for end, partial in pieces:
                was_whole, self._is_whole = self._is_whole, False
                RunningAnswer.take(total, end, partial)
                seen = list(map(form, log))
                if self._answer.name == "reduce":
                    seen.append(total.value)
                digest.update(json.dumps(encoded(seen)).encode())
                log.clear()
                self._probed, self._probe = end - self.cuts.start, digest.hexdigest()
                self._is_whole = was_whole
                is_enough = self._probed >= _PROBED_ROWS and total.value is not None
                if length is None and (is_enough or time.monotonic() >= deadline):
                    return
                if self._probed == length or total.is_settled:
                    return

    def take(self, end: int, partial: Any, place: tuple[Any, ...] | None = None) -> bool:
        self._is_whole = False
        if partial is not None and self.query is not self._plain_query:
            partial, witnesses = partial
            self._witnesses = thinned(self._witnesses + witnesses, 2)
        is_settled = super().take(end, partial, place)
        self._is_whole = True
        if time.monotonic() >= self._due:
            self._save_if_allowed()
        return is_settled

    def _save_if_allowed(self) -> None:
        """Save, unless the system refuses for now, as Windows does while the file is being read."""
        try:
            self.save()
            self._refusals = 0
        except PermissionError:
            self._refusals, self._due = self._refusals + 1, time.monotonic() + SAVE_SECONDS
            if self._refusals > _MOST_REFUSALS:
                raise
            self._is_whole = True

    def save(self, is_last: bool = False) -> None:
        has_begun = self.reached > self.cuts.start or self.place is not None
        if not (self._is_whole and has_begun) or self.reached < self._to_pass:
            return
        began, self._is_whole = time.monotonic(), False
        if is_last or self._saves < 2:
            self._readings.drop_unsteady()
        fresh = self.value[self._saved_parts :] if self._saved_parts else self.value
        state = {
            "done": self.reached - self.cuts.start,
            "size": self.cuts.size,
            "smallest": self.cuts.smallest,
            "probed": self._probed,
            "probe": self._probe,
            "answer": None if fresh is None else encoded(self._answer.stored(fresh)),
        }
        newer = {
            "place": None if self.place is None else encoded(self.place),
            "witnesses": encoded(list(map(list, thinned(self._witnesses)))),
            "readings": self._readings.steady,
        }
        state |= {key: value for key, value in newer.items() if value}
        (self._checkpoint.append if self._saved_parts else self._checkpoint.replace)(state)
        self._saved_parts = len(self.value or ()) if self._answer.grows else 0
        self._is_whole, self._saves, ended = True, self._saves + 1, time.monotonic()
        # A large answer is rewritten whole, so save it less often.
        self._due = ended + max(SAVE_SECONDS, 0 if self._answer.grows else 2 * (ended - began))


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
