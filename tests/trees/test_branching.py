"""Any order of sons in any tree, by every engine: an order asserts nothing about the tree."""

from functools import cache
from unittest import mock

import numpy as np
import oracle
import pytest
from cases import tuples
from plans import asking_for

import grayperm as gp
from grayperm._runtime import caches
from grayperm._sets.orders import ORDERS, OrderSpec
from grayperm._trees.branching import Branching
from grayperm._trees.son_order import ANY_TREE, SonOrder, Turning, out_and_back, right_to_left


def by_threes(k):
    """An order that no kernel has heard of."""
    return sorted(range(k), key=lambda site: (site + 1) % 3)


SITES = [right_to_left, out_and_back, by_threes]
# With a succession function, right-justified, tame, appendable, and with dead ends.
BASES = ["321", "4231", "2413", "1243 3412 4321", "1234 3214 2431"]
WITH_DEAD_ENDS = BASES[4:]


@cache
def defined(n, basis, sites, turning):
    level = [((), False)]
    for m in range(n):
        below = []
        for perm, backward in level:
            sons = [oracle.insert(perm, site) for site in range(1, m + 2)]
            sons = [son for son in sons if oracle.allowed(son, basis)]
            for site in sites(len(sons))[:: -1 if backward else 1]:
                by_turning = [False, backward != (site != 0), len(below) % 2 == 1]
                below.append((sons[site], by_turning[turning]))
        level = below
    return [perm for perm, _ in level]


@pytest.fixture(params=SITES)
def sites(request):
    return request.param


@pytest.fixture(params=Turning, ids=lambda turning: turning.name)
def order(request, sites):
    sons = SonOrder(sites, request.param)
    caches.forget()
    with mock.patch.dict(ORDERS, new=OrderSpec("new", (lambda members: True,), str, sons, None)):
        yield sons
    caches.forget()


@pytest.mark.parametrize("avoid", BASES)
def test_a_new_order_is_one_record(avoid, order, both_paths):
    if order.turning == Turning.BY_PARITY and avoid in WITH_DEAD_ENDS:
        with pytest.raises(ValueError, match="dead ends"):
            gp.generate(7, avoid, order="new")
        return
    expected = defined(7, oracle.patterns(avoid), *order)
    assert tuples(gp.generate(7, avoid, order="new")) == expected
    for method in ["rule", "slot_ranks"] if avoid != "321" else []:
        with asking_for(method):
            listing = gp.Listing(7, avoid, order="new")
            listing._rows.construction.make_direct()
            assert tuples(listing.rows(3)) == expected[3:]
            assert listing.ranks(expected[::9]).tolist() == list(range(0, len(expected), 9))


@pytest.mark.parametrize("avoid", ["2413 3142 4321", "4231 4321"])
@pytest.mark.sampled
def test_long_rows_come_alike_from_the_walk_and_the_rule(avoid, order):
    if order.turning == Turning.BY_PARITY and "2413" in avoid:
        avoid = "2413 3142"
    walked = gp.Listing(19, avoid, order="new").rows(0, 5000)
    with asking_for("rule"):
        listing = gp.Listing(19, avoid, order="new")
        listing._rows.construction.make_direct()
        assert np.array_equal(listing.rows(0, 5000), walked)
        assert np.array_equal(listing[np.arange(0, 5000, 7)], walked[::7])


def test_an_order_must_take_each_site_once():
    with pytest.raises(ValueError, match="each of 2 sites once"):
        Branching(SonOrder(lambda k: [0] * k, Turning.NEVER), ANY_TREE, 5)
