"""The rows of the walk and of an insertion rule, where a row outgrows a register, against the plain
definitions of the orders."""

from functools import cache
from itertools import islice

import numpy as np
import oracle
import pytest
from cases import PATHS, pairwise
from numpy.testing import assert_array_equal

from grayperm._patterns.basis import parse_basis
from grayperm._patterns.symmetry import SYMMETRIES
from grayperm._planner.methods.subtrees import SubtreeRules
from grayperm._rows import ranges
from grayperm._rows.constructions import incremental, walker_pool
from grayperm._rows.ranges import Rows
from grayperm._rows.writer import placed
from grayperm._runtime import native
from grayperm._sets.members import Members
from grayperm._sets.orders import ORDERS
from grayperm._sets.rule_specs import rule_spec_of
from grayperm._trees.rules.listing.derived import Derived
from grayperm._trees.rules.trees import INSERTION
from grayperm._trees.tree_kind import View
from grayperm._trees.walk.walked import LONGEST_WALKED, Walked

LENGTHS = [15, 16, 17, 31, 32, 33, 63, 64, 65, 127, 128, 129, 250]
ROWS = 2500
# The bytes of a table, and of them all. With tiny ones they begin at once, and soon run out.
TABLES = {"usual": (12_000, 18 << 20), "tiny": (300, 18 << 20), "running out": (2000, 40_000)}
ROOMS = [*TABLES, "no room"]


@pytest.fixture(params=ROOMS)
def tables(request, monkeypatch):
    size, room = TABLES.get(request.param, (300, 0))
    monkeypatch.setattr(placed, "TABLE_BYTES", size)
    monkeypatch.setattr(walker_pool, "_PLACED_BYTES", room)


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
def first_rows(n, order, sites, count=ROWS):
    seen = [0] * n

    def below(perm, up):
        if len(perm) == n:
            yield perm
            return
        q, seen[len(perm)] = seen[len(perm)], seen[len(perm)] + 1
        for site, son_up in oracle.sons(order, sites(perm), up, q):
            yield from below(oracle.insert(perm, site), son_up)

    return np.array(list(islice(below((), True), count)), np.int16)


def constructions(n, avoid, order):
    basis = parse_basis(avoid)
    sons = ORDERS[order].branching(Members(basis), n)
    spec = rule_spec_of(Members(basis), View(INSERTION))
    if n <= LONGEST_WALKED:
        yield Walked(n, basis, sons)
    if n < 100:
        yield Derived(spec.derivation(n, sites=True).rule(), sons)
    else:
        yield SubtreeRules(n, INSERTION, lambda: spec.derivation(n, sites=True), sons)


def image(symmetry, rows):
    if symmetry.inverse:
        rows, given = np.empty_like(rows), rows
        np.put_along_axis(rows, given - 1, np.arange(1, rows.shape[1] + 1)[None], axis=1)
    rows = rows.shape[1] + 1 - rows if symmetry.complement else rows
    return rows[:, ::-1] if symmetry.reverse else rows


def written(construction, symmetry, lowest, dtype, start, stop, pad):
    size = (stop - start) * construction.length * np.dtype(dtype).itemsize
    memory = np.full(size + 2 * pad, 0xAB, np.uint8)
    out = memory[pad:-pad].view(dtype).reshape(stop - start, construction.length)
    Rows(construction, symmetry, lowest, out.dtype).matrix(start, stop, out, 1)
    assert {*memory[:pad], *memory[-pad:]} == {0xAB}
    return out


@pytest.mark.parametrize(
    ("case", "n", "every_path"), pairwise(CASES, LENGTHS, PATHS), indirect=["every_path"]
)
@pytest.mark.sampled
def test_rows_are_the_definitions(case, n, every_path, monkeypatch):
    avoid, order, sites = case
    monkeypatch.setattr(incremental, "_MAX_KEPT", 1000)  # each symmetry reads the same sections
    expected = first_rows(n, order, sites)
    for construction in constructions(n, avoid, order):
        for at, symmetry in enumerate(SYMMETRIES):
            dtype, lowest = ["u1", "i2", "u1", "i8", "u1", "u1", "u4", "u1"][(at + n) % 8], at % 2
            for start, stop in [(1 + 38 * at, 1001), (1001, ROWS)]:
                rows = written(construction, symmetry, lowest, dtype, start, stop, 400 + 7 * at)
                assert np.array_equal(rows, image(symmetry, expected[start:stop]) - 1 + lowest)
        ranks = np.arange(7, ROWS, 311, dtype=np.uint64)
        assert_array_equal(construction.rows_at(ranks) + 1, expected[ranks])
        assert_array_equal(construction.rank(expected[ranks].astype(np.uint16) - 1), ranks)


@pytest.mark.parametrize(
    ("case", "n", "tables"),
    pairwise([CASES[0], *CASES[2:]], [16, 17, 32, 33, 63], ROOMS),
    indirect=["tables"],
)
@pytest.mark.sampled
def test_rows_from_tables_are_the_definitions(case, n, tables, monkeypatch):
    """Far enough for the tables to be used again, and for a small room to fill."""
    avoid, order, sites = case
    expected = first_rows(n, order, sites, 30_000)
    derived = list(constructions(n, avoid, order))[1]
    monkeypatch.setattr(ranges, "_STREAMING_BYTES", 0 if n % 2 else 1 << 30)
    for at, symmetry in enumerate(SYMMETRIES):
        dtype, lowest, start = "i2" if at == n % 8 else "u1", at // 2 % 2, 1 + 38 * at
        rows = written(derived, symmetry, lowest, dtype, start, len(expected), 400 + 7 * at)
        assert np.array_equal(rows, image(symmetry, expected[start:]) - 1 + lowest)


def test_tables_stay_within_their_room(monkeypatch):
    monkeypatch.setattr(walker_pool, "_PLACED_BYTES", 1 << 20)
    rows = Rows(list(constructions(24, "4321", "reflected"))[1], SYMMETRIES[0], 1, np.dtype("u1"))
    with rows.cursor() as writing:
        writing.write(np.empty((10, 24), "u1"), 10**15)
        before = writing._pool._held[1].table_bytes
        writing.write(np.empty((3 * 10**6, 24), "u1"), 10**15 + 10)
        grown = writing._pool._held[1].table_bytes - before
    assert (1 << 20 if native.instruction_set() != "portable" else 0) <= grown < 2 << 20


@pytest.mark.parametrize(
    ("case", "tables", "every_path"),
    pairwise(
        [(11, "25314", "jump"), (12, "1342 2143 3412", "jump"), (10, "4231", "reflected")],
        ROOMS,
        PATHS,
    ),
    indirect=["tables", "every_path"],
)
def test_whole_lists_agree_with_the_walk(case, tables, every_path):
    walked, derived = constructions(*case)
    stop = min(derived.known_count, 600_000)
    for symmetry, dtype in zip(SYMMETRIES[1::3], ["u1", "i4", "u1"], strict=True):
        rows = written(derived, symmetry, 1, dtype, 3, stop, 333)
        assert np.array_equal(rows, written(walked, symmetry, 1, dtype, 3, stop, 401))


@pytest.mark.parametrize("order", ["jump", "tree"])
@pytest.mark.parametrize(
    "avoid", ["mesh(132, (0,2), (2,0), (2,2), (3,2))", "mesh(3412, (1,1), (3,0), (3,1), (3,3))"]
)
def test_sites_that_have_no_son_for_a_while(avoid, order, tables):
    spec = rule_spec_of(Members(parse_basis(avoid)), View(INSERTION))
    rule = spec.derivation(9, sites=True).rule()
    derived = Derived(rule, ORDERS[order].branching(Members(parse_basis(avoid)), 9))
    rows = written(derived, SYMMETRIES[0], 0, "u1", 0, derived.known_count, 400)
    assert rule.dead_sons
    assert_array_equal(rows, derived.rows_at(np.arange(len(rows), dtype=np.uint64)))
