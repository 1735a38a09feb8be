"""Ranks from the slot tree's sizes, against the definitions, the walk and the whole rule."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from cases import WALKED, name, random_basis
from numpy.testing import assert_array_equal
from plans import asking_for, plans_run
from processes import posix_only, run

import grayperm as gp
from grayperm._patterns.basis import parse_basis
from grayperm._planner.methods import slot_ranks
from grayperm._runtime import costs, memory
from grayperm._runtime.work import Meter
from grayperm._sets.members import Members
from grayperm._sets.orders import ORDERS, orders_of
from grayperm._sets.rule_specs import rule_spec_of
from grayperm._trees.rules.trees import INSERTION
from grayperm._trees.tree_kind import View

pytestmark = pytest.mark.usefixtures("afresh")


def ranked(n, avoid, order):
    basis = parse_basis(avoid)
    threats = rule_spec_of(Members(basis), View(INSERTION)).threats[0]
    return slot_ranks.SlotRanked(n, basis, threats, ORDERS[order].branching(Members(basis), n))


def agrees_with(method, n, avoid, order, seed=0):
    with asking_for(method):
        listing = gp.Listing(n, avoid, order=order)
        samples = listing.sample(40, rng=seed)
        ranks = listing.ranks(samples)
        runs = [listing.rows(rank, rank + 700) for rank in ranks[:4].tolist()]
        count = listing.count
    with asking_for("slot_ranks"):
        listing = gp.Listing(n, avoid, order=order)
        assert_array_equal(listing.sample(40, rng=seed), samples)
        assert isinstance(listing._rows.construction.current, slot_ranks.SlotRanked)
        assert_array_equal(listing.ranks(samples), ranks)
        for rank, rows in zip(ranks.tolist(), runs, strict=False):
            assert_array_equal(listing.rows(rank, rank + 700), rows)
        assert listing.count == count
        assert len(listing.rows(count - 1, count + 5)) == 1


@pytest.mark.parametrize("case", WALKED, ids=name)
@pytest.mark.parametrize(("method", "n"), [("walk", 10), ("rule", 13)])
def test_it_agrees_with_the_other_methods(case, method, n):
    agrees_with(method, n, *case[:2])


@pytest.mark.parametrize("seed", range(18))
def test_on_random_bases(seed):
    basis = parse_basis(random_basis(seed, [2, 3, 4, 5, 6], [1, 4, 20, 12, 4]))
    for order, *_ in orders_of(Members(basis)):
        is_planned = hasattr(gp.Listing(11, basis, order=order.name)._rows.construction, "current")
        if is_planned and order.name != "lex" and gp.count(11, basis):
            agrees_with("rule", 11, basis, order.name, seed)
    assert ranked(11, basis, "tree").known_count == gp.count(11, basis)


@pytest.mark.parametrize(
    ("n", "avoid", "order"),
    [
        (64, "2413 4213", "reflected"),
        (70, "2413 4213 4132", "regular"),
        (66, "231", "jump"),
        (40, "123 3412", "tree"),
    ],
)
@pytest.mark.sampled
def test_wide_ranks_and_dead_ends(n, avoid, order):
    agrees_with("rule", n, avoid, order)


@pytest.mark.parametrize(
    ("n", "avoid", "rank", "row"),
    [
        pytest.param(
            24,
            "4231",
            473154052845095582,
            "4 5 12 11 13 10 15 8 1 6 3 2 18 7 17 14 19 9 22 24 23 16 20 21",
            marks=pytest.mark.slow,
        ),
        (18, "25314", 89805708247505, "8 5 12 11 7 10 9 14 13 4 3 16 2 17 15 18 1 6"),
    ],
)
def test_rows_found_by_another_program(n, avoid, rank, row):
    listing = gp.Listing(n, avoid)
    with plans_run() as methods:
        assert listing[rank].tolist() == list(map(int, row.split()))
    assert "slot_ranks" in methods
    assert listing.index(row) == rank


def test_threads_share_the_sizes_and_the_steps_are_gray():
    listing, start = gp.Listing(20, "1324"), 10**13
    rows = listing.rows(start, start + 10**6, workers=3)
    assert np.count_nonzero(rows[1:] != rows[:-1], axis=1).max() <= 3
    places = range(0, 10**6, 99_991)
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(listing.index, rows[places])) == [start + at for at in places]


def test_a_dask_worker_finds_the_sizes_once(monkeypatch):
    pytest.importorskip("dask.array")
    monkeypatch.setattr("grayperm._runtime.caches.MAX_BYTES", 0)
    made, kernel = [], slot_ranks.kernel.count
    monkeypatch.setattr(slot_ranks.kernel, "count", lambda *a: (made.append(a[1]), kernel(*a)))
    listing = gp.Listing(19, "1324")
    rows = listing.to_dask(1000, 10**12, 10**12 + 6000).compute(scheduler="synchronous")
    assert made.count(19) == 1
    assert_array_equal(rows, pickle.loads(pickle.dumps(listing)).rows(10**12, 10**12 + 6000))


def test_work_that_is_stopped_leaves_the_sizes_right():
    ranks = np.random.default_rng(0).integers(10**11, size=200, dtype=np.uint64)
    expected, stopped = ranked(17, "4231", "reflected").rows_at(ranks), 0
    construction = ranked(17, "4231", "reflected")
    for _ in range(8):
        with Meter(1) as meter:
            construction.rows_at(ranks)
        stopped += meter.overran
    assert stopped == 8
    assert_array_equal(construction.rows_at(ranks), expected)


def test_the_sizes_are_begun_again_before_they_grow_large(monkeypatch):
    ranks = np.random.default_rng(0).integers(10**11, size=1000, dtype=np.uint64)
    growing = ranked(17, "4231", "reflected")
    monkeypatch.setattr(slot_ranks, "_SMALL_BYTES", 0)
    bounded = ranked(17, "4231", "reflected")
    assert_array_equal(bounded.rows_at(ranks), growing.rows_at(ranks))
    assert bounded.nbytes < growing.nbytes / 2


def test_the_memory_guard_stops_it(monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 30 << 20)
    monkeypatch.setattr(costs, "LONGEST_SEARCH", 1e8)
    with pytest.raises(MemoryError, match="a table would take"):
        ranked(26, "4231", "reflected")
    with pytest.raises(gp.OutOfReach):
        gp.Listing(26, "4231")[10**18]


@posix_only
def test_a_fork_in_the_middle_of_a_turn():
    code = """
        listing = gp.Listing(19, "1324")
        row = listing[10**12]
        listing._rows.construction.current._turn[1].__enter__()
        if not os.fork():
            signal.alarm(60)
            os._exit(listing.index(row) != 10**12)
        print(os.wait()[1])
    """
    assert run(code) == "0"
