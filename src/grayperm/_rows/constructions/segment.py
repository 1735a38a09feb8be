"""What a cursor asks of a run of consecutive rows."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from ..._runtime.types import Array
from ..writer.blocks import BlockWalker
from .walker_pool import WalkerPool


class Segment(ABC):
    """Consecutive rows of a list, which one kernel can write. Its own ranks count from 0."""

    @abstractmethod
    def write(self, pool: WalkerPool, out: Array, start: int, streaming: bool) -> int:
        """Write some rows from a rank on, in the pool's symmetry and base. Return how many."""

    def with_tables(self, pool: WalkerPool, use: Callable[[BlockWalker], None], start: int) -> None:
        """Call `use` with a walker at a rank, if there is one whose blocks have tables."""
        return
