"""Reuses the memory of earlier matrices that nobody holds any more.

malloc may return every freed chunk to the system, and fresh pages cost ten times as much as writing
their rows.
"""

import weakref
from collections import deque
from collections.abc import Callable

import numpy as np

from .._runtime.types import Array


class Recycler:
    def __init__(self, allocate: Callable[[], Array]) -> None:
        self._allocate = allocate
        # A loop still holds the last matrix while it asks for the next.
        self._lent: deque[tuple[weakref.ref[Array], Array]] = deque(maxlen=2)

    def take(self) -> Array:
        for at in reversed(range(len(self._lent))):  # the latest may still be in the cache
            if self._lent[at][0]() is None:
                memory = self._lent[at][1]
                del self._lent[at]
                break
        else:
            memory = self._allocate()
        # Go through a memoryview, so that views of the matrix refer to it and not to `memory`.
        matrix = np.asarray(memory.data)
        self._lent.append((weakref.ref(matrix), memory))
        return matrix
