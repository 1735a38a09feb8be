from .._runtime.types import Array

MOST_ENTRIES: int

def transpose(rows: Array) -> Array | None: ...
