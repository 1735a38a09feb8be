from .._runtime.types import Array
from .._writer.walker import Walker

class MaskWalker(Walker):
    def charge(self) -> None: ...
    def __init__(
        self, n: int, order: dict[str, bool], plans: Array, first_sites: int, inverse: bool
    ) -> None: ...
