"""The rows of a larger list that pass a test."""

from bisect import bisect
from collections.abc import Callable

import numpy as np

from .._patterns.permutations import piece_rows
from .._patterns.pieces import Permutations
from .._runtime import costs, work
from .._runtime.types import Array
from .constructions.incremental import Section, SectionedList, Start
from .constructions.matrix_list import MatrixList
from .ranges import Rows


class FilteredList(SectionedList[MatrixList]):
    """A section is what passes of one range of the larger list, which starts at its `place`."""

    def __init__(self, larger: Rows, is_kept: Callable[[Permutations], Array]) -> None:
        """To rank rows, the larger list must be given without a symmetry."""
        super().__init__(larger.length)
        self._larger, self._is_kept, self._size = larger, is_kept, 2 * piece_rows(larger.length)

    def _open(self, start: Start | None) -> Section[MatrixList]:
        start, rows = start or Start(0, 0), np.empty((self._size, self.length), np.uint16)
        with self._larger.cursor() as cursor:
            rows = rows[: cursor.write(rows, start.place)]
        spent = rows.size * costs.FILTERED_ENTRY
        work.spend(spent)
        kept = MatrixList(rows[self._is_kept(Permutations(rows, lowest=self._larger.lowest))])
        return Section(start, kept, start.first + kept.known_count, spent)

    def _following(self, section: Section[MatrixList]) -> Section[MatrixList] | None:
        was_whole = section.work == self._size * self.length * costs.FILTERED_ENTRY
        following = Start(section.end, section.start.place + self._size)
        return self._open(following) if was_whole else None

    def rank(self, rows: Array) -> Array:
        places, ranks = self._larger.construction.rank(rows), np.empty(len(rows), np.uint64)
        order = np.argsort(places)
        ascending, done = places[order].tolist(), 0
        if self.known_count is None:
            furthest = self._starts[-1].place if self._starts else 0
            work.expect(
                min(ascending[-1] - furthest, 1 << 200) * self.length * costs.FILTERED_ENTRY
            )
        section = None
        while done < len(rows):
            starts = self._starts
            nearest = bisect(starts, ascending[done], key=lambda start: start.place)
            known = starts[nearest - 1].first if nearest else 0
            section = self._holding(max(known, section.end if section else 0))
            assert section
            end = bisect(ascending, section.start.place + self._size - 1)
            found = section.segment.rank(rows[order[done:end]])
            ranks[order[done:end]] = found + np.uint64(section.start.first)
            done = max(done, end)
        return ranks
