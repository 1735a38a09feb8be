from ..._runtime.types import Array
from .growing import Searches

class Population:
    rows: Array
    def __init__(
        self, size: int, n: int, across: Searches, upward: Searches, seed: int
    ) -> None: ...
    def grow(self, sweeps: int) -> float: ...
