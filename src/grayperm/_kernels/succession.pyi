from .._types import Array
from .blocks import BlockWalker

class SuccessionWalker(BlockWalker):
    def __init__(
        self,
        n: int,
        rule: dict[str, bool],
        chi: Array,
        sizes: Array,
        odd_sizes: Array,
        inverse: bool,
    ) -> None: ...
