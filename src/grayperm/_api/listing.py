"""Listing, the lazy sequence of a class's rows, and `generate`."""

from __future__ import annotations

import os
import pickle
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._patterns.mesh import Basis
from .._patterns.permutations import as_matrix, integer_array
from .._rows import ranks as _ranks
from .._rows.changes.passes import ChangeChunk, change_chunks, changes
from .._rows.ranges import CHUNK_BYTES, Rows, check_bounds, for_columns
from .._rows.samples import Draw
from .._rows.tuples import Tuples
from .._runtime import checks, memory
from .._runtime.progress import showing_bars
from .._runtime.types import Array, DType, DTypeLike, Layout
from .._sets.members import members_of
from .._sets.orders import NoGrayCodeWarning, no_gray_code
from .._sets.succession import pack, unpack
from .._uses.export.dask import to_dask
from .._uses.export.npy import save
from .choice import choose
from .scan import Scan, scan_of

_TUPLE_ENTRIES = 1 << 15  # the entries that iteration makes ahead


class Listing:
    """The permutations of length n that avoid a basis, in one order: lazy and immutable.

    `avoid` is a basis in any spelling, or a Succession. `only` restricts it to a part, such as
    "involution". `order` defaults to a Gray code for most bases. Values run from 1, or from 0 with
    `zero_based`. Ranks count from 0, and a `start` and `stop` act as the bounds of a slice.
    """

    __slots__ = ("__weakref__", "_fit", "_members", "_rows")

    def __init__(
        self,
        n: int,
        avoid: object,
        *,
        only: object = None,
        order: str | None = None,
        dtype: DTypeLike | None = None,
        zero_based: bool = False,
    ) -> None:
        n = checks.length(n)
        lowest = 0 if checks.flag(zero_based, "zero_based") else 1
        dtype = checks.dtype_for(dtype, lowest + n - 1)
        self._members = members_of(avoid, only).frozen(n)
        self._fit, construction = choose(n, self._members, order)
        self._rows = Rows(construction, self._fit.symmetry, lowest, dtype)
        if order is None and self.order in ("tree", "lex"):
            checks.warn(no_gray_code(self._members, self._fit), NoGrayCodeWarning)

    @property
    def n(self) -> int:
        return self._rows.length

    @property
    def basis(self) -> Basis | None:
        """The minimal basis, as sorted 1-based tuples and then any Mesh; None for a Succession."""
        return self._members.basis

    @property
    def only(self) -> tuple[str, ...]:
        """The restrictions, sorted; () for none."""
        return tuple(map(str, self._members.only))

    @property
    def order(self) -> str:
        return self._fit.order.name

    @property
    def symmetry(self) -> str:
        """What is applied to each row of the order's canonical list."""
        return self._fit.symmetry.name

    @property
    def count(self) -> int:
        """The number of rows, of any size."""
        return self._rows.construction.count_up_to(None)

    @property
    def shape(self) -> tuple[int, int]:
        return self.count, self.n

    @property
    def dtype(self) -> DType:
        return self._rows.dtype

    @property
    def zero_based(self) -> bool:
        return self._rows.lowest == 0

    @property
    def max_distance(self) -> int | None:
        """The guaranteed bound on the positions in which neighbours differ, if there is one."""
        return self._fit.max_distance

    @property
    def circular(self) -> bool:
        """Whether the bound is guaranteed from the last row to the first too."""
        return self._fit.order.circular

    def rows(
        self,
        start: int = 0,
        stop: int | None = None,
        *,
        out: Array | None = None,
        workers: int | None = None,
        layout: Layout = "C",
    ) -> Array:
        """Rows start..stop-1, in a new matrix or in `out`, whose dtype and layout are then used.

        With the layout "F" each column is contiguous, which makes NumPy's work on rows quicker.
        """
        matrix = self._rows.matrix(start, stop, out, workers, checks.layout(layout))
        return matrix if out is None else out

    def chunks(
        self,
        size: int | None = None,
        start: int = 0,
        stop: int | None = None,
        *,
        layout: Layout = "C",
    ) -> Iterator[Array]:
        """The rows as new matrices of `size` rows each, but for the last."""
        layout, usual = checks.layout(layout), self._rows.rows_in(CHUNK_BYTES)
        if size is None:
            size = usual if layout == "C" else for_columns(usual)
        size = checks.integer(size, "size", least=1)
        return self._rows.chunks(size, *check_bounds(start, stop), layout)

    def scan(
        self,
        start: int = 0,
        stop: int | None = None,
        *,
        dtype: DTypeLike = "int64",
        workers: int | None = None,
        executor: Any = None,
        progress: bool = False,
        checkpoint: str | os.PathLike[str] | None = None,
    ) -> Scan:
        """A Scan of the rows, which runs your functions over them in constant memory.

        They get matrices of `dtype`. The work is shared among threads, or among the workers of a
        concurrent.futures.Executor. With a `checkpoint` file, a call that was killed goes on.
        """
        return scan_of(self, start, stop, dtype, workers, executor, progress, checkpoint)

    def changes(
        self, start: int = 0, stop: int | None = None, *, workers: int | None = None
    ) -> tuple[Array, Array]:
        """Matrices such that `row[positions[i]] = values[i]` turns row start + i into the next.

        Positions count from 0. A short step repeats its last pair to fill the line.
        """
        return changes(self._rows, start, stop, self.max_distance, workers)

    def change_chunks(
        self, size: int | None = None, start: int = 0, stop: int | None = None
    ) -> Iterator[ChangeChunk]:
        """The steps between rows start..stop-1, `size` at a time, in constant memory.

        A chunk is `(row, offsets, positions, values)`. `row` is the row before its first step, and
        step i is the entries `offsets[i]:offsets[i + 1]` of `positions` and `values`.
        """
        size = None if size is None else checks.integer(size, "size", least=1)
        return change_chunks(self._rows, size, *check_bounds(start, stop), self.max_distance)

    def index(self, perm: object) -> int:
        """The rank of a permutation, in either base; a ValueError if it is not a row."""
        return int(_ranks.ranks_of(self._rows, _one_permutation(perm))[0])

    def ranks(self, matrix: object) -> Array:
        """The rank of each row: int64, or as the count needs uint64 or Python ints."""
        rows, single = as_matrix(matrix)
        if single and rows.size:
            raise ValueError(f"ranks() takes a matrix; for {checks.show(matrix)}, use index()")
        return _ranks.ranks_of(self._rows, rows[:0] if single else rows)

    def sample(
        self,
        size: int | tuple[int, ...] | None = None,
        *,
        rng: object = None,
        replace: bool = True,
        progress: bool = False,
    ) -> Array:
        """One row, or `size` of them, exactly uniform; all different unless `replace`.

        `rng` is a seed or a NumPy Generator, as in SciPy.
        """
        draw = Draw(size, rng, replace)
        with showing_bars(progress):
            return draw(self._rows)

    def save(
        self,
        path: str | os.PathLike[str],
        start: int = 0,
        stop: int | None = None,
        *,
        overwrite: bool = False,
        progress: bool = False,
    ) -> None:
        """Write the rows to a .npy file in constant memory. If interrupted, call it again."""
        overwrite = checks.flag(overwrite, "overwrite")
        with showing_bars(progress):
            save(self._rows, self._identity(), path, start, stop, overwrite)

    def to_dask(
        self, chunk_rows: int | None = None, start: int = 0, stop: int | None = None
    ) -> Any:
        """The rows as a lazy dask.array, whose blocks the workers compute from their ranks."""
        return to_dask(pickle.dumps(self), self._rows, chunk_rows, start, stop)

    def __len__(self) -> int:
        count = self.count
        if count > sys.maxsize:
            raise OverflowError(f"{checks.show(count)} rows are too many for len(); use .count")
        return count

    def __bool__(self) -> bool:
        return self._rows.construction.count_up_to(1) == 1

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        if copy is False:
            raise ValueError("a Listing holds no matrix, so copy=False is not possible")
        return self._rows.converted(self.dtype if dtype is None else np.dtype(dtype))

    def __getitem__(self, key: object) -> Array:
        if isinstance(key, slice):
            return _ranks.rows_of_slice(self._rows, key)
        if isinstance(key, range):  # it may be far too long to become an array
            memory.check_room(_ranks.size_of(key), self._rows.row_bytes + 8, "a matrix of")
        if isinstance(key, list | range | np.ndarray):
            given = integer_array(key, "ranks")
        else:
            given = np.array(checks.integer(key, "a rank that is not a slice or a list"), object)
        ranks = _ranks.checked_ranks(self._rows, given.reshape(-1))
        out = memory.allocate((len(ranks), self.n), self.dtype)
        _ranks.rows_at(self._rows, ranks, out)
        return out.reshape(*given.shape, self.n)

    def __iter__(self) -> Iterator[tuple[int, ...]]:
        return Tuples(self.chunks(_TUPLE_ENTRIES // (self.n + 1)), self.n)

    def __reversed__(self) -> Iterator[tuple[int, ...]]:
        def chunks(size: int) -> Iterator[Array]:
            for stop in range(self.count, 0, -size):
                yield self.rows(max(0, stop - size), stop)[::-1]

        return Tuples(chunks(_TUPLE_ENTRIES // (self.n + 1)), self.n)

    def __contains__(self, perm: object) -> bool:
        try:
            row = _ranks.canonical_rows(self._rows, _one_permutation(perm), 0, 1)
        except ValueError:
            return False
        return self._rows.construction.contains(row) if self.n else bool(self)

    def __repr__(self) -> str:
        avoid, only = self._members.text, f", only={', '.join(self.only)!r}" * bool(self.only)
        return (
            f"Listing({self.n}, {avoid}{only}, order={self.order!r}, dtype={self.dtype.name!r}, "
            f"zero_based={self.zero_based})"
        )

    def _identity(self) -> tuple[object, ...]:
        """Return what decides the rows.

        Partial files store a hash of its repr, so it must not change.
        """
        source = self._members.stored(self._rows.construction)
        identity = self.n, source, self.order, self.dtype.name, self.zero_based
        return (*identity, self.only) if self.only else identity

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Listing):
            return NotImplemented
        return self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __reduce__(self) -> tuple[object, ...]:
        n, source, *options = self._identity()
        return _restore, (n, pack(source) if isinstance(source, bytes) else source, *options)


def _restore(
    n: int, source: object, order: str, dtype: str, zero_based: bool, only: tuple[str, ...] = ()
) -> Listing:
    """Unpickle a Listing. Stored pickles fix this function's name and arguments."""
    avoid = unpack(source) if isinstance(source, bytes) else source
    return Listing(n, avoid, only=only, order=order, dtype=dtype, zero_based=zero_based)


_restore.__module__ = "grayperm._listing"


def _one_permutation(perm: object) -> Array:
    matrix, single = as_matrix(perm)
    if not single:
        raise TypeError(f"expected one permutation, not a matrix of shape {matrix.shape}")
    return matrix


def generate(
    n: int,
    avoid: object,
    *,
    only: object = None,
    order: str | None = None,
    dtype: DTypeLike | None = None,
    zero_based: bool = False,
    out: Array | None = None,
    workers: int | None = None,
    layout: Layout = "C",
) -> Array:
    """All permutations of length n that avoid a basis, as a matrix of shape (count, n).

    The options are those of Listing and Listing.rows.
    """
    listing = Listing(n, avoid, only=only, order=order, dtype=dtype, zero_based=zero_based)
    if dtype is not None and isinstance(out, np.ndarray) and out.dtype != listing.dtype:
        raise ValueError(f"dtype is {listing.dtype}, but out has dtype {out.dtype}")
    return listing.rows(out=out, workers=workers, layout=layout)
