from ..._runtime.types import Array

class Measure:
    def of_batches(self, batches: Array, out: Array, reverse: bool, flip: bool) -> None: ...
    def of_rows(self, rows: Array, out: Array, reverse: bool, flip: bool) -> None: ...

MEASURES: dict[str, Measure]
