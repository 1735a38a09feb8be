"""Permutations as they were read: of any lengths, each in its own base."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._runtime.types import Array


class Batch(NamedTuple):
    entries: Array  # uint16: one row after another
    ends: Array  # int64: where each row ends among the entries
    lines: Array | int  # each row's line in text, or the first row's index in an array

    @classmethod
    def of_matrix(cls, matrix: Array, first: int = 0) -> "Batch":
        ends = np.arange(1, len(matrix) + 1, dtype=np.int64) * matrix.shape[1]
        return cls(matrix.reshape(-1), ends, first)

    def name(self, index: int) -> str:
        lines = self.lines
        return f"row {lines + index}" if isinstance(lines, int) else f"line {lines[index]}"

    def each(self, function: Callable[[Array], Array]) -> Array:
        """Apply a function of a matrix to all rows, one length at a time."""
        lengths = np.diff(self.ends, prepend=0)
        if lengths.min() == lengths.max():
            return function(self.entries.reshape(len(lengths), lengths[0]))
        order, results = np.argsort(lengths, kind="stable"), []
        for rows in np.split(order, np.flatnonzero(np.diff(lengths[order])) + 1):
            columns = np.arange(-lengths[rows[0]], 0)
            results.append(function(self.entries[self.ends[rows, None] + columns]))
        return np.concatenate(results)[np.argsort(order)]
