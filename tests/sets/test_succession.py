import pickle

import pytest
from cases import tuples
from definitions import meets

import grayperm as gp

TREE = gp.Succession(lambda i, k: k + 1 if i == 1 else min(i, 3))


@pytest.mark.parametrize("only", ["even", "involution", "descents=2", "cycles=9"])
@pytest.mark.parametrize("n", [0, 1, 6, 10])
def test_it_is_listed_in_tree_order(n, only):
    everything = tuples(gp.Listing(n, TREE, order="tree").rows())
    expected = [row for row in everything if meets(row, only)]
    listing = gp.Listing(n, TREE, only=only, order="tree")
    assert list(listing) == expected
    assert len(listing) == gp.count(n, TREE, only=only) == len(expected)
    assert [listing.index(row) for row in expected[::50]] == [*range(0, len(expected), 50)]
    assert [row in listing for row in everything[:30]] == [meets(p, only) for p in everything[:30]]
    copy = pickle.loads(pickle.dumps(listing))
    assert copy == listing
    assert list(copy) == expected


def test_the_default_order_and_strangers():
    with pytest.warns(gp.NoGrayCodeWarning):
        listing = gp.Listing(5, gp.Succession(lambda i, k: 2), only="even")
    assert listing.order == "tree"
    assert (5, 4, 3, 2, 1) not in listing
    with pytest.raises(ValueError, match="not"):
        listing.ranks([(1, 2, 3, 4, 5), (5, 4, 3, 2, 1)])


def test_a_long_one_streams_and_does_not_follow_its_function():
    sites = [3]
    tree = gp.Succession(lambda i, k: min(k + 1, sites[0]))
    expected = [row for row in tuples(gp.Listing(60, tree, order="tree")[:40]) if meets(row, "odd")]
    listing = gp.Listing(60, tree, only="odd", order="tree")
    sites[0] = 2
    assert tuples(listing[: len(expected)]) == expected
