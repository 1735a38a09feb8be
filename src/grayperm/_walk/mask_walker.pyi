from .._runtime.types import Array
from .._trees.branching import Branching
from .._writer.walker import Walker

class MaskWalker(Walker):
    def charge(self) -> None: ...
    def __init__(
        self, n: int, branching: Branching, plans: Array, first_sites: int, inverse: bool
    ) -> None: ...
