from collections import Counter
from itertools import combinations, product
from math import comb

import numpy as np
import oracle
import processes
import pytest
from cases import as_typed, odd_chi, random_basis, random_meshes, tuples
from definitions import STATISTICS
from numpy.testing import assert_array_equal
from permuta import MeshPatt, Perm
from plans import asking_for, by_every_plan
from processes import measures_memory

import grayperm as gp
from grayperm._patterns.symmetry import SYMMETRIES

NOT_READ = {"max_displacement"}
CLASSES = [
    *(random_basis(seed, [3, 4, 5], [2, 6, 1]) for seed in range(6)),
    *(as_typed(random_meshes(seed)) for seed in range(6)),
    *("321", "213", "1243 2143", "3421 3412", "321 4123", []),
    gp.Succession(odd_chi),
]


def members(n, avoid):
    if isinstance(avoid, gp.Succession):
        return oracle.tree_list(n, "tree", chi=avoid.chi)
    return tuples(gp.generate(n, avoid, order="lex"))


def tally(values):
    return np.bincount(np.array(list(values), np.int64)).tolist()


def cells(rows, n):
    return [[sum(row[i] == j + 1 for row in rows) for j in range(n)] for i in range(n)]


def test_symmetries_compose():
    for first, second in product(SYMMETRIES, repeat=2):
        probe = (2, 5, 1, 3, 6, 4, 7)
        assert first.then(second).of_pattern(probe) == second.of_pattern(first.of_pattern(probe))


@pytest.mark.parametrize("avoid", CLASSES, ids=lambda avoid: repr(avoid)[:20])
@pytest.mark.sampled
def test_every_plan_gives_the_right_distribution(avoid):
    n = 7 - CLASSES.index(avoid) % 2
    rows, read = members(n, avoid), set()
    for name, definition in STATISTICS.items():
        expected = tally(map(definition, rows))
        for plan, found in by_every_plan(lambda name=name: gp.distribution(n, avoid, name)):
            assert found == expected, (name, plan.action)
            read |= {name} if plan.method == "polynomials" else set()
    assert "inversions" in read
    assert isinstance(avoid, gp.Succession) or read == set(STATISTICS) - NOT_READ


@pytest.mark.parametrize("avoid", CLASSES, ids=lambda avoid: repr(avoid)[:20])
def test_every_plan_gives_the_right_heat_map(avoid):
    n, expected = 6, cells(members(6, avoid), 6)
    for _, heat in by_every_plan(lambda: gp.heatmap(n, avoid, workers=2)):
        assert (heat.dtype, heat.tolist()) == (np.int64, expected)


@pytest.mark.parametrize("avoid", CLASSES[1::4], ids=lambda avoid: repr(avoid)[:20])
def test_joint_distributions_count_the_rows(avoid):
    rows, pairs = members(6, avoid), list(combinations(STATISTICS, 2))[len(repr(avoid)) % 4 :: 4]
    for names in [*pairs, ("inversions", "peaks", "excedances"), ("descents",)]:
        expected = Counter(tuple(STATISTICS[name](row) for name in names) for row in rows)
        for plan, found in by_every_plan(lambda of=names: gp.joint_distribution(6, avoid, of)):
            assert {at: n for at, n in np.ndenumerate(found) if n} == expected, plan.action
            assert found.dtype == np.int64
            assert found.shape == tuple(max(values) + 1 for values in zip(*expected, strict=True))


def test_joint_distributions_of_other_kinds():
    mixed = gp.joint_distribution(5, "321", ["132", lambda rows: rows[:, 0]])
    assert mixed.sum(axis=1).tolist() == gp.distribution(5, "321", "132")
    assert mixed.sum(axis=0).tolist() == [0, 14, 14, 9, 4, 1]
    assert gp.joint_distribution(9, "12 21", ["descents", "cycles"]).shape == (0, 0)
    assert gp.joint_distribution(0, "231", ["descents", "cycles"]).tolist() == [[1]]
    wide = gp.joint_distribution(45, "231", ["descents", "peaks"])
    assert (wide.dtype, wide.sum()) == (object, oracle.c(45))


def test_fixed_points_and_descents_past_any_stream():
    fine = [1, 0]
    for n in range(2, 23):
        fine.append((oracle.c(n) - fine[-1]) // 2)
    assert gp.distribution(22, "321", "fixed_points")[0] == fine[22]
    thin = "1234 1324 1342 2413"
    assert sum(gp.distribution(60, thin, "descents")) == gp.count(60, thin)


@pytest.mark.parametrize("avoid", CLASSES[::3], ids=lambda avoid: repr(avoid)[:20])
@pytest.mark.parametrize("n", [0, 1, 2, 6])
def test_streams_give_the_right_distribution(avoid, n):
    rows = members(n, avoid) if n else [()]
    for name, definition in STATISTICS.items():
        with asking_for("tallying", "empty"):
            assert gp.distribution(n, avoid, name) == tally(map(definition, rows))


@pytest.mark.parametrize("avoid", ["1342", "2-41-3 3-14-2", "231", gp.Succession(odd_chi)])
@pytest.mark.parametrize("workers", [1, 3])
def test_rules_and_streams_agree_further_on(avoid, workers):
    n = 11 if isinstance(avoid, str) else 13
    for name, function in [
        ("left_to_right_maxima", lambda rows: (rows == np.maximum.accumulate(rows, 1)).sum(1)),
        ("12", lambda rows: comb(n, 2) - gp.statistic(rows, "inversions")),
    ]:
        with asking_for("tallying"):
            streamed = gp.distribution(n, avoid, function, workers=workers)
        with asking_for("polynomials"):
            assert gp.distribution(n, avoid, name, workers=workers) == streamed
    firsts = gp.distribution(n, avoid, lambda rows: rows[:, 0], workers=workers)
    with asking_for("polynomials"):
        assert np.trim_zeros(gp.heatmap(n, avoid)[0], "b").tolist() == firsts[1:]


@pytest.mark.parametrize("n", [5, 14, 60])
def test_descents_over_231_are_narayanas_numbers(n):
    narayana = [comb(n, k) * comb(n, k + 1) // n for k in range(n)]
    assert gp.distribution(n, "231", "descents") == narayana
    assert gp.distribution(n, "321", "left_to_right_maxima") == [0, *narayana]


def test_inversions_and_the_major_index_are_mahonian():
    mahonian = np.ones(1, object)
    for m in range(1, 31):
        mahonian = np.convolve(mahonian, np.ones(m, object))
    for name in ("inversions", "major_index"):
        assert gp.distribution(30, [], name) == mahonian.tolist()


def test_a_heat_map_past_64_bits():
    n, catalan = 42, [comb(2 * m, m) // (m + 1) for m in range(43)]
    heat = gp.heatmap(n, "231")
    assert heat.dtype == object
    assert heat[:, -1].tolist() == [catalan[i] * catalan[n - 1 - i] for i in range(n)]
    assert {*heat.sum(axis=0), *heat.sum(axis=1)} == {catalan[n]}


def test_patterns_and_functions():
    assert gp.distribution(6, [], "1324") == [513, 75, 74, 26, 17, 9, 6]
    mesh = MeshPatt(Perm((1, 2, 0)), [(1, 3)])
    expected = tally(mesh.count_occurrences_in(Perm.to_standard(p)) for p in members(6, "1342"))
    assert gp.distribution(6, "1342", mesh) == expected
    assert gp.distribution(4, "231", Perm((1, 2, 0))) == [14]
    assert gp.distribution(3, [], lambda rows: rows[:, 0] == 1) == [4, 2]
    assert gp.distribution(2, [], lambda rows: [300 * first for first in rows[:, 0]])[600] == 1


def test_empty_classes():
    for avoid in ("1", "123 321", "consecutive(12) consecutive(21)"):
        assert gp.distribution(20, avoid, "descents") == gp.distribution(20, avoid, "cycles") == []
        assert_array_equal(gp.heatmap(20, avoid), np.zeros((20, 20), np.int64), strict=True)
    assert gp.heatmap(0, "231").shape == gp.heatmap(0, "231", samples=3).shape == (0, 0)


def test_a_heat_map_among_samples():
    expected = cells(tuples(gp.sample(9, "1342", 500, rng=1)), 9)
    assert gp.heatmap(9, "1342", samples=500, rng=1).tolist() == expected
    assert set(gp.heatmap(300, "231", samples=50).sum(axis=0)) == {50}


def test_progress_is_shown_where_asked(capsys):
    gp.distribution(9, "231", "cycles", progress=True)
    assert "rows" in capsys.readouterr().err
    gp.distribution(20, "231", "descents", progress=True)
    assert "levels" in capsys.readouterr().err


@measures_memory
@pytest.mark.slow
def test_a_stream_takes_constant_memory():
    code = """
        print(sum(gp.distribution(17, "231", "max_displacement")), megabytes("VmHWM") < 80)
    """
    assert processes.run(code) == "129644790 True"


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: gp.heatmap(45, "1324"), gp.OutOfReach, "out of reach.*in reach$"),
        (lambda: gp.heatmap(900, "2413 3142"), gp.OutOfReach, "in reach.*samples="),
        (lambda: gp.distribution(6, "123 132 231", lambda p: p[0]), ValueError, "one number for"),
        (lambda: gp.distribution(2, [], lambda p: p[0]), ValueError, "one number for each"),
        (lambda: gp.joint_distribution(5, "231", "descents"), TypeError, "must be a list"),
        (lambda: gp.joint_distribution(5, "231", []), ValueError, "1 to 32"),
        (lambda: gp.distribution(45, "1324", "descents"), ValueError, r"about n = \d+ is in reach"),
        (lambda: gp.distribution(25, "1324", "cycles"), ValueError, "out of reach"),
        (lambda: gp.distribution(1000, "231", "cycles"), ValueError, "out of reach"),
        (lambda: gp.distribution(5, "231", "decents"), ValueError, "did you mean 'descents'"),
        (lambda: gp.distribution(5, "231", None), TypeError, "None"),
        (lambda: gp.distribution(5, "231", lambda rows: rows), ValueError, "one number for each"),
        (lambda: gp.distribution(5, "231", lambda rows: -rows[:, 0]), ValueError, "not -5"),
        (lambda: gp.distribution(5, "231", lambda rows: rows[:, 0] / 2), TypeError, "float64"),
        (lambda: gp.distribution(5, "231", lambda rows: rows[:, 0] << 50), MemoryError, "a list"),
        (lambda: gp.distribution(14, "231", lambda rows: 1 / 0), ZeroDivisionError, "zero"),
        (lambda: gp.heatmap(5, "231", samples=-1), ValueError, "samples"),
        (lambda: gp.heatmap(5, "231", samples=10**30), ValueError, "samples"),
        (lambda: gp.heatmap(5, "12 21", samples=1), ValueError, "no permutation"),
    ],
)
def test_bad_input(call, error, message, monkeypatch):
    monkeypatch.setattr("grayperm._runtime.costs.LONGEST_SEARCH", 1e8)
    with pytest.raises(error, match=message):
        call()
