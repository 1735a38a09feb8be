"""What a scan measures, and its tests. Both pickle as text and the user's functions."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias, cast

import numpy as np

from ..._patterns.permutations import Permutations
from ..._rows.ranges import laid_out
from ..._rows.writer.writer import to_columns
from ..._runtime.checks import show
from ..._runtime.memory import Recycler
from ..._runtime.threads import MAX_WORKERS, worth_using
from ..._runtime.types import Array, DType
from ..._sets.members import Members, Tester, restrictions_of
from ..._sets.statistics.functions import common_dtype, is_a_function, values_of
from ..._sets.statistics.parser import is_one_pattern, quantity_of
from .rowwise import Rowwise

# A source is the text of a statistic or a pattern, or a function. A test is conditions, or a
# function.
Source: TypeAlias = str | Callable[[Array], Any]
Test: TypeAlias = tuple[str, ...] | Callable[[Array], Any]


class Chunk:
    """Narrow rows in a reused buffer. Their other forms are made when needed.

    `offset` is the first row's distance from the start of the scan. If there is a `log`, every test
    and function appends its values to it.
    """

    __slots__ = ("_kept", "_lowest", "_matrices", "_matrix", "_offset", "_perms", "_rows", "log")

    def __init__(self, rows: Array, offset: int, lowest: int, matrices: Recycler) -> None:
        self._rows, self._offset, self._lowest, self._matrices = rows, offset, lowest, matrices
        self._kept: Array | None = None  # for each row of the buffer, whether it has passed
        self._perms: Permutations | None = None
        self._matrix: Array | None = None
        self.log: list[Array] | None = None

    @classmethod
    def alone(cls, rows: Array, offset: int, lowest: int, dtype: DType) -> "Chunk":
        """Return a chunk that shares no buffer with others."""
        return cls(rows, offset, lowest, Recycler(lambda: np.empty(rows.shape, dtype)))

    def keep(self, verdicts: Array) -> int:
        """Drop the rows that fail, and return how many are left."""
        count = int(np.count_nonzero(verdicts))
        if count < len(verdicts):
            if self._kept is None:
                self._kept = verdicts.copy()
            else:
                self._kept[self._kept.copy()] = verdicts
            self._perms = self._matrix = None
        return count

    def __len__(self) -> int:
        return len(self._rows) if self._kept is None else int(np.count_nonzero(self._kept))

    @property
    def offsets(self) -> Array:
        within = np.arange(len(self._rows)) if self._kept is None else np.flatnonzero(self._kept)
        return within.astype(np.int64, copy=False) + self._offset

    @property
    def dropped(self) -> Array:
        """The indices in the buffer of the rows that have failed."""
        return np.empty(0, np.intp) if self._kept is None else np.flatnonzero(~self._kept)

    def offsets_at(self, indices: Array) -> Array:
        if self._kept is None:
            return indices.astype(np.int64) + self._offset
        offsets: Array = self.offsets[indices]
        return offsets

    @property
    def perms(self) -> Permutations:
        if self._perms is None:
            rows = self._rows if self._kept is None else self._rows.compress(self._kept, axis=0)
            self._perms = Permutations(rows, lowest=self._lowest)
        return self._perms

    @property
    def rows(self) -> Array:
        return self._rows if self._kept is None else self.perms.given

    @property
    def matrix(self) -> Array:
        """The rows as a function gets them. The memory is reused only once nobody holds it."""
        if self._matrix is None:
            rows = self.rows
            self._matrix = laid_out(self._matrices.take(), len(rows), "F")
            to_columns(rows, self._matrix)
            self._matrix.flags.writeable = False
        return self._matrix.view()  # a new view, in case the last function changed its shape


class Columns(NamedTuple):
    """The values of some rows. Each column keeps its own dtype."""

    arrays: list[Array]
    is_a_line: bool  # each row's value is a tuple, perhaps of one item

    def stacked(self) -> Array:
        """Return the values as one new array."""
        if not self.is_a_line:
            return self.arrays[0].copy()
        dtype = common_dtype(self.arrays)
        return np.stack([array.astype(dtype, copy=False) for array in self.arrays], axis=1)

    def at(self, indices: Array) -> "Columns":
        return Columns([array[indices] for array in self.arrays], self.is_a_line)

    def listed(self) -> list[Any]:
        """Return the values as Python numbers."""
        lists = [array.tolist() for array in self.arrays]
        return list(zip(*lists, strict=True)) if self.is_a_line else lists[0]


class ValueSpec(NamedTuple):
    sources: tuple[Source, ...]
    is_a_list: bool

    def columns(self, chunk: Chunk) -> Columns:
        if not self.is_a_list:
            return columns_of(self.sources[0], chunk)
        # Copy, in case two functions write to one buffer.
        each = (columns_of(source, chunk).arrays for source in self.sources)
        return Columns([array.copy() for arrays in each for array in arrays], True)


def parse_of(typed: object) -> ValueSpec:
    if not isinstance(typed, list | tuple) or is_one_pattern(typed):
        return ValueSpec((_source(typed),), False)
    if not typed:
        raise ValueError("the list of statistics, patterns or functions is empty")
    return ValueSpec(tuple(map(_source, typed)), True)


def _source(typed: Any) -> Source:
    return typed if is_a_function(typed) else quantity_of(typed).text


_quantity = lru_cache(maxsize=128)(quantity_of)


def columns_of(source: Source, chunk: Chunk) -> Columns:
    if isinstance(source, str):
        return Columns([_quantity(source).measured(chunk.perms)], False)
    if isinstance(source, Rowwise):
        found = Columns(*source.columns(chunk.rows))
    else:
        values = values_of(source, chunk.matrix)
        found = Columns([values], False) if values.ndim == 1 else Columns(list(values.T), True)
    if chunk.log is not None:
        chunk.log += [array.copy() for array in found.arrays]
    return found


def parse_test(typed: Any, n: int, zero_based: bool) -> Test:
    if typed is None:
        raise TypeError("where takes a function, or conditions as only= does; not None")
    if is_a_function(typed):
        return cast(Test, typed)
    members = Members((), restrictions_of(typed))
    members.check_rows(n, zero_based)
    return tuple(restriction.brief_text for restriction in members.only)


@lru_cache(maxsize=32)
def _tester(conditions: tuple[str, ...], n: int) -> Tester:
    return Members((), restrictions_of(conditions)).tester_at(n)


def verdicts_of(test: Test, chunk: Chunk) -> Array:
    if isinstance(test, tuple):
        return _tester(test, chunk.perms.n)(chunk.perms)
    (verdicts, *_), is_a_line = columns_of(test, chunk)
    if is_a_line:
        raise TypeError(
            "a test must give one boolean for each row, not a line of values; combine them with "
            ".all(axis=1) or .any(axis=1)"
        )
    if verdicts.dtype != np.bool_:
        if not all(isinstance(verdict, bool | np.bool_) for verdict in verdicts):
            raise TypeError(
                f"a test must give booleans, not {verdicts.dtype} such as "
                f"{show(verdicts[:1].tolist()[0])}; compare the values, as in `values != 0`"
            )
        return verdicts.astype(np.bool_)
    return verdicts


def text_of(given: Source | Test) -> str:
    """Return the text for a checkpoint. It does not tell functions apart."""
    if isinstance(given, tuple):
        return ", ".join(map(str, restrictions_of(given)))
    return given if isinstance(given, str) else "a function"


def in_plain_python(*given: Source | Test) -> bool:
    return any(isinstance(each, Rowwise) and not each.jit for each in given)


def threads_for(workers: int | None, *given: Source | Test) -> int:
    """Return the threads that are to run some functions. Plain Python gains nothing from more."""
    return worth_using(workers, 1 if in_plain_python(*given) else MAX_WORKERS)
