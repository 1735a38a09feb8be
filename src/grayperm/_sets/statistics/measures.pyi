from ..._patterns.matching.row_kernel import RowKernel
from ..._runtime.types import Array

class Measure(RowKernel):
    def of_images(self, symmetry: tuple[bool, bool, bool]) -> Measure: ...
    def of_batches(self, batches: Array, out: Array) -> None: ...

MEASURES: dict[str, Measure]
