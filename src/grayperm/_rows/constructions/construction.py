"""What callers ask of a list: a sample needs a CountedList, and a listing a Construction."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Generic, Protocol, TypeVar, cast

import numpy as np

from ..._patterns.symmetry import Symmetry
from ..._runtime.types import Array, DType, T
from ..writer import writer
from ..writer.blocks import BlockWalker
from ..writer.writer import Walker
from .walker_pool import WalkerPool

W = TypeVar("W", bound=Walker)


class Segment(ABC):
    """Consecutive rows of a list, which one kernel can write. Its own ranks count from 0."""

    @abstractmethod
    def write(self, pool: WalkerPool, out: Array, start: int, streaming: bool) -> int:
        """Write some rows from a rank on, in the pool's symmetry and base. Return how many."""

    def with_tables(self, pool: WalkerPool, use: Callable[[BlockWalker], None], start: int) -> None:
        """Call `use` with a walker at a rank, if there is one whose blocks have tables."""
        return


def rank_dtype(count: int) -> DType:
    """Return the dtype in which the kernels take the ranks below a count."""
    return np.dtype(np.uint64 if count < 1 << 64 else object)


def leading_trues(verdicts: Array) -> int:
    return len(verdicts) if verdicts.all() else int(verdicts.argmin())


class CountedList(ABC):
    """A canonical list at one length, which gives its count and the row at any rank.

    Its rows are uint16, with values from 0. Threads share it without locks, so it publishes
    whatever it learns by one assignment.
    """

    holds_inverses = False  # the kernel's rows are the inverses of the list's

    def __init__(self, length: int) -> None:
        self.length = length
        self.values = length  # how many different entries a row may hold

    @property
    def nbytes(self) -> int:
        """The size of its tables, if those can be large."""
        return 0

    @property
    def batch_rows(self) -> int | None:
        """How many rows to rank or unrank at a time, if large batches are quicker."""
        return None

    @property
    @abstractmethod
    def known_count(self) -> int | None:
        """The count, or None if that would take a walk or a rule."""

    def count_up_to(self, limit: int | None, workers: int | None = None) -> int:
        """Return the count, or the limit if that is less."""
        count = self.known_count
        assert count is not None
        return count if limit is None else min(count, limit)

    def count_for_rows(self) -> int:
        """Return the count, given that rows from anywhere in the list will be wanted next."""
        return self.count_up_to(None)

    def prepare(
        self, rank: int, rows: int, workers: int | None = None, *, scattered: bool = False
    ) -> None:
        """Do once what every thread would need, to start at ranks up to `rank` and write `rows`.

        With `scattered`, each row starts from a rank of its own.
        """
        return

    @abstractmethod
    def rows_at(self, ranks: Array) -> Array:
        """Return the rows at some ranks, which are in range."""


class OneRank(Protocol):
    """A short path between one rank and its row. It gives None for what it does not serve."""

    def row_at(self, rank: int) -> Array | None: ...
    def rank_of(self, perm: object) -> int | None: ...


class Construction(CountedList):
    """A list that can also rank rows, and write runs of them from its segments."""

    is_direct = True  # any rank is as quick as any other
    is_walk = False  # even where it knows every rank, a rule would write its rows faster

    def is_near(self, rank: int) -> bool:
        """Return whether reaching a rank takes too little work to plan."""
        return True

    def expect_writing(self, first: int, end: int, workers: int | None = None) -> None:
        """Note that these rows are about to be counted, and then written if they fit."""
        return

    def serve(self, use: "Callable[[Construction], T]", first: int, rows: int) -> T:
        """Call `use` with the list to write some rows from. It may be stopped and called again."""
        return use(self)

    @abstractmethod
    def segment_at(self, rank: int) -> tuple[Segment, int] | None:
        """Return the segment that holds a rank, and its first rank; or None past the end."""

    @abstractmethod
    def rank(self, rows: Array) -> Array:
        """Return the ranks of some permutations, up to the first that is not in the list."""

    def contains(self, row: Array) -> bool:
        return len(self.rank(row)) == 1

    def single_ranks(self, symmetry: Symmetry, lowest: int, dtype: DType) -> OneRank | None:
        """Note a call on one row, and return a short path for such calls if the list has one."""
        return None


class WholeList(Construction, Segment):
    """A list that is a single segment."""

    def segment_at(self, rank: int) -> tuple[Segment, int] | None:
        count = self.known_count
        return (self, 0) if count is None or rank < count else None


class MappedList(CountedList):
    """The images of another list's rows under a bijection."""

    def __init__(self, source: CountedList, n: int, translate: Callable[[Array], Array]) -> None:
        super().__init__(n)
        self._source, self._translate = source, translate

    @property
    def known_count(self) -> int | None:
        return self._source.known_count

    def rows_at(self, ranks: Array) -> Array:
        return self._translate(self._source.rows_at(ranks))


class Empty(Construction):
    """The list of a class that has died out."""

    known_count = 0

    def segment_at(self, rank: int) -> None:
        return None

    def rows_at(self, ranks: Array) -> Array:
        return np.empty((0, self.length), np.uint16)

    def rank(self, rows: Array) -> Array:
        return np.empty(0, np.uint64)


class WalkableList(WholeList, Generic[W]):
    """A list that one kind of walker runs through."""

    def __init__(self, length: int) -> None:
        super().__init__(length)
        self._token = object()  # names its idle walkers without keeping the list alive

    @abstractmethod
    def walker(self, inverse: bool) -> W: ...

    @abstractmethod
    def seek(self, walker: W, rank: int) -> None: ...

    def _move(self, walker: Walker, rank: int) -> None:
        if walker.rank != rank:
            self.seek(cast(W, walker), rank)
            walker.rank = rank

    def write(self, pool: WalkerPool, out: Array, start: int, streaming: bool) -> int:
        walker = pool.take(self._token, start, self.walker)
        self._move(walker, start)
        if out.flags.c_contiguous:
            rows = writer.fill(walker, out, streaming)
        else:
            rows = writer.fill_columns(walker, out)
        pool.give_back(self._token, walker, self.nbytes)
        return rows

    def with_tables(self, pool: WalkerPool, use: Callable[[BlockWalker], None], start: int) -> None:
        walker = pool.take(self._token, start, self.walker)
        if isinstance(walker, BlockWalker) and walker.has_tables:
            self._move(walker, start)
            use(walker)
        pool.give_back(self._token, walker, self.nbytes)


class Unranking(WalkableList[W]):
    """A list whose walker can itself find the row at a rank."""

    @abstractmethod
    def unrank(self, walker: W, ranks: Array) -> Array:
        """Return the rows at some ranks, and leave the walker at the last."""

    def seek(self, walker: W, rank: int) -> None:
        self.unrank(walker, np.array([rank], rank_dtype(rank + 1)))

    def rows_at(self, ranks: Array) -> Array:
        return self.unrank(self.walker(False), ranks)
