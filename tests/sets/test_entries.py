"""Conditions on entries against NumPy's filters on whole classes, and against published counts."""

import math
import operator
import pickle
import random

import numpy as np
import pytest
from cases import tuples
from definitions import STATISTICS, meets
from numpy.testing import assert_array_equal
from plans import by_every_plan

import grayperm as gp
from grayperm._runtime.work import Meter

SIGNS = {"=": "eq", "!=": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}
OTHERS = ["even", "descents=2", "cycles=1", "cycles=2", "derangement", "involution", "simple"]


def random_condition(rng, n):
    """Return a condition, and a test of a matrix of rows from 1."""
    generator, (sign, name) = (
        np.random.default_rng(rng.randrange(999)),
        rng.choice([*SIGNS.items()]),
    )
    holds, (a, b) = getattr(operator, name), rng.choices([*range(1, n + 1), "n"], k=2)
    i, j = (n if each == "n" else each for each in (a, b))
    dense, shuffled = generator.random((n, n)) < 0.8, generator.permutation(n)
    order = np.triu(~dense, 1)[shuffled][:, shuffled]
    falls = sorted(rng.sample(range(1, n), rng.randrange(min(n, 4))))
    other = rng.choice(OTHERS)
    return rng.choice(
        [
            (f"p{a}{sign}{b}", lambda p: holds(p[:, i - 1], j)),
            (f"p{a} {sign} p{b}", lambda p: holds(p[:, i - 1], p[:, j - 1])),
            (f"{a} before {b}", lambda p: (p == i).argmax(1) < (p == j).argmax(1)),
            (
                {"descent_set": falls},
                lambda p: ((np.diff(p) < 0) == np.isin(range(1, n), falls)).all(1),
            ),
            (
                f"max_displacement{sign}{i // 2}",
                lambda p: holds(abs(p - np.arange(1, n + 1)).max(1), i // 2),
            ),
            ({"allowed": dense}, lambda p: dense[range(n), p - 1].all(1)),
            ({"neighbours": dense * 1.0}, lambda p: dense[p[:, :-1] - 1, p[:, 1:] - 1].all(1)),
            (
                {"before": order.tolist()},
                lambda p: ~(order & (p.argsort()[:, :, None] > p.argsort()[:, None])).any((1, 2)),
            ),
            (other, lambda p: np.array([meets(row, other) for row in tuples(p)], bool)),
        ]
    )


def random_case(seed):
    rng = random.Random(seed)
    n, basis = (
        rng.choice([2, 5, 6, 6, 7]),
        rng.choice([[], [], "231", "1342", "2-41-3", "123 2413"]),
    )
    rows, only = gp.generate(n, basis, order="lex", dtype="int64"), []
    kept = np.ones(len(rows), bool)
    for _ in range(rng.randint(1, 3)):
        (typed, test), (other, its_test) = random_condition(rng, n), random_condition(rng, n)
        text, more = (gp.Listing(n, [], only=x, order="lex").only[0] for x in (typed, other))
        way = rng.choice(["plain"] * 3 + ["not", "or"])
        only.append({"plain": typed, "not": f"not {text}", "or": f"{text} or {more}"}[way])
        kept &= {"plain": test(rows), "not": ~test(rows), "or": test(rows) | its_test(rows)}[way]
    return n, basis, only, rows, kept


@pytest.mark.parametrize("seed", range(90))
@pytest.mark.sampled
def test_random_mixes(seed):
    n, basis, only, rows, kept = random_case(seed)
    expected, listing = rows[kept], gp.Listing(n, basis, only=only, order="lex")
    assert_array_equal(gp.avoids(rows, basis, only=only), kept)
    assert_array_equal(listing.rows(), expected)
    assert_array_equal(listing.ranks(expected), range(len(expected)))
    assert_array_equal(gp.Listing(n, basis, order="lex").scan().where(only).rows(), expected)
    assert pickle.loads(pickle.dumps(listing)) == listing
    for plan, count in by_every_plan(lambda: gp.count(n, basis, only=only)):
        assert count == len(expected), plan.action
    drawn = gp.sample(n, basis, len(expected), only=only, replace=False, rng=0)
    assert sorted(tuples(drawn)) == tuples(expected)
    heat = (expected[:, :, None] == np.arange(1, n + 1)).sum(0)
    assert_array_equal(gp.heatmap(n, basis, only=only), heat)
    cycles = np.bincount(
        [STATISTICS["cycles"](row) for row in tuples(expected)] or np.empty(0, int)
    )
    assert gp.distribution(n, basis, "cycles", only=only) == cycles.tolist()


def menage(n):
    return {"allowed": ~(np.eye(n, dtype=bool) | np.roll(np.eye(n, dtype=bool), 1, axis=1))}


def grid(k):
    return {"before": np.kron(np.eye(k, k=1), np.eye(k)) + np.kron(np.eye(k), np.eye(k, k=1))}


@pytest.mark.parametrize(
    ("n", "basis", "only", "count"),
    [
        (20, [], menage(20), 312400218671253762),
        (52, [], "max_displacement<=5", 1128035636179115490277308309682424),
        (36, [], grid(6), 1671643033734960),
        (33, [], "descent_set={3, 4, 9, 17, 18, 25}", 657391756847815330199),
        (130, [], {"descent_set": [70]}, math.comb(130, 70) - 1),
        (100, [], "p70=3, 99 before 1", math.factorial(99) // 2),
        (14, [], {"neighbours": abs(np.arange(14) - np.arange(14)[:, None]) != 1}, 11661506218),
        (60, "1324", "max_displacement<=4", 4900),
        (18, "1324", "p1=5", 11265976712),
        (18, "321", "cyclic", 13948966),
        (16, "231", "cyclic", 808599),
        (1000, [], "cyclic", math.factorial(999)),
        (1000, [], "fixed_points=990", math.comb(1000, 10) * 1334961),
        (300, [], "cycles=150, derangement", math.prod(range(1, 300, 2))),
        (8, [], "p1=3, p2=3", 0),
        (8, [], "1 before 2, 2 before 3, 3 before 1", 0),
    ],
    ids=lambda value: str(value)[:20] if isinstance(value, str) else "",
)
def test_known_counts(n, basis, only, count):
    assert gp.count(n, basis, only=only) == count


@pytest.mark.parametrize("only", ["cycles=10", "fixed_points=390", "cycles<=3, fixed_points>=1"])
def test_samples_by_cycles_of_long_rows(only):
    rows = gp.sample(400, [], 20, only=only, rng=0)
    assert gp.avoids(rows, [], only=only).all()
    assert len(set(tuples(rows))) == 20


def test_lengths_that_are_too_short_have_no_rows():
    assert gp.counts(5, [], only="p3=1") == [0, 0, 0, 2, 6, 24]
    assert gp.counts(4, [], only="not 3 before n or even") == [0, 0, 0, 6, 18]
    assert gp.counts(3, "231", only="pn=1") == [0, 1, 1, 1]
    assert gp.counts(2, [], only="p5=1") == [0, 0, 0]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: gp.count(4, [], only="p5=1"), "needs rows of 5 entries"),
        (lambda: gp.count(4, [], only="1 before 5"), "needs rows of 5 entries"),
        (lambda: gp.avoids((1, 2), [], only="descent_set={2}"), "needs rows of 3 entries"),
        (lambda: gp.count(4, [], only="p0=1"), "count from 1"),
        (lambda: gp.count(4, [], only="p1=x"), "not a condition on entries"),
        (lambda: gp.Listing(4, [], only="p1=3", zero_based=True), "'allowed': M"),
        (lambda: gp.sample(4, [], only="1 before n", zero_based=True), "'before': M"),
        (lambda: gp.avoids([[1, 2], [0, 1]], [], only="p1=1"), "from 0 or from 1"),
        (lambda: gp.Listing(4, [], zero_based=True).scan().where("p1=1"), "from 0 or from 1"),
        (lambda: gp.count(4, [], only=menage(5)), r"shape \(4, 4\), not \(5, 5\)"),
        (lambda: gp.count(2, [], only={"before": np.ones((2, 3))}), r"not \(2, 3\)"),
        (lambda: gp.count(2, [], only={"allowed": [[1, 1], [1]]}), "several lengths"),
        (lambda: gp.count(2, [], only={"allowed": [[1, 1], [2, 1]]}), r"not 2 at \[1, 0\]"),
        (lambda: gp.count(1, [], only={"allowed": [[np.nan]]}), "not nan at"),
        (lambda: gp.count(1, [], only={"allowed": [[None]]}), "not None at"),
        (lambda: gp.counts(4, [], only=menage(4)), "fits one length"),
    ],
)
def test_what_is_refused(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_what_names_no_value_serves_rows_from_0():
    options = {"only": ["p1<pn", menage(5)], "order": "lex"}
    from_0 = gp.generate(5, [], zero_based=True, **options)
    assert_array_equal(from_0 + 1, gp.generate(5, [], **options))


def test_a_reflexive_order_is_warned_of():
    with pytest.warns(UserWarning, match="fill_diagonal"):
        assert gp.count(3, [], only={"before": np.triu(np.ones((3, 3)))}) == 0


def test_the_text_of_conditions():
    only = ["not p1 == 3", "cyclic", "not 2 before 1", {"descent_set": (2, 1)}, menage(3)]
    assert gp.Listing(3, [], only=only, order="lex").only == (
        "1 before 2",
        "allowed=[001 100 010]",
        "cycles=1",
        "descent_set={1,2}",
        "p1!=3",
    )


@pytest.mark.parametrize(
    "text", ["0 1 1\n1 0 1\n1 1 0\n", "\ufeffFALSE,1,1\r\n1,0,1\r\n1,1,0", None]
)
def test_a_matrix_on_the_command_line(text, run, tmp_path):
    if text is None:
        np.save(tmp_path / "m.npy", 1 - np.eye(3))
    else:
        (tmp_path / "m.npy").write_bytes(text.encode())
    assert run("list 3 [] --allowed m.npy --order lex") == ["2 3 1", "3 1 2"]
    assert run("count 3 [] --neighbours m.npy --only p1=1") == ["2"]
    (tmp_path / "bad").write_text("a b\n0 1\n")
    assert "bad is not a matrix" in run("count 2 [] --before bad", code=2)[0]


def test_patterns_among_the_names_of_statistics():
    assert gp.statistic((1, 4, 3, 2), "132") == gp.statistic((1, 4, 3, 2), (1, 3, 2)) == 3
    assert gp.statistic((1, 4, 3, 2), ["descents", gp.consecutive("132"), 321]).tolist() == [
        2,
        1,
        1,
    ]


@pytest.mark.parametrize("n", [20, 40])
def test_the_matchings_of_a_sparse_graph_need_no_pass_over_all_involutions(n):
    """A path of 12 vertices has 233 matchings, and the other vertices stay alone."""
    path = np.diag(np.arange(1, n) < 12, 1)
    only = ["involution", {"allowed": np.eye(n, dtype=bool) | path | path.T}]
    with Meter(2e9) as meter:
        assert gp.count(n, [], only=only) == 233
        rows = tuples(gp.generate(n, [], only=only, order="lex"))
    assert not meter.overran
    assert rows == sorted(set(rows))
    assert len(rows) == 233
    assert all(meets(row, "involution") and row[12:] == rows[0][12:] for row in rows)
