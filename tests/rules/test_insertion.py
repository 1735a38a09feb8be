"""The rows of the walk and of an insertion rule, where a row outgrows a register, against the plain
definitions of the orders."""

from functools import cache
from itertools import islice

import numpy as np
import oracle
import pytest
from numpy.testing import assert_array_equal

from grayperm._orders import ORDERS
from grayperm._patterns.basis import parse_basis
from grayperm._patterns.symmetry import SYMMETRIES
from grayperm._rows.ranges import Rows
from grayperm._rules import insertion_walker
from grayperm._rules.derived import Derived
from grayperm._rules.sections import Sections
from grayperm._rules.views import TreeKind, View
from grayperm._statistics.sources import source_of
from grayperm._walk.walked import LONGEST_WALKED, Walked

LENGTHS = [15, 16, 17, 31, 32, 33, 63, 64, 65, 127, 128, 129, 250]
ROWS = 2500


def sites_231(perm):
    """Nothing on the left may exceed anything on the right."""
    highest = np.maximum.accumulate((0, *perm)).tolist()
    return [len(perm) + 1 - at for at in range(len(perm), -1, -1) if highest[at] == at]


def sites_321(perm):
    """What stands on the right must rise."""
    run = next((k for k in range(1, len(perm)) if perm[-k - 1] > perm[-k]), len(perm))
    return list(range(1, run + 2))


def sites_231_321(perm):
    return sorted({*sites_231(perm)} & {*sites_321(perm)})


CASES = [
    ("231", "jump", sites_231),
    ("231", "tree", sites_231),
    ("231 321", "tree", sites_231_321),
    ("321", "reflected", sites_321),
    ("321", "regular", sites_321),
]


@cache
def first_rows(n, order, sites):
    seen = [0] * n

    def below(perm, up):
        if len(perm) == n:
            yield perm
            return
        q, seen[len(perm)] = seen[len(perm)], seen[len(perm)] + 1
        for site, son_up in oracle.sons(order, sites(perm), up, q):
            yield from below(oracle.insert(perm, site), son_up)

    return np.array(list(islice(below((), True), ROWS)))


def listers(n, avoid, order):
    basis, sons = parse_basis(avoid), ORDERS[order].sons
    source = source_of(basis, (), View(TreeKind.INSERTION))
    if n <= LONGEST_WALKED:
        yield Walked(n, basis, sons)
    if n < 100:
        yield Derived(source.derivation(n, sites=True).rule(), sons)
    else:
        yield Sections(n, TreeKind.INSERTION, lambda: source.derivation(n, sites=True), sons)


def image(symmetry, rows):
    rows = np.argsort(rows) + 1 if symmetry.inverse else rows
    rows = rows.shape[1] + 1 - rows if symmetry.complement else rows
    return rows[:, ::-1] if symmetry.reverse else rows


def written(lister, symmetry, lowest, dtype, start, stop, pad):
    size = (stop - start) * lister.length * np.dtype(dtype).itemsize
    memory = np.full(size + 2 * pad, 0xAB, np.uint8)
    out = memory[pad:-pad].view(dtype).reshape(stop - start, lister.length)
    Rows(lister, symmetry, lowest, out.dtype).matrix(start, stop, out, 1)
    assert {*memory[:pad], *memory[-pad:]} == {0xAB}
    return out


@pytest.mark.parametrize("n", LENGTHS)
@pytest.mark.parametrize(("avoid", "order", "sites"), CASES)
def test_rows_are_the_definitions(avoid, order, sites, n, every_path):
    expected = first_rows(n, order, sites)
    for lister in listers(n, avoid, order):
        for at, symmetry in enumerate(SYMMETRIES):
            dtype, lowest = ["u1", "i2", "u1", "i8", "u1", "u1", "u4", "u1"][(at + n) % 8], at % 2
            for start, stop in [(1 + 38 * at, 1001), (1001, ROWS)]:
                rows = written(lister, symmetry, lowest, dtype, start, stop, 400 + 7 * at)
                assert_array_equal(rows, image(symmetry, expected[start:stop]) - 1 + lowest)
        ranks = np.arange(7, ROWS, 311, dtype=np.uint64)
        assert_array_equal(lister.rows_at(ranks) + 1, expected[ranks])
        assert_array_equal(lister.rank(expected[ranks].astype(np.uint16) - 1), ranks)


@pytest.mark.parametrize(
    ("n", "avoid", "order"),
    [(11, "25314", "jump"), (12, "1342 2143 3412", "jump"), (10, "4231", "reflected")],
)
@pytest.mark.parametrize("few_shapes", [0, 10**9], ids=["afresh", "from tables"])
def test_whole_lists_agree_with_the_walk(n, avoid, order, few_shapes, every_path, monkeypatch):
    monkeypatch.setattr(insertion_walker, "FEW_SHAPES", few_shapes)
    walked, derived = listers(n, avoid, order)
    stop = min(derived.known_count, 600_000)
    for symmetry, dtype in zip(SYMMETRIES[1::3], ["u1", "i4", "u1"], strict=True):
        rows = written(derived, symmetry, 1, dtype, 3, stop, 333)
        assert np.array_equal(rows, written(walked, symmetry, 1, dtype, 3, stop, 401))


@pytest.mark.parametrize("order", ["jump", "tree"])
@pytest.mark.parametrize("few_shapes", [0, 10**9], ids=["afresh", "from tables"])
@pytest.mark.parametrize(
    "avoid", ["mesh(132, (0,2), (2,0), (2,2), (3,2))", "mesh(3412, (1,1), (3,0), (3,1), (3,3))"]
)
def test_sites_that_have_no_son_for_a_while(avoid, few_shapes, order, monkeypatch):
    monkeypatch.setattr(insertion_walker, "FEW_SHAPES", few_shapes)
    source = source_of(parse_basis(avoid), (), View(TreeKind.INSERTION))
    rule = source.derivation(9, sites=True).rule()
    derived = Derived(rule, ORDERS[order].sons)
    rows = written(derived, SYMMETRIES[0], 0, "u1", 0, derived.known_count, 400)
    assert rule.dead_sons
    assert_array_equal(rows, derived.rows_at(np.arange(len(rows), dtype=np.uint64)))
