"""Counts from theorems, against derived rules and other formulas."""

import math
from itertools import permutations

import pytest
from plans import asking_for, plans_run

import grayperm as gp
from grayperm._patterns.wilf import equivalents, least_image

pytestmark = pytest.mark.usefixtures("afresh")


def by_rule(n, avoid, **options):
    with asking_for("rule"):
        return gp.counts(n, avoid, **options)


def wilf_classes(length):
    images = set(map(least_image, permutations(range(1, length + 1))))
    return {frozenset(equivalents(pattern)) for pattern in images}


@pytest.mark.parametrize(("length", "classes"), [(3, 1), (4, 3), (5, 16), (6, 91), (7, 595)])
def test_the_theorems_give_every_wilf_class(length, classes):
    assert len(wilf_classes(length)) == classes


@pytest.mark.parametrize(("length", "n"), [(4, 14), (5, 11), (6, 10)])
def test_equivalents_have_the_same_counts(length, n):
    for patterns in wilf_classes(length):
        if len(patterns) > 1:
            assert len({tuple(by_rule(n, [pattern])) for pattern in patterns}) == 1


@pytest.mark.parametrize(
    ("method", "avoid", "n"),
    [
        ("series", "1342", 24),
        ("series", "3142", 20),
        ("monotone", "4321", 70),
        ("monotone", "1432", 22),
        ("monotone", "21354", 20),
        ("monotone", "12345678", 18),
        ("monotone", "123456789", 9),
    ],
)
def test_against_a_rule(method, avoid, n):
    expected = by_rule(n, avoid)
    with asking_for(method):
        assert gp.counts(n, avoid) == expected
        assert gp.count(n, avoid) == expected[-1]


def test_1342_at_the_longest_length_by_bonas_sum():
    n, f = 1000, math.factorial
    terms = (
        3
        * 2 ** (i + 1)
        * f(2 * i - 4)
        // (f(i) * f(i - 2))
        * math.comb(n - i + 2, 2)
        * (-1) ** (n - i)
        for i in range(2, n + 1)
    )
    expected = (7 * n * n - 3 * n - 2) // 2 * (-1) ** (n - 1) + sum(terms)
    assert gp.count(n, "1342") == gp.count(n, "2413") == expected


def test_1432_by_gessels_sum():
    n, comb = 400, math.comb
    terms = (comb(2 * k, k) * comb(n + 1, k + 1) * comb(n + 2, k + 1) for k in range(n + 1))
    assert gp.count(n, "1432") == sum(terms) // ((n + 1) ** 2 * (n + 2))


def partitions(n, most):
    if not n:
        yield ()
    for first in range(min(n, most), 0, -1):
        yield from ((first, *rest) for rest in partitions(n - first, first))


def test_longest_increasing_by_hook_lengths():
    n, expected = 30, [0] * 31
    for shape in partitions(n, n):
        columns = [sum(part > j for part in shape) for j in range(shape[0])]
        hooks = (part - j + columns[j] - i - 1 for i, part in enumerate(shape) for j in range(part))
        expected[shape[0]] += (math.factorial(n) // math.prod(hooks)) ** 2
    assert gp.distribution(n, [], "longest_increasing") == expected
    assert gp.count(n, [], only="longest_decreasing<=7") == sum(expected[:8])
    assert gp.count(n, [], only="longest_increasing=9") == expected[9]


def test_cycles_against_sympy():
    stirling = pytest.importorskip("sympy.functions.combinatorial.numbers").stirling
    found = gp.distribution(300, [], "cycles")
    assert sum(found) == math.factorial(300)
    assert [found[k] for k in (0, 1, 7, 300)] == [stirling(300, k, kind=1) for k in (0, 1, 7, 300)]


def test_simple_permutations():
    found = gp.counts(200, [], only="simple")
    assert found[:11] == by_rule(10, [], only="simple")
    # Albert, Atkinson and Klazar give the share, to within O(1 / n³).
    share = (1 - 4 / 200 + 2 / (200 * 199)) / math.e**2
    assert found[200] / math.factorial(200) == pytest.approx(share, rel=1e-5)


def test_only_counts_are_carried_over():
    with plans_run() as methods:
        gp.sample(12, "1432")
        gp.distribution(12, "2413", "descents")
        gp.count(12, "1432", only="even")
        gp.count(12, "1432 3142")
    assert not {"wilf", "monotone", "series"} & set(methods)


@pytest.mark.parametrize(
    ("avoid", "words"), [("1432", "Gessel"), ("1432", "Backelin"), ("2413", "Stankova")]
)
def test_info_names_the_theorem(run, avoid, words, monkeypatch):
    monkeypatch.setattr("grayperm._runtime.costs.LONGEST_SEARCH", 1e7)
    assert words in next(line for line in run(f"info {avoid} --at 60") if "counting:" in line)
