from collections.abc import Callable

from ..._runtime.types import Array
from .mask_walker import MaskWalker

class Frontier:
    level: int
    directions: memoryview
    starts: memoryview
    def __init__(self, level: int, paths: Array, directions: Array, starts: Array) -> None: ...

class Engine(MaskWalker):
    def seek(self, frontier: Frontier, rank: int) -> int: ...
    def stand_at(self, path: Array, directions: int, skipped: int) -> None: ...
    def unrank(self, frontier: Frontier, ranks: Array, rows: Array) -> None: ...
    def rank_paths(self, frontier: Frontier, nodes: Array, paths: Array, ranks: Array) -> None: ...
    def list_nodes(self, paths: Array, directions: Array) -> None: ...
    def measure(
        self,
        frontier: Frontier,
        first: int,
        end: int,
        sizes: Array,
        turns: Array,
        report: Callable[[int], None],
        interval: int,
    ) -> None: ...

def read_paths(rows: Array, paths: Array) -> None: ...
