"""A range of rows as a Dask array. A task carries the listing's description and a block number."""

import hashlib
from functools import partial
from typing import Any

import numpy as np

from ..._rows.ranges import Rows
from ..._runtime import checks
from ..._runtime.executors import unpickled
from ..._runtime.extras import require_extra
from ..._runtime.types import Array

BLOCK_BYTES = 64 << 20
MAX_BLOCK_BYTES = 16 << 30
MAX_BLOCKS = 100_000  # the scheduler spends about a millisecond on each task


def to_dask(description: bytes, rows: Rows, chunk_rows: object, start: object, stop: object) -> Any:
    """Return a range of rows as a Dask array. `description` is the pickled Listing."""
    dask_array = require_extra("dask.array", "dask")
    size = rows.rows_in(BLOCK_BYTES)
    if chunk_rows is not None:
        size = checks.integer(chunk_rows, "chunk_rows", least=1)
    first, end, or_more = rows.span(start, stop, lambda: MAX_BLOCKS * size)
    whole, rest = divmod(end - first, size)
    if or_more or whole + bool(rest) > MAX_BLOCKS:
        raise ValueError(
            f"{'at least ' * or_more}{checks.show(end - first)} rows in blocks of "
            f"{checks.show(size)} would make more than {MAX_BLOCKS:,} tasks; take a part with "
            "start and stop, or raise chunk_rows"
        )
    if min(size, end - first) * rows.row_bytes > MAX_BLOCK_BYTES:
        raise ValueError(
            f"chunk_rows={checks.show(size)} makes blocks of more than {MAX_BLOCK_BYTES >> 30} "
            "GiB; lower it, and take a part with start and stop if that makes too many"
        )
    token = hashlib.sha256(description + repr((first, end, size)).encode()).hexdigest()[:32]
    heights = (size,) * whole + ((rest,) if rest or not whole else ())
    return dask_array.map_blocks(
        partial(_block, description, first, end, size),
        chunks=(heights, (rows.length,)),
        dtype=rows.dtype,
        meta=np.empty((0, 0), rows.dtype),
        name=f"grayperm-{token}",
    )


def _block(description: bytes, first: int, end: int, size: int, block_id: tuple[int, int]) -> Array:
    start = first + block_id[0] * size
    block: Array = unpickled(description).rows(start, min(start + size, end), workers=1)
    return block
