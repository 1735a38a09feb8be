import numpy as np
import pytest
from definitions import STATISTICS

import grayperm as gp

numba = pytest.importorskip("numba")


@numba.njit(nogil=True)
def measured(row):
    return (
        gp.avoids(row, "2413 3142"),
        gp.avoids(row, "Baxter"),
        gp.avoids(row, "231"),
        gp.occurrences(row, "21"),
        gp.occurrences(row, "1-32"),
        gp.statistic(row, "right_to_left_minima"),
    )


@pytest.mark.parametrize("n", [0, 1, 7, 300])
def test_the_values_are_those_from_python(n):
    rows = np.vstack([gp.sample(n, basis, 9, rng=0, dtype="int64") for basis in ([], "132", "231")])
    for row in [*rows, *(rows - 1).astype("u2")[:, ::-1]]:
        bases, patterns = ["2413 3142", "Baxter", "231"], ["21", "1-32"]
        assert measured(row) == (
            *(gp.avoids([row], basis)[0] for basis in bases),
            *(gp.occurrences([row], pattern)[0] for pattern in patterns),
            STATISTICS["right_to_left_minima"](row.tolist()),
        )


@pytest.mark.parametrize("bad", [[1, 1], [2, 3], [-1, 0], [1, 2 + 2**16], range(70_000)])
def test_a_row_that_is_no_permutation_raises(bad):
    with pytest.raises(ValueError, match="not a permutation"):
        measured(np.array(bad, np.int64))


def test_within_rowwise():
    @gp.rowwise
    def has_a_stack_sortable_tail(p):
        return gp.avoids(p[1:] - (p[1:] > p[0]), "231")

    assert gp.Listing(7, []).scan(workers=2).where(has_a_stack_sortable_tail).count() == 7 * 132


def test_a_tuple_is_a_row_too():
    assert numba.njit(lambda: gp.statistic((3, 1, 2), "inversions"))() == 2


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda p: gp.avoids(p, "213 2134"[: len(p)]), "literal string"),
        (lambda p: gp.statistic(p, "descnts"), "did you mean 'descents'"),
        (lambda p: gp.avoids(p / 1, "12"), "one row of integers"),
    ],
)
def test_what_cannot_be_compiled_says_why(function, cause):
    with pytest.raises(numba.TypingError, match=cause):
        numba.njit(function)(np.arange(3))
