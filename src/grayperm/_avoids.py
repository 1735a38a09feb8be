"""Tests permutations against a basis, without listing its class."""

from functools import lru_cache
from typing import Any

import numpy as np

from ._patterns.basis import parse_basis, up_to_length
from ._patterns.permutations import as_matrix, piece_rows
from ._runtime.threads import cut
from ._statistics.restrictions import membership, parse_only

_recent = lru_cache(maxsize=32)(membership)  # a loop over permutations would mostly plan searches


def avoids(perms: object, avoid: object, *, only: object = None) -> Any:
    """Whether a permutation avoids every pattern: a bool, or for a matrix one for each row.

    A permutation that holds a 0 is 0-based. A row that is not a permutation is a ValueError.
    """
    if callable(getattr(avoid, "chi", None)):  # a Succession
        raise TypeError(f"{avoid!r} has no patterns to avoid; use `perm in Listing(n, avoid)`")
    basis, restrictions = parse_basis(avoid), parse_only(only)
    matrix, single = as_matrix(perms)
    n = matrix.shape[1]
    prepare = _recent if sum(map(len, basis)) < 100 else membership
    members = prepare(up_to_length(basis, n), restrictions)
    verdicts = np.empty(len(matrix), np.bool_)
    for first, end in cut(0, len(matrix), piece_rows(n)):
        verdicts[first:end] = members(matrix, first, end)
    return bool(verdicts[0]) if single else verdicts
