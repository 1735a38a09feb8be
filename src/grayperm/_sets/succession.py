"""A user's own succession function, and any χ as a table."""

import math
import zlib
from collections.abc import Callable
from itertools import repeat
from typing import SupportsIndex

import numpy as np

from .._paper.chi_functions import Chi
from .._runtime.checks import integer, show
from .._runtime.types import Array, PublicName


class Succession:
    """A class given by its generating tree, which is accepted in place of a basis.

    The permutation (1) has two active sites. If a permutation has k, they are its rightmost, and
    its son at the i-th from the right has ``chi(i, k)``. The orders are ``"regular"``, which is the
    default, ``"reflected"`` and ``"tree"``. With ``only``, the one order is ``"tree"``.

    Parameters
    ----------
    chi : callable
        The succession function. Its values must be from 2 to k + 1. A listing calls it once for
        each pair that it can reach.

    See Also
    --------
    families : The classes that the paper gives in this way.

    Examples
    --------
    >>> import grayperm as gp
    >>> pell = gp.Succession(lambda i, k: 3 if i == 1 else 2)
    >>> gp.counts(6, pell)
    [1, 1, 2, 5, 12, 29, 70]
    """

    __slots__ = ("_chi",)

    def __init__(self, chi: Callable[[int, int], SupportsIndex]) -> None:
        if not callable(chi):
            raise TypeError(f"chi must be a function of i and k, not {show(chi)}")
        self._chi = chi

    @property
    def chi(self) -> Callable[[int, int], SupportsIndex]:
        """The succession function, as it was given.

        See Also
        --------
        Succession : What it means.

        Examples
        --------
        >>> gp.Succession(lambda i, k: i + 1).chi(2, 3)
        3
        """
        return self._chi

    def __repr__(self) -> str:
        return f"Succession({self._chi!r})"

    def __reduce__(self) -> tuple[object, ...]:
        return PublicName("Succession"), (self._chi,)


def tabulate(chi: Chi, n: int) -> Array:
    """Put χ(i, k) at [k, i - 1], for each k above level n. The empty root has k = 1."""
    rows = [[], [2]]
    while len(rows) <= n and len(rows) in rows[-1]:
        k = len(rows)
        row = list(map(chi, range(1, k + 1), repeat(k)))
        if set(map(type, row)) != {int} or min(row) < 2 or max(row) > k + 1:
            row = [_checked(value, i, k) for i, value in enumerate(row, 1)]
        rows.append(row)
    table = np.zeros((len(rows), len(rows)), np.uint16)
    for k, row in enumerate(rows):
        table[k, :k] = row
    return table


def _checked(value: object, i: int, k: int) -> int:
    sites = integer(value, f"chi(i={i}, k={k})")
    if not 2 <= sites <= k + 1:
        raise ValueError(f"chi(i={i}, k={k}) must be from 2 to k + 1 = {k + 1}, not {show(sites)}")
    return sites


def pack(table: bytes) -> bytes:
    """Compress a little-endian table of χ. For a regular χ most differences are 0."""
    entries = _square(table).astype(np.int64)
    differences = np.diff(np.diff(entries, axis=0, prepend=0), axis=1, prepend=0)
    return zlib.compress(differences.astype("<i2").tobytes())


def unpack(packed: bytes) -> Succession:
    return from_table(_square(zlib.decompress(packed)).cumsum(axis=0).cumsum(axis=1))


def from_table(table: Array) -> Succession:
    return Succession(lambda i, k: table.item(k, i - 1))


def _square(data: bytes) -> Array:
    return np.frombuffer(data, "<i2").reshape(math.isqrt(len(data) // 2), -1)
