from ..._rows.writer.writer import Walker
from ..._runtime.types import Array
from ..branching import Branching

class MaskWalker(Walker):
    def charge(self) -> None: ...
    def __init__(
        self, n: int, branching: Branching, plans: Array, first_sites: int, inverse: bool
    ) -> None: ...
