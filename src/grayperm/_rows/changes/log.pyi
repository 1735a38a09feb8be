from ..._runtime.types import Array

class ChangeLog:
    def __init__(
        self,
        wanted: int,
        longest: int,
        row: Array,
        offsets: Array | None,
        positions: Array,
        values: Array,
    ) -> None: ...
    @property
    def steps(self) -> int: ...
    @property
    def entries(self) -> int: ...
    @property
    def wanted(self) -> int: ...
    @property
    def row(self) -> Array: ...

def compare(log: ChangeLog, rows: Array) -> None: ...
