from collections.abc import Sequence

from .._rows.writer.blocks import BlockWalker
from .branching import Branching
from .sized import Level

class Tree:
    n: int
    words: int
    nbytes: int
    def __init__(
        self,
        levels: Sequence[Level],
        branching: Branching,
        parity: int = 0,
        dead_sons: bool = False,
    ) -> None: ...

class TreeWalker(BlockWalker):
    def __init__(self, tree: Tree, inverse: bool) -> None: ...
