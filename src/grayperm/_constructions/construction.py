"""What the rest of the package asks of a list."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Generic, TypeVar

import numpy as np

from .._runtime.types import Array, DType
from .._writer.walker import Walker

T = TypeVar("T")
W = TypeVar("W", bound=Walker)


def rank_dtype(count: int) -> DType:
    """The dtype in which the kernels take ranks below a count."""
    return np.dtype(np.uint64 if count < 1 << 64 else object)


def leading_trues(verdicts: Array) -> int:
    return len(verdicts) if verdicts.all() else int(verdicts.argmin())


class Construction(ABC):
    """The canonical list at one length. Its rows are uint16, and count from 0.

    Threads share it without locks: whatever it learns, it publishes by one assignment.
    """

    holds_inverses = False  # the kernel's rows are the inverses of the list's

    def __init__(self, length: int) -> None:
        self.length = length
        self.values = length  # how many different entries a row may hold

    @property
    def nbytes(self) -> int:
        """Of its tables, where those can be large."""
        return 0

    @property
    def batch_rows(self) -> int | None:
        """For `rows_at` and `rank`, if they gain from large batches."""
        return None

    @property
    @abstractmethod
    def known_count(self) -> int | None:
        """The count, unless it would cost a walk or a rule."""

    def count_up_to(self, limit: int | None, workers: int | None = None) -> int:
        """The count, or the limit if that is less."""
        count = self.known_count
        assert count is not None
        return count if limit is None else min(count, limit)

    def count_for_rows(self) -> int:
        """The count, where rows from anywhere in the list will be wanted next."""
        return self.count_up_to(None)

    def expect_writing(self, first: int, end: int, workers: int | None = None) -> None:
        """These rows are about to be counted, and then written if they fit."""
        return

    def prepare(
        self, rank: int, rows: int, workers: int | None = None, *, scattered: bool = False
    ) -> None:
        """Do once what each thread would need, to start at up to a rank and write so many rows:
        in runs, or each from a rank of its own."""
        return

    def serve(self, use: "Callable[[Construction], T]", first: int, rows: int) -> T:
        """Hand `use` the list to write some rows from. It may be stopped, and called again."""
        return use(self)

    def part_at(self, rank: int) -> "tuple[Construction, int] | None":
        """The Part or HeldList that has the rows from a rank on, and the rank of its first row."""
        count = self.known_count
        return (self, 0) if count is None or rank < count else None

    @abstractmethod
    def rows_at(self, ranks: Array) -> Array:
        """The rows at some ranks, which are in range."""

    @abstractmethod
    def rank(self, rows: Array) -> Array:
        """The ranks of some permutations, up to the first that is not in the list."""

    def contains(self, row: Array) -> bool:
        return len(self.rank(row)) == 1


class Part(Construction, Generic[W]):
    """A list, or a stretch of one, that one kind of walker runs through."""

    def __init__(self, length: int) -> None:
        super().__init__(length)
        self.token = object()  # names its idle walkers without keeping it alive

    @abstractmethod
    def walker(self, inverse: bool) -> W: ...

    @abstractmethod
    def seek(self, walker: W, rank: int) -> None: ...


class Unranking(Part[W]):
    """One whose walker itself finds the row at a rank."""

    @abstractmethod
    def unrank(self, walker: W, ranks: Array) -> Array:
        """As `rows_at`, leaving the walker at the last."""

    def seek(self, walker: W, rank: int) -> None:
        self.unrank(walker, np.array([rank], rank_dtype(rank + 1)))

    def rows_at(self, ranks: Array) -> Array:
        return self.unrank(self.walker(False), ranks)


class Translated(Construction):
    """The images of another list's rows under a bijection. It serves samples only."""

    def __init__(self, source: Construction, n: int, translate: Callable[[Array], Array]) -> None:
        super().__init__(n)
        self._source, self._translate = source, translate

    @property
    def known_count(self) -> int | None:
        return self._source.known_count

    def rows_at(self, ranks: Array) -> Array:
        return self._translate(self._source.rows_at(ranks))

    def rank(self, rows: Array) -> Array:
        raise NotImplementedError("a sample is never ranked")


class Empty(Construction):
    """A class that has died out."""

    known_count = 0

    def rows_at(self, ranks: Array) -> Array:
        return np.empty((0, self.length), np.uint16)

    def rank(self, rows: Array) -> Array:
        return np.empty(0, np.uint64)
