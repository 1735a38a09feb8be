"""Listing, the lazy sequence of a class's rows, and `generate`."""

from __future__ import annotations

import operator
import pickle
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from typing import Any, SupportsIndex, overload

import numpy as np

from .._patterns.mesh import Basis
from .._patterns.permutations import as_matrix, integer_array
from .._planner.kept import choose
from .._rows import ranks as _ranks
from .._rows.changes.passes import ChangeChunk, change_chunks, changes
from .._rows.ranges import CHUNK_BYTES, Rows, check_bounds, for_columns
from .._rows.samples import Draw, RankDrawer
from .._rows.tuples import Tuples
from .._runtime import checks, memory
from .._runtime.progress import showing_bars
from .._runtime.types import (
    Array,
    BasisLike,
    ColumnLike,
    DType,
    DTypeLike,
    FileName,
    Flag,
    Integer,
    Layout,
    Matrix,
    OnlyLike,
    Order,
    PermutationLike,
    Row,
    RowsLike,
    Seed,
    Vector,
)
from .._sets.members import members_of
from .._sets.orders import NoGrayCodeWarning, no_gray_code
from .._sets.succession import pack, unpack
from .._uses.export.dask import to_dask
from .._uses.export.npy import save
from .._uses.scans.ranked import FromListing
from .scan import Scan, setup_of

_TUPLE_ENTRIES = 1 << 15  # the entries that iteration makes ahead


class Listing:
    """The permutations of length n that avoid a basis, as a lazy sequence in one order.

    A listing holds no rows. It is immutable, and threads may share it. It pickles as its
    description, and compares and hashes by that. A row's *rank* is its place in the order, from 0,
    and never changes between releases.

    - ``L[rank]`` is one row. A slice, or a list, range or array of ranks, gives a row for each.
    - ``iter(L)`` and ``reversed(L)`` give tuples, and ``np.asarray(L)`` the whole matrix.
    - ``perm in L`` is False for any sequence of integers that is not a row.
    - ``len(L)`` overflows where a range's does. `count` and ``bool(L)`` never do.

    Parameters
    ----------
    n : int
        The length of the permutations.
    avoid : basis
        The patterns to avoid, such as ``"231"``, ``"2413 3142"``, ``"separable"`` or ``[]`` for
        none; or a `Succession`.
    only : str, list or dict, optional
        Conditions that every row must meet, such as ``"involution"``, ``"inversions<=5"``, ``"3
        before 7"`` or ``{"allowed": M}``.
    order : str, optional
        The order of the rows: ``"catalan"``, ``"schroder"``, ``"regular"``, ``"reflected"``,
        ``"jump"``, ``"ulam"``, ``"tree"`` or ``"lex"``. For most bases the default is a Gray code.
    dtype : data-type, optional
        An integer type. The default is uint8, or uint16 for values past 255. Arithmetic in those
        wraps round.
    zero_based : bool, default False
        Whether values run from 0, and not from 1.

    See Also
    --------
    generate : All the rows as one matrix.

    Examples
    --------
    >>> import grayperm as gp
    >>> listing = gp.Listing(30, "231")
    >>> listing.count
    3814986502092304
    >>> listing.index(listing[10**15])
    1000000000000000
    """

    __slots__ = ("__weakref__", "_fit", "_members", "_membership", "_rows")

    def __init__(
        self,
        n: SupportsIndex,
        avoid: BasisLike,
        *,
        only: OnlyLike | None = None,
        order: Order | None = None,
        dtype: DTypeLike | None = None,
        zero_based: Flag = False,
    ) -> None:
        n = checks.length(n)
        lowest = 0 if checks.flag(zero_based, "zero_based") else 1
        dtype = checks.dtype_for(dtype, lowest + n - 1)
        self._members = members_of(avoid, only).frozen(n)
        self._members.check_rows(n, lowest == 0)
        self._membership = self._members.membership()
        self._fit, construction = choose(n, self._members, order)
        self._rows = Rows(construction, self._fit.symmetry, lowest, dtype)
        if order is None and self.order in ("tree", "lex"):
            checks.warn(no_gray_code(self._members, self._fit), NoGrayCodeWarning)

    @property
    def n(self) -> int:
        """The length of the permutations.

        See Also
        --------
        Listing.shape : The count and the length.

        Examples
        --------
        >>> gp.Listing(5, "231").n
        5
        """
        return self._rows.length

    @property
    def basis(self) -> Basis | None:
        """The patterns that are avoided, or None for a `Succession`.

        The classical patterns come first, as sorted 1-based tuples of which none contains another.
        Then comes each `Mesh`.

        See Also
        --------
        Listing.only : The further conditions.

        Examples
        --------
        >>> gp.Listing(5, "2143 1243 21543").basis
        ((1, 2, 4, 3), (2, 1, 4, 3))
        """
        return self._members.basis

    @property
    def only(self) -> tuple[str, ...]:
        """The conditions, as sorted strings that read back as the same.

        See Also
        --------
        Listing.basis : The patterns that are avoided.

        Examples
        --------
        >>> gp.Listing(5, [], only="descents<2", order="lex").only
        ('descents<=1',)
        """
        return tuple(map(str, self._members.only))

    @property
    def order(self) -> Order:
        """The name of the order.

        See Also
        --------
        Listing.max_distance : What the order guarantees.

        Examples
        --------
        >>> gp.Listing(5, "231").order
        'catalan'
        """
        return self._fit.order.name

    @property
    def symmetry(self) -> str:
        """The symmetry that is applied to each row of the order's own list.

        See Also
        --------
        symmetries : The images of a basis.

        Examples
        --------
        >>> gp.Listing(5, "132").symmetry
        'reverse'
        """
        return self._fit.symmetry.name

    @property
    def count(self) -> int:
        """The number of rows, as an int of any size.

        See Also
        --------
        grayperm.count : The same, without a listing.

        Examples
        --------
        >>> gp.Listing(5, "231").count
        42
        """
        return self._rows.construction.count_up_to(None)

    @property
    def shape(self) -> tuple[int, int]:
        """The shape (count, n) of the whole matrix.

        See Also
        --------
        Listing.rows : The matrix itself.

        Examples
        --------
        >>> gp.Listing(5, "231").shape
        (42, 5)
        """
        return self.count, self.n

    @property
    def dtype(self) -> DType:
        """The integer type of the rows.

        See Also
        --------
        Listing.zero_based : Where the values start.

        Examples
        --------
        >>> gp.Listing(300, "231").dtype
        dtype('uint16')
        """
        return self._rows.dtype

    @property
    def zero_based(self) -> bool:
        """Whether values run from 0, and not from 1.

        See Also
        --------
        Listing.dtype : The type of the values.

        Examples
        --------
        >>> gp.Listing(5, "231").zero_based
        False
        """
        return self._rows.lowest == 0

    @property
    def max_distance(self) -> int | None:
        """The most positions in which neighbouring rows may differ, or None for no bound.

        See Also
        --------
        Listing.changes : The positions that do differ.

        Examples
        --------
        >>> gp.Listing(5, "231").max_distance
        4
        """
        return self._fit.max_distance

    @property
    def circular(self) -> bool:
        """Whether the order's bound holds from the last row to the first too.

        See Also
        --------
        Listing.max_distance : The bound in positions.

        Examples
        --------
        >>> gp.Listing(5, "321").circular
        True
        """
        return self._fit.order.circular

    def rows(
        self,
        start: SupportsIndex | None = 0,
        stop: SupportsIndex | None = None,
        *,
        out: Array | None = None,
        workers: SupportsIndex | None = None,
        layout: Layout = "C",
    ) -> Matrix:
        """Return a range of rows as a matrix.

        Parameters
        ----------
        start : int, default 0
            The first rank, from 0. A negative one counts from the end.
        stop : int, optional
            The rank after the last. By default it is the end of the list.
        out : ndarray, optional
            A contiguous, writeable matrix of the exact shape to fill, such as a ``np.memmap``. Its
            dtype and layout are used.
        workers : int, optional
            The number of threads, or -1 for all CPUs. By default a large job uses them all.
        layout : {"C", "F"}, default "C"
            Whether each row or each column is contiguous. NumPy computes faster on ``"F"``.

        Returns
        -------
        ndarray of shape (stop - start, n)
            A permutation in each row. It is `out`, if that is given.

        See Also
        --------
        Listing.chunks : The same rows, a matrix at a time.

        Examples
        --------
        >>> gp.Listing(4, "231").rows(0, 2)
        array([[4, 1, 2, 3],
               [4, 2, 1, 3]], dtype=uint8)
        """
        matrix = self._rows.matrix(start, stop, out, workers, checks.layout(layout))
        return matrix if out is None else out

    def chunks(
        self,
        size: SupportsIndex | None = None,
        start: SupportsIndex | None = 0,
        stop: SupportsIndex | None = None,
        *,
        layout: Layout = "C",
    ) -> Iterator[Matrix]:
        """Stream a range of rows as matrices, in constant memory.

        Parameters
        ----------
        size : int, optional
            The rows in each matrix but the last. By default they take about 1 MiB.
        start : int, default 0
            The first rank, from 0. A negative one counts from the end.
        stop : int, optional
            The rank after the last. By default it is the end of the list.
        layout : {"C", "F"}, default "C"
            Whether each row or each column is contiguous. NumPy computes faster on ``"F"``.

        Returns
        -------
        iterator of ndarray
            Matrices of shape (size, n). Each stays valid for as long as you hold it.

        See Also
        --------
        Listing.scan : Run a function over the rows, on all cores.

        Examples
        --------
        >>> [len(chunk) for chunk in gp.Listing(5, "231").chunks(20)]
        [20, 20, 2]
        """
        layout, usual = checks.layout(layout), self._rows.rows_in(CHUNK_BYTES)
        if size is None:
            size = usual if layout == "C" else for_columns(usual)
        size = checks.integer(size, "size", least=1)
        return self._rows.chunks(size, *check_bounds(start, stop), layout)

    def scan(
        self,
        start: SupportsIndex | None = 0,
        stop: SupportsIndex | None = None,
        *,
        dtype: DTypeLike = "int64",
        workers: SupportsIndex | None = None,
        executor: Executor | None = None,
        progress: Flag = False,
        checkpoint: FileName | None = None,
    ) -> Scan:
        """Prepare to run your own functions over a range of rows, in constant memory.

        Parameters
        ----------
        start : int, default 0
            The first rank, from 0. A negative one counts from the end.
        stop : int, optional
            The rank after the last. By default it is the end of the list.
        dtype : data-type, default "int64"
            The integer type of the matrices that your functions get.
        workers : int, optional
            The number of threads, or -1 for all CPUs. By default a large job uses them all.
        executor : concurrent.futures.Executor, optional
            Runs the work elsewhere, such as in a process pool or on Dask's
            ``client.get_executor()``.
        progress : bool, default False
            Whether to show a bar for long work.
        checkpoint : str or path-like, optional
            A file in which to save progress. After a kill, the same call goes on from there.

        Returns
        -------
        Scan
            The scan. Nothing runs until you ask it a question.

        See Also
        --------
        Scan : The questions.
        rowwise : Use a function of one row.

        Examples
        --------
        >>> gp.Listing(10, "231").scan().where(lambda p: p[:, 0] < p[:, -1]).count()
        11934
        """
        return Scan._of(
            setup_of(FromListing(self), start, stop, dtype, workers, executor, progress, checkpoint)
        )

    def changes(
        self,
        start: SupportsIndex | None = 0,
        stop: SupportsIndex | None = None,
        *,
        workers: SupportsIndex | None = None,
    ) -> tuple[Matrix, Matrix]:
        """Return what changes from each row to the next.

        ``row[positions[i]] = values[i]`` turns row ``start + i`` into the next. A short step
        repeats its last pair to fill its line.

        Parameters
        ----------
        start : int, default 0
            The first rank, from 0. A negative one counts from the end.
        stop : int, optional
            The rank after the last. By default it is the end of the list.
        workers : int, optional
            The number of threads, or -1 for all CPUs. By default a large job uses them all.

        Returns
        -------
        positions : ndarray of shape (steps, width)
            The positions that change, from 0, as int16.
        values : ndarray of shape (steps, width)
            What they change to.

        See Also
        --------
        Listing.change_chunks : The same steps as a stream.

        Examples
        --------
        >>> positions, values = gp.Listing(4, "231").changes(0, 2)
        >>> positions.tolist(), values.tolist()
        ([[1, 2, 2, 2]], [[2, 1, 1, 1]])
        """
        return changes(self._rows, start, stop, self.max_distance, workers)

    def change_chunks(
        self,
        size: SupportsIndex | None = None,
        start: SupportsIndex | None = 0,
        stop: SupportsIndex | None = None,
    ) -> Iterator[ChangeChunk]:
        """Stream what changes from each row to the next, in constant memory.

        Parameters
        ----------
        size : int, optional
            The most steps in a chunk.
        start : int, default 0
            The first rank, from 0. A negative one counts from the end.
        stop : int, optional
            The rank after the last. By default it is the end of the list.

        Returns
        -------
        iterator of ChangeChunk
            Each stays valid for as long as you hold it.

        See Also
        --------
        Listing.changes : The same steps as two matrices.

        Examples
        --------
        >>> chunk = next(gp.Listing(4, "231").change_chunks(1))
        >>> chunk.row.tolist(), chunk.positions.tolist(), chunk.values.tolist()
        ([4, 1, 2, 3], [1, 2], [2, 1])
        """
        size = None if size is None else checks.integer(size, "size", least=1)
        return change_chunks(self._rows, size, *check_bounds(start, stop), self.max_distance)

    def index(self, perm: PermutationLike | ColumnLike) -> int:
        """Return the rank of a permutation.

        Parameters
        ----------
        perm : array_like or str
            A permutation, with values from 0 or from 1.

        Returns
        -------
        int
            Its place in the listing, from 0.

        Raises
        ------
        ValueError
            If it is not a row.

        See Also
        --------
        Listing.ranks : The ranks of many rows.

        Examples
        --------
        >>> gp.Listing(4, "231").index((4, 2, 1, 3))
        1
        """
        if (short := self._rows.one_rank()) and (rank := short.rank_of(perm)) is not None:
            return rank
        return int(_ranks.ranks_of(self._rows, _one_permutation(perm))[0])

    def ranks(self, matrix: RowsLike | ColumnLike) -> Vector:
        """Return the rank of each row of a matrix.

        Parameters
        ----------
        matrix : array_like
            A permutation in each row, with values from 0 or from 1.

        Returns
        -------
        ndarray of shape (len(matrix),)
            The ranks as int64. They are uint64 if the count passes 2**63, and Python ints from
            2**64.

        Raises
        ------
        ValueError
            If a row is not in the listing.

        See Also
        --------
        Listing.index : The rank of one row.

        Examples
        --------
        >>> gp.Listing(3, "231").ranks([[1, 2, 3], [3, 1, 2]])
        array([4, 0])
        """
        rows, single = as_matrix(matrix)
        if single and rows.size:
            raise ValueError(f"ranks() takes a matrix; for {checks.show(matrix)}, use index()")
        return _ranks.ranks_of(self._rows, rows[:0] if single else rows)

    @overload
    def sample(
        self,
        size: None = None,
        *,
        rng: Seed | None = None,
        replace: Flag = True,
        progress: Flag = False,
    ) -> Row: ...
    @overload
    def sample(
        self,
        size: SupportsIndex,
        *,
        rng: Seed | None = None,
        replace: Flag = True,
        progress: Flag = False,
    ) -> Matrix: ...
    @overload
    def sample(
        self,
        size: Sequence[SupportsIndex],
        *,
        rng: Seed | None = None,
        replace: Flag = True,
        progress: Flag = False,
    ) -> Array: ...
    def sample(
        self,
        size: SupportsIndex | Sequence[SupportsIndex] | None = None,
        *,
        rng: Seed | None = None,
        replace: Flag = True,
        progress: Flag = False,
    ) -> Array:
        """Draw rows exactly uniformly.

        What a seed draws never changes between releases.

        Parameters
        ----------
        size : int or tuple of int, optional
            How many rows to draw. By default one.
        rng : int or numpy.random.Generator, optional
            A seed or a generator. By default a fresh one is used.
        replace : bool, default True
            Whether a row may be drawn twice. If not, the rows are distinct and in random order.
        progress : bool, default False
            Whether to show a bar for long work.

        Returns
        -------
        ndarray
            One row of shape (n,), or with `size` an array of shape (size, n).

        See Also
        --------
        grayperm.sample : Often quicker, since it needs no order.

        Examples
        --------
        >>> gp.Listing(50, "321").sample(3, rng=1).shape
        (3, 50)
        """
        draw = Draw(size, rng, replace)
        with showing_bars(progress):
            rows = self._rows
            return draw(RankDrawer(rows.construction, self._fit.symmetry), rows.lowest, rows.dtype)

    def save(
        self,
        path: FileName,
        start: SupportsIndex | None = 0,
        stop: SupportsIndex | None = None,
        *,
        overwrite: Flag = False,
        progress: Flag = False,
    ) -> None:
        """Write a range of rows to a .npy file, in constant memory.

        The file gets its name only when it is whole. After an interruption, the same call goes on
        where it stopped.

        Parameters
        ----------
        path : str or path-like
            Where to write.
        start : int, default 0
            The first rank, from 0. A negative one counts from the end.
        stop : int, optional
            The rank after the last. By default it is the end of the list.
        overwrite : bool, default False
            Whether to replace what is already there.
        progress : bool, default False
            Whether to show a bar for long work.

        See Also
        --------
        Scan.save : Write Parquet, CSV or Arrow.

        Examples
        --------
        >>> gp.Listing(10, "231").save("av10.npy")
        >>> np.load("av10.npy").shape
        (16796, 10)
        """
        overwrite = checks.flag(overwrite, "overwrite")
        with showing_bars(progress):
            save(self._rows, self._identity(), path, start, stop, overwrite)

    def to_dask(
        self,
        chunk_rows: SupportsIndex | None = None,
        start: SupportsIndex | None = 0,
        stop: SupportsIndex | None = None,
    ) -> Any:
        """Return a range of rows as a lazy Dask array.

        Workers compute each block from its ranks. This needs the ``dask`` extra.

        Parameters
        ----------
        chunk_rows : int, optional
            The rows in each block. By default they take 64 MiB.
        start : int, default 0
            The first rank, from 0. A negative one counts from the end.
        stop : int, optional
            The rank after the last. By default it is the end of the list.

        Returns
        -------
        dask.array.Array
            An array of shape (stop - start, n).

        See Also
        --------
        Listing.scan : Run a function on a cluster, through its `executor`.

        Examples
        --------
        >>> int(gp.Listing(10, "231").to_dask()[:, 0].max().compute())
        10
        """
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

    @overload
    def __getitem__(self, key: Integer) -> Row: ...
    @overload
    def __getitem__(self, key: slice | range | list[int]) -> Matrix: ...
    @overload
    def __getitem__(self, key: list[Any] | Array) -> Array: ...
    def __getitem__(self, key: object) -> Array:
        short = self._rows.one_rank() if type(key) is int or isinstance(key, np.integer) else None
        if short and (row := short.row_at(operator.index(key))) is not None:  # type: ignore[arg-type]
            return row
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
        if self._membership and (found := self._membership.of_one(perm, self.n)) is not None:
            return found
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
    n: int, source: Any, order: Order, dtype: str, zero_based: bool, only: tuple[str, ...] = ()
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
    n: SupportsIndex,
    avoid: BasisLike,
    *,
    only: OnlyLike | None = None,
    order: Order | None = None,
    dtype: DTypeLike | None = None,
    zero_based: Flag = False,
    out: Array | None = None,
    workers: SupportsIndex | None = None,
    layout: Layout = "C",
) -> Matrix:
    """List all the permutations of length n that avoid a basis, as a matrix.

    Parameters
    ----------
    n : int
        The length of the permutations.
    avoid : basis
        The patterns to avoid, such as ``"231"``, ``"2413 3142"``, ``"separable"`` or ``[]`` for
        none; or a `Succession`.
    only : str, list or dict, optional
        Conditions that every row must meet, such as ``"involution"``, ``"inversions<=5"``, ``"3
        before 7"`` or ``{"allowed": M}``.
    order : str, optional
        The order of the rows: ``"catalan"``, ``"schroder"``, ``"regular"``, ``"reflected"``,
        ``"jump"``, ``"ulam"``, ``"tree"`` or ``"lex"``. For most bases the default is a Gray code.
    dtype : data-type, optional
        An integer type. The default is uint8, or uint16 for values past 255. Arithmetic in those
        wraps round.
    zero_based : bool, default False
        Whether values run from 0, and not from 1.
    out : ndarray, optional
        A contiguous, writeable matrix of the exact shape to fill, such as a ``np.memmap``. Its
        dtype and layout are used.
    workers : int, optional
        The number of threads, or -1 for all CPUs. By default a large job uses them all.
    layout : {"C", "F"}, default "C"
        Whether each row or each column is contiguous. NumPy computes faster on ``"F"``.

    Returns
    -------
    ndarray of shape (count, n)
        A permutation in each row. It is `out`, if that is given.

    Raises
    ------
    MemoryError
        Before any work, if the matrix would not fit.

    See Also
    --------
    Listing : The same rows, without holding them.
    count : Only their number.

    Examples
    --------
    >>> import numpy as np
    >>> import grayperm as gp
    >>> gp.generate(3, "231")
    array([[3, 1, 2],
           [3, 2, 1],
           [1, 3, 2],
           [2, 1, 3],
           [1, 2, 3]], dtype=uint8)
    >>> np.array(list("abc"))[gp.generate(3, "231", zero_based=True)[0]].tolist()
    ['c', 'a', 'b']
    """
    listing = Listing(n, avoid, only=only, order=order, dtype=dtype, zero_based=zero_based)
    if dtype is not None and isinstance(out, np.ndarray) and out.dtype != listing.dtype:
        raise ValueError(f"dtype is {listing.dtype}, but out has dtype {out.dtype}")
    return listing.rows(out=out, workers=workers, layout=layout)
