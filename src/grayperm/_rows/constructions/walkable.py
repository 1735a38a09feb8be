"""Lists whose rows a walker writes."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Generic, TypeVar, cast

import numpy as np

from ..._runtime.types import Array
from ..writer import writer
from ..writer.blocks import BlockWalker
from ..writer.walker import Walker
from .construction import WholeList, rank_dtype
from .walker_pool import WalkerPool

W = TypeVar("W", bound=Walker)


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
