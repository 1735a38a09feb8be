"""Schröder paths, their Gray code S_n, and the bijection φ to Av(1243, 2143), of section 3.

Here n is the semilength. A path's row holds +1 for u, -1 for d, and two zeros for e.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import SupportsIndex

import numpy as np

from ._paper import product_ranks as kernel
from ._paper.product import Product, schroder_paths, schroder_permutations
from ._patterns.permutations import as_matrix, from_zero, integer_array, name_row, piece_rows
from ._patterns.symmetry import IDENTITY, INVERSE
from ._rows.ranges import Rows
from ._runtime import checks, memory
from ._runtime.threads import cut
from ._runtime.types import Array, ColumnLike, Matrix, PermutationLike, RowsLike

__all__ = ["paths", "phi", "phi_inverse", "word"]

_STEPS = {"u": (1,), "d": (-1,), "e": (0, 0)}
_NOT_A_PATH = "is not a Schröder path: it must end at height 0, never go below, and pair its zeros"
_paths = lru_cache(maxsize=4)(schroder_paths)


def paths(
    n: SupportsIndex,
    start: SupportsIndex | None = 0,
    stop: SupportsIndex | None = None,
    *,
    out: Array | None = None,
    workers: SupportsIndex | None = None,
) -> Matrix:
    """List the Schröder paths of a semilength in the Gray code S_n.

    Neighbouring rows differ in at most 4 entries.

    Parameters
    ----------
    n : int
        The semilength.
    start : int, default 0
        The first rank, from 0. A negative one counts from the end.
    stop : int, optional
        The rank after the last. By default it is the end of the list.
    out : ndarray, optional
        A contiguous int8 matrix of the exact shape to fill.
    workers : int, optional
        The number of threads, or -1 for all CPUs. By default a large job uses them all.

    Returns
    -------
    ndarray of shape (count, 2 * n)
        A path in each row, as int8: +1 for u, -1 for d, and two zeros for e.

    See Also
    --------
    word : Spell a path.

    Examples
    --------
    >>> import grayperm as gp
    >>> gp.schroder.paths(1)
    array([[ 0,  0],
           [ 1, -1]], dtype=int8)
    """
    if isinstance(out, np.ndarray) and out.dtype != np.int8:
        raise TypeError(f"out must have dtype int8, not {out.dtype}")
    rows = Rows(_paths(checks.length(n)), IDENTITY, -1, np.dtype(np.int8))
    matrix = rows.matrix(start, stop, out, workers)
    return matrix if out is None else out


def phi(path: PermutationLike | RowsLike) -> Array:
    """Map Schröder paths to permutations that avoid 1243 and 2143.

    Parameters
    ----------
    path : str or array_like
        A word in u, d and e, or a row of steps, or a matrix of such rows.

    Returns
    -------
    ndarray
        The permutation of length n + 1, for a path of semilength n. For a matrix, one in each row.

    See Also
    --------
    phi_inverse : The way back.

    Examples
    --------
    >>> import grayperm as gp
    >>> gp.schroder.phi("uueudddued")
    array([5, 2, 4, 6, 7, 1, 3], dtype=uint8)
    """
    matrix, single = _path_matrix(path)
    n = checks.length(matrix.shape[1] // 2)
    out = memory.allocate((len(matrix), n + 1), checks.dtype_for(None, n + 1))

    def steps(first: int, end: int) -> Array:
        piece = matrix[first:end]
        codes: Array = np.select([piece == -1, piece == 0, piece == 1], [0, 1, 2], 3)
        return codes.astype(np.uint16, order="C")

    for first, end, inverses in _translate(
        _paths(n), schroder_permutations(n + 1), matrix, steps, _NOT_A_PATH
    ):
        out[first:end] = INVERSE.of_rows(inverses) + 1
    return out[0] if single else out


def phi_inverse(perm: PermutationLike | RowsLike | ColumnLike) -> Array:
    """Map permutations that avoid 1243 and 2143 to Schröder paths.

    Parameters
    ----------
    perm : array_like
        One permutation, or a matrix with one in each row. A row that holds a 0 is read as 0-based.

    Returns
    -------
    ndarray
        The path as int8 steps. For a matrix, one in each row.

    See Also
    --------
    phi : The way back.

    Examples
    --------
    >>> import grayperm as gp
    >>> gp.schroder.word(gp.schroder.phi_inverse("5246713"))
    'uueudddued'
    """
    matrix, single = as_matrix(perm)
    if matrix.shape[1] == 0:
        raise ValueError("the empty permutation has no path: φ of the empty path is (1,)")
    n = checks.length(matrix.shape[1] - 1)
    out = memory.allocate((len(matrix), 2 * n), np.dtype(np.int8))

    def inverses(first: int, end: int) -> Array:
        return INVERSE.of_rows(from_zero(matrix, first, end))

    for first, end, codes in _translate(
        schroder_permutations(n + 1), _paths(n), matrix, inverses, "contains 1243 or 2143"
    ):
        out[first:end] = codes.astype(np.int8) - 1
    return out[0] if single else out


def word(path: PermutationLike) -> str:
    """Spell one Schröder path in the letters u, d and e.

    Parameters
    ----------
    path : array_like
        A row of steps.

    Returns
    -------
    str
        The word.

    See Also
    --------
    paths : The rows of steps.

    Examples
    --------
    >>> import grayperm as gp
    >>> [gp.schroder.word(path) for path in gp.schroder.paths(2)]
    ['ee', 'eud', 'udud', 'ude', 'uudd', 'ued']
    """
    matrix, single = _path_matrix(path)
    if not single:
        raise ValueError(f"word() spells one path, not a matrix of shape {matrix.shape}")
    phi(matrix)  # refuses what is not a path
    return "".join("dru"[step + 1] for step in matrix[0].tolist()).replace("rr", "e")


def _path_matrix(path: object) -> tuple[Array, bool]:
    if isinstance(path, str):
        strangers = set(path.strip()) - _STEPS.keys()
        if strangers:
            raise ValueError(f"{checks.show(path)} holds {min(strangers)!r}; steps are u, d and e")
        path = [height for letter in path.strip() for height in _STEPS[letter]]
    array = integer_array(path, "a path")
    if array.ndim == 0:
        raise TypeError(f"a path must be a word, a row or a matrix, not {checks.show(path)}")
    if array.ndim > 2:
        raise ValueError(f"expected a path or a matrix of them, not shape {array.shape}")
    matrix = np.atleast_2d(array)
    if matrix.shape[1] % 2:
        culprit = name_row(matrix, 0) if len(matrix) else "a row of odd length"
        raise ValueError(f"{culprit} {_NOT_A_PATH}")
    return matrix, array.ndim == 1


def _translate(
    source: Product, target: Product, matrix: Array, read: Callable[[int, int], Array], fault: str
) -> Iterator[tuple[int, int, Array]]:
    walkers = source.walker(False), target.walker(False)
    for first, end in cut(0, len(matrix), piece_rows(source.length)):
        rows = read(first, end)
        translated = np.zeros((end - first, target.length), np.uint16)
        # Otherwise it is the empty path, whose permutation is (1).
        if source.length and target.length:
            valid = kernel.translate(*walkers, rows, translated)
            if valid < len(rows):
                raise ValueError(f"{name_row(matrix, first + valid)} {fault}")
        yield first, end, translated
