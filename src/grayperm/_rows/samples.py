"""Rows drawn uniformly, by their ranks. What a seed draws must not change."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .._runtime import checks, memory
from .._runtime.extras import load
from .._runtime.progress import progress_bar
from .._runtime.types import Array
from .constructions.construction import rank_dtype
from .ranges import RowsByRank
from .ranks import rows_at


class Draw:
    """The checked arguments of a sample. Calling it with a list draws the rows."""

    def __init__(self, size: Any, rng: Any, replace: object) -> None:
        sizes = () if size is None else size if isinstance(size, tuple | list) else (size,)
        self._shape = tuple(checks.integer(extent, "size", least=0) for extent in sizes)
        self._generator, self._replace = as_generator(rng), checks.flag(replace, "replace")

    def __call__(self, rows: RowsByRank) -> Array:
        out = memory.allocate((math.prod(self._shape), rows.length), rows.dtype)
        count = rows.construction.count_for_rows() if len(out) else 1
        if not count:
            raise ValueError(
                f"cannot sample: the set is empty, with no permutation of length {rows.length}"
            )
        with progress_bar(total=len(out), unit=" rows", unit_scale=True) as bar:
            if not self._replace:
                rows_at(rows, _distinct_ranks(self._generator, count, len(out)), out, bar)
            elif rows.length:
                batch = (1 << 26) // max(64, count.bit_length())
                for first in range(0, len(out), batch):
                    target = out[first : first + batch]
                    rows_at(rows, _random_ranks(self._generator, count, len(target)), target, bar)
        return out.reshape(*self._shape, rows.length)


def as_generator(rng: Any) -> np.random.Generator:
    load("numpy.random")  # NumPy imports it late, and a fork should wait for that
    if isinstance(rng, np.random.RandomState):  # default_rng accepts one only from NumPy 2.2
        rng = rng.randint(1 << 32, size=4, dtype=np.uint32)
    try:
        return np.random.default_rng(_plain(rng))
    except (TypeError, ValueError) as error:
        message = f"rng must be None, a seed from 0 up or a Generator, not {checks.show(rng)}"
        raise (TypeError if isinstance(error, TypeError) else ValueError)(message) from None


def _plain(seed: Any) -> Any:
    """Convert the integers of Sage or SymPy, which NumPy does not accept as seeds."""
    if isinstance(seed, list | tuple):
        return list(map(_plain, seed))
    return int(seed) if hasattr(seed, "__index__") and not isinstance(seed, np.ndarray) else seed


def _random_ranks(generator: np.random.Generator, count: int, total: int) -> Array:
    if rank_dtype(count) == np.uint64:
        return generator.integers(count, size=total, dtype=np.uint64)
    # Draw just enough bits, and reject what is too large. That happens less than half the time.
    bits = (count - 1).bit_length()
    width, ranks = -(-bits // 8), list[int]()
    while len(ranks) < total:
        drawn = generator.bytes(width * (total - len(ranks)))
        for at in range(0, len(drawn), width):
            rank = int.from_bytes(drawn[at : at + width]) >> (8 * width - bits)
            if rank < count:
                ranks.append(rank)
    return np.array(ranks, object)


def _distinct_ranks(generator: np.random.Generator, count: int, total: int) -> Array:
    if total > count:
        raise ValueError(f"cannot draw {total:,} distinct rows: the class has only {count:,}")
    memory.check_room(total, 64 + count.bit_length() // 4, "the distinct ranks of")
    if 2 * total > count:
        return generator.permutation(count)[:total].astype(np.uint64)
    # The first distinct values among independent draws are a uniform subset, in uniform order.
    ranks = _random_ranks(generator, count, total)
    while len(ranks := ranks[np.sort(np.unique(ranks, return_index=True)[1])]) < total:
        ranks = np.concatenate([ranks, _random_ranks(generator, count, 2 * (total - len(ranks)))])
    return ranks[:total]
