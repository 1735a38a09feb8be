import random
from math import comb

import numpy as np
import oracle
import pytest
from cases import as_typed, random_meshes, shuffled, tuples
from definitions import STATISTICS
from numpy.testing import assert_array_equal
from permuta import MeshPatt, Perm

import grayperm as gp
from grayperm._sets.statistics import named


def test_every_statistic_has_a_definition():
    assert set(named.STATISTICS) == set(STATISTICS)


@pytest.mark.parametrize("n", [0, 1, 2, 3, 8, 15, 16, 17, 23, 24, 33, 70])
@pytest.mark.usefixtures("both_paths")
def test_statistics_match_their_definitions(n):
    rising = np.arange(1, n + 1)
    rows = np.vstack([shuffled(130, n, n), rising, rising[::-1]])
    mixed_bases = rows - (np.arange(len(rows)) % 50 == 7)[:, None]
    for name, definition in STATISTICS.items():
        expected = list(map(definition, tuples(rows)))
        for given in (rows, (rows - 1).astype(np.uint8), mixed_bases):
            assert gp.statistic(given, name).tolist() == expected, name
        assert gp.statistic(rows[0].tolist(), name) == expected[0]


@pytest.mark.parametrize("dtype", [*"bBhHiIlLqQ", ">i4", float, object])
@pytest.mark.parametrize("n", [9, 40])
def test_any_dtype_and_layout(dtype, n):
    rows = shuffled(100, n)
    expected = list(map(STATISTICS["major_index"], tuples(rows)))
    given = np.asfortranarray(rows.astype(dtype))
    given.flags.writeable = False
    assert gp.statistic(given, "major_index").tolist() == expected
    assert gp.statistic(given[::-3], "major_index").tolist() == expected[::-3]
    assert gp.statistic(given[:0], "major_index").dtype == np.int64


def test_known_values():
    assert gp.occurrences("563214", "4213") == 6
    assert type(gp.statistic("142536", "longest_increasing")) is int
    assert gp.statistic("142536", "longest_increasing") == 4
    counts = np.bincount(gp.occurrences(gp.generate(6, []), "1324"))
    assert counts.tolist() == [513, 75, 74, 26, 17, 9, 6]


def test_permuta_agrees():
    rows = shuffled(50, 11)
    perms = [Perm.to_standard(row) for row in tuples(rows)]
    for ours, theirs in [("major_index", Perm.major_index), ("cycles", Perm.count_cycles)]:
        assert gp.statistic(rows, ours).tolist() == list(map(theirs, perms))
    for pattern in (Perm((1, 3, 0, 2)), MeshPatt(Perm((1, 2, 0)), [(1, 3), (2, 0)])):
        expected = [pattern.count_occurrences_in(perm) for perm in perms]
        assert gp.occurrences(rows, pattern).tolist() == expected


def test_threads_change_nothing():
    rows = gp.generate(12, "231")
    descents = (rows[:, :-1] > rows[:, 1:]).sum(axis=1)
    for workers in (1, 3):
        assert_array_equal(gp.statistic(rows, "descents", workers=workers), descents)
        assert not gp.occurrences(rows, "231", workers=workers).any()


def count(row, pattern):
    return sum(1 for _ in oracle.occurrences(row, pattern))


@pytest.mark.parametrize(
    "pattern", [1, 12, 21, 123, 132, 213, 231, 312, 321, 2413, 1342, 4321, 1234]
)
@pytest.mark.parametrize(("n", "size"), [(0, 2), (2, 4), (9, 70), (23, 2), (24, 2)])
def test_occurrences_of_classical_patterns(pattern, n, size):
    rows, entries = shuffled(size, n), tuple(map(int, str(pattern)))
    assert gp.occurrences(rows, pattern).tolist() == [count(row, entries) for row in tuples(rows)]


@pytest.mark.parametrize("seed", range(40))
def test_occurrences_of_mesh_patterns(seed):
    pattern = random_meshes(seed)[0]
    for rows in (shuffled(70, 7, seed), shuffled(1, 24, seed)):
        expected = [count(row, pattern) for row in tuples(rows)]
        assert gp.occurrences(rows, as_typed([pattern])).tolist() == expected


@pytest.mark.parametrize("seed", range(20))
def test_avoids_gives_a_matrix_what_it_gives_few_rows(seed):
    basis, rows = as_typed([*random_meshes(seed), (2, 5, 3, 1, 4)]), shuffled(400, 7, seed)
    few = [gp.avoids(piece, basis) for piece in np.split(rows, 10)]
    assert_array_equal(gp.avoids(rows, basis), np.concatenate(few))


def test_the_longest_permutations_do_not_overflow():
    n = 65_000
    falling = np.arange(n, 0, -1)
    for name in ("inversions", "major_index"):
        assert gp.statistic(falling, name) == comb(n, 2)
    assert gp.statistic(falling, "cycles") == n // 2
    assert gp.statistic(falling, "longest_decreasing") == n
    for k in (2, 3, 4, 5, 9):
        assert gp.occurrences(falling, range(k, 0, -1)) == comb(n, k)
    assert gp.occurrences([falling, falling[::-1]], "12345").tolist() == [0, comb(n, 5)]
    row = random.Random(1).sample(range(n), n)
    assert sum(gp.occurrences(row, p) for p in (123, 132, 213, 231, 312, 321)) == comb(n, 3)
    assert gp.occurrences(row, "12") + gp.occurrences(row, "21") == comb(n, 2)


def test_a_count_that_would_not_end_is_refused():
    with pytest.raises(ValueError, match=r"out of reach.*length 6 .* length 65,000"):
        gp.occurrences(shuffled(1, 65_000), "246135")


@pytest.mark.parametrize("n", [5, 16, 23, 30])
@pytest.mark.parametrize("wrong", [0, 2, 24, 31, 32, 127, 130, 255, 257, -1, -255, 2**40 + 1])
@pytest.mark.usefixtures("both_paths")
def test_a_row_that_is_no_permutation_is_named(n, wrong):
    rows = shuffled(200, n)
    rows[131, np.argmin(rows[131])] = wrong
    with pytest.raises(ValueError, match=r"row 131, .* is not a permutation: it (lacks|repeats)"):
        gp.statistic(rows, "descents")


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: gp.statistic("21", "decents"), ValueError, "did you mean 'descents'"),
        (lambda: gp.statistic("21", "maj"), ValueError, "did you mean 'major_index'"),
        (lambda: gp.statistic("21", "Fixed points"), ValueError, "did you mean 'fixed_points'"),
        (lambda: gp.statistic("21", ""), ValueError, "unknown"),
        (lambda: gp.statistic("21", 2.5), TypeError, "2.5"),
        (lambda: gp.statistic([1, 2.5], "peaks"), TypeError, "2.5"),
        (lambda: gp.statistic("21", "peaks", workers=0), ValueError, "workers"),
        (lambda: gp.occurrences("21", "12 21"), ValueError, "one pattern"),
        (lambda: gp.occurrences("21", []), ValueError, "one pattern"),
        (lambda: gp.occurrences([1, 1], "123"), ValueError, "repeats 1"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()
