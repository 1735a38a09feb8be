from ..._runtime.types import Array

MOST_ENTRIES: int
BATCH_ROWS: int

def batches_of(rows: Array, lowest: int | None) -> Array | None: ...
