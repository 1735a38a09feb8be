from .._types import Array
from .walker import Walker

class TreeWalker(Walker):
    def __init__(
        self, n: int, rule: dict[str, bool], plans: Array, first_sites: int, inverse: bool
    ) -> None: ...
