import numpy as np
import oracle
import pytest
from cases import tuples
from numpy.testing import assert_array_equal

import grayperm as gp
from grayperm.schroder import paths, phi, phi_inverse, word


@pytest.mark.parametrize("n", range(9))
def test_paths_are_equation_3_1(n, both_paths):
    rows = paths(n)
    assert (rows.dtype, rows.shape) == (np.int8, (oracle.r(n), 2 * n))
    assert rows.tolist() == list(map(oracle.steps, oracle.S(n)))


def test_example_3_1():
    assert phi("uueudddued").tolist() == [5, 2, 4, 6, 7, 1, 3]
    assert word(phi_inverse((5, 2, 4, 6, 7, 1, 3))) == "uueudddued"
    assert word(phi_inverse((4, 1, 3, 5, 6, 0, 2))) == "uueudddued"


@pytest.mark.parametrize("n", range(7))
def test_phi_is_the_dots_and_lines_and_has_an_inverse(n):
    perms = phi(paths(n))
    assert tuples(perms) == list(map(oracle.phi, oracle.S(n)))
    assert_array_equal(phi_inverse(perms), paths(n))


@pytest.mark.parametrize("n", [11, 40, 300, 999])
def test_phi_joins_the_two_lists_at_any_length(n):
    start = oracle.r(n) // 3
    rows, perms = paths(n, start, start + 700), gp.Listing(n + 1, "1243 2143")[start : start + 700]
    assert_array_equal(phi(rows), perms)
    assert_array_equal(phi_inverse(perms), rows)


def test_the_longest_path_has_a_permutation():
    assert phi("e" * 1000).tolist() == list(range(1001, 0, -1))
    assert word(phi_inverse(range(1001, 0, -1))) == "e" * 1000


def test_out_and_workers():
    out = np.empty((1000, 20), np.int8)
    assert paths(10, -1000, out=out, workers=3) is out
    assert_array_equal(out, paths(10)[-1000:])


@pytest.mark.parametrize(
    ("function", "argument", "error", "message"),
    [
        (phi, "du", ValueError, "not a Schröder path"),
        (phi, "uud", ValueError, "not a Schröder path"),
        (phi, "uxd", ValueError, "'x'"),
        (phi, [1, 0, -1, 0], ValueError, "pair its zeros"),
        (phi, [[1, -1], [2, -2]], ValueError, "row 1"),
        (phi, [1.0, -1.0], TypeError, "1.0"),
        (phi, 7, TypeError, "7"),
        (phi, "e" * 1001, ValueError, "1001"),
        (word, [[1, -1]], ValueError, "one path"),
        (word, [-1, 1], ValueError, "not a Schröder path"),
        (phi_inverse, (2, 1, 4, 3), ValueError, "contains 1243 or 2143"),
        (phi_inverse, (1, 1), ValueError, "not a permutation"),
        (phi_inverse, (), ValueError, "empty permutation"),
        (paths, -1, ValueError, "-1"),
        (paths, 40, MemoryError, "would take"),
    ],
)
def test_refusals(function, argument, error, message):
    with pytest.raises(error, match=message):
        function(argument)
