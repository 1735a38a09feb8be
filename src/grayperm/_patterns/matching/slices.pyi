from ..._runtime.types import Array

UNDECIDED: int

def search(batches: Array, placings: object, out: Array, planes: int, row_work: float) -> None: ...
