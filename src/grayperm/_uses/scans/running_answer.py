"""The answer so far of a running scan, with or without a checkpoint."""

import contextlib
import hashlib
import json
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from ..._rows.cuts import Cuts
from ..._rows.ranges import Rows
from ..._runtime import memory
from ..._runtime.progress import NO_BAR
from ..._runtime.types import Array
from .checkpoint import Checkpoint, Record
from .encoding import decoded, encoded
from .query import Query, noting_ranks

SAVE_SECONDS = 2.0
_PROBED_ROWS = 1 << 10
PROBE_SECONDS = 0.5
_GROWTH = 1.2  # free memory is read again when the answer has grown by this factor


class RunningAnswer:
    """`value` is the partial answer for the ranks before `reached`, or None if no row passed."""

    def __init__(self, query: Query, cuts: Cuts) -> None:
        self.query, self.cuts, self.reached = query, cuts, cuts.start
        self.value: Any = None
        self.bar: Any = NO_BAR
        self._answer = query.answer
        self._held, self._next_look = 0, float(memory.UNCHECKED_BYTES)

    @property
    def is_settled(self) -> bool:
        return self._answer.may_end_early and self.value is not None

    def take(self, end: int, partial: Any) -> bool:
        if partial is not None:
            self._make_room(partial, end)
            self.value = noting_ranks(self.reached, end, self._answer.add, self.value, partial)
        rows, self.reached = end - self.reached, end
        self.bar.update(rows)
        return self.is_settled

    def _make_room(self, partial: Any, end: int) -> None:
        more, (start, stop, *_) = self._answer.nbytes(partial), self.cuts
        if self._answer.grows and not self.query.tests and stop and not self._held:
            # Every row will add the same amount. At the end we hold both the pieces and the whole.
            whole = (more - 120 * len(partial)) * (stop - start) // (end - self.reached)
            memory.require(whole, f"the result of {self._answer.name}()")
        self._held += more
        if self._held > self._next_look:
            self._held = more + (0 if self.value is None else self._answer.nbytes(self.value))
            self._next_look = max(memory.UNCHECKED_BYTES, _GROWTH * self._held)
            what = f"the result of {self._answer.name}() up to the rank {end}"
            memory.require(self._held, what, margin=_GROWTH**2)


def _widened(values: Array) -> Array:
    """Widen signed integers to int64, since NumPy's default integer differs between systems."""
    return values.astype(np.int64, copy=False) if values.dtype.kind == "i" else values


class SavedAnswer(RunningAnswer):
    """A running answer with a checkpoint.

    A function is recognised by its probe, which is a digest of its values on the first few chunks.
    """

    def __init__(self, query: Query, cuts: Cuts, checkpoint: Checkpoint) -> None:
        super().__init__(query, cuts)
        self._checkpoint, self._saved_parts = checkpoint, 0
        self._probed, self._probe = 0, ""  # the rows in the probe, and their digest
        # Saving is safe only if the file is this scan's, and no update is half done.
        self._is_whole = False
        self._due = time.monotonic() + SAVE_SECONDS

    def begin(self, rows: Rows) -> None:
        if states := self._checkpoint.read():
            self._resume(rows, states)
        self._is_whole = True
        if not self._probed and not self.is_settled:
            self._take_probe(rows, self, None, _widened)
            self.save()

    def _resume(self, rows: Rows, states: list[Record]) -> None:
        last = states[-1]
        self.cuts = self.cuts._replace(size=last["size"], smallest=last["smallest"])
        if last["probed"]:
            self._check_probe(rows, last)
        for stored in (state["answer"] for state in states if state["answer"] is not None):
            partial = self._answer.restored(decoded(stored))
            self.value = partial if self.value is None else self._answer.join(self.value, partial)
        self.reached = self.cuts.start + last["done"]
        self._saved_parts = len(self.value or ()) if self._answer.grows else 0

    def _check_probe(self, rows: Rows, state: Record) -> None:
        for form in (_widened, np.asarray):  # the format allows both
            self._take_probe(rows, RunningAnswer(self.query, self.cuts), state["probed"], form)
            if self._probe == state["probe"]:
                return
        raise self._checkpoint.refusal("is from a function that gave other values")

    def _take_probe(
        self, rows: Rows, total: RunningAnswer, length: int | None, form: Callable[[Array], Array]
    ) -> None:
        """Probe `length` rows, or for None enough of them, if possible with one that passes."""
        digest, deadline, log = hashlib.sha256(), time.monotonic() + PROBE_SECONDS, list[Array]()
        with contextlib.closing(self.query.over(rows, self.cuts, log).results()) as results:
            for end, partial in results:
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

    def take(self, end: int, partial: Any) -> bool:
        self._is_whole = False
        is_settled = super().take(end, partial)
        self._is_whole = True
        if time.monotonic() >= self._due:
            self.save()
        return is_settled

    def save(self) -> None:
        if not self._is_whole or self.reached == self.cuts.start:
            return
        began, self._is_whole = time.monotonic(), False
        fresh = self.value[self._saved_parts :] if self._saved_parts else self.value
        state = {
            "done": self.reached - self.cuts.start,
            "size": self.cuts.size,
            "smallest": self.cuts.smallest,
            "probed": self._probed,
            "probe": self._probe,
            "answer": None if fresh is None else encoded(self._answer.stored(fresh)),
        }
        (self._checkpoint.append if self._saved_parts else self._checkpoint.replace)(state)
        self._saved_parts = len(self.value or ()) if self._answer.grows else 0
        self._is_whole, ended = True, time.monotonic()
        # A large answer is rewritten whole, so save it less often.
        self._due = ended + max(SAVE_SECONDS, 0 if self._answer.grows else 2 * (ended - began))
