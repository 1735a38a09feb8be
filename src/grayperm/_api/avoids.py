"""Tests permutations against a basis, without listing its class."""

from functools import lru_cache
from typing import Any

import numpy as np

from .._patterns.permutations import as_matrix, piece_rows
from .._runtime.threads import cut
from .._sets.members import Members, Tester, members_of


@lru_cache(maxsize=32)  # a loop over permutations would mostly plan searches
def _recent(members: Members) -> Tester:
    return members.tester()


def avoids(perms: object, avoid: object, *, only: object = None) -> Any:
    """Whether a permutation avoids every pattern: a bool, or for a matrix one for each row.

    A permutation that holds a 0 is 0-based. A row that is not a permutation is a ValueError.
    """
    members, (matrix, single) = members_of(avoid, only), as_matrix(perms)
    n = matrix.shape[1]
    is_small = sum(map(len, members.basis or ())) < 100
    belong = _recent(members.at_length(n)) if is_small else members.at_length(n).tester()
    verdicts = np.empty(len(matrix), np.bool_)
    for first, end in cut(0, len(matrix), piece_rows(n)):
        verdicts[first:end] = belong(matrix, first, end)
    return bool(verdicts[0]) if single else verdicts
