"""Finds and numbers the sons of many labels at a time, in threads."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...._runtime import memory, work
from ...._runtime.scopes import Lock
from ...._runtime.threads import Pieces, share, worth_using
from ...._runtime.types import Array
from ...sized import DEAD, NO_MASKS
from .expander import Expander
from .labels import Labels
from .threats import Threats

EVERY_EDGE = np.zeros(0, np.uint8)
_PIECE_WORDS = 1 << 14  # the words of sons that a thread holds at one time
_PIECES_PER_THREAD = 2


class Edges(NamedTuple):
    """The edges of one level. The fields are as in Level."""

    starts: Array
    sons: Array
    survivors: Array = NO_MASKS
    sides: Array = NO_MASKS  # int8: each edge's side of the diagonal, if marks track it

    @property
    def nbytes(self) -> int:
        """The bytes of the edges, and of the sizes that will be summed over them."""
        return 3 * self.starts.nbytes + self.sons.nbytes + self.survivors.nbytes + self.sides.nbytes


class Packed(NamedTuple):
    """Distinct labels in one array. The dead label comes first."""

    words: Array
    places: Array  # where each label starts, and where the last ends

    @classmethod
    def of_one(cls, label: Array) -> "Packed":
        labels = Labels()
        labels.add(label)
        return cls(*labels.since(0))

    def only(self, label: int) -> "Packed":
        return self.of_one(self.words[self.places[label] : self.places[label + 1]])

    def choices(self) -> Array:
        return self.words[self.places[:-1]].astype(np.uint8)


def share_among(
    workers: int | None, task: Callable[[Pieces], None], total: int, piece: int
) -> None:
    share(task, total, piece, worth_using(workers, total // piece // _PIECES_PER_THREAD))


class Expansion:
    """Expands the labels of one set of patterns. With `mask_words` it notes surviving sites."""

    def __init__(self, threats: Threats, mask_words: int, workers: int | None) -> None:
        self.threats, self._mask_words, self._workers = threats, mask_words, workers
        self._idle: list[Expander] = [threats.tree.stepper(threats)]

    def root(self, n: int) -> Array:
        return self._idle[0].root(n)

    def occurrences(self, labels: Packed) -> Array:
        """Return the occurrences that each label is sure of. The dead one has too many."""
        found = np.full(len(labels.places) - 1, self.threats.allowance, np.int64)
        if self.threats.allowance:  # weighted_steps.pyx has the layout
            has_spare = labels.words[labels.places[:-1]].astype(np.int32) < 0
            found -= has_spare * labels.words[labels.places[1:] - 1].astype(np.uint32)
        found[DEAD] += 1
        return found

    def starts(self, fathers: Packed) -> Array:
        starts = np.zeros(len(fathers.places), np.int64)
        fathers.choices().cumsum(out=starts[1:], dtype=np.int64)
        return starts * self.threats.tree.ways

    def expand(self, fathers: Packed, labels: Labels, left: int, wanted: Array, bar: Any) -> Edges:
        """Find and number the sons of some labels, after which `left` entries are to come."""
        words, places, starts = fathers.words, fathers.places, self.starts(fathers)
        total, edges = len(places) - 1, int(starts[-1])
        memory.require(edges * (4 + 8 * self._mask_words))
        sons = np.zeros(edges, np.uint32)
        survivors = np.empty((edges, self._mask_words), np.uint64) if self._mask_words else NO_MASKS
        numbering = Lock()

        def find(pieces: Pieces) -> None:
            with numbering:
                expander = (
                    self._idle.pop() if self._idle else self.threats.tree.stepper(self.threats)
                )
            for first, end in pieces:
                ours, ends = slice(starts[first], starts[end]), places[first : end + 1]
                expander.find_sons(words, ends, left, wanted[ours], survivors[ours], work.left())
                work.spend(expander.work)
                with numbering:
                    expander.number_sons(labels, sons[ours])
                    bar.set_postfix_str(f"{labels.count:,} labels", refresh=False)
                    bar.update(0)
            self._idle.append(expander)

        piece_words = _PIECE_WORDS * self.threats.tree.ways  # a slot tree's edges are mostly dead
        piece = max(1, piece_words * total * total // (1 + edges * len(words)))
        share_among(self._workers, find, total, piece)
        return Edges(starts, sons, survivors)
