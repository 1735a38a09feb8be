"""Basis, order, symmetry, dtype, range, workers and alignment, all varied together."""

import math
from unittest import mock

import numpy as np
import oracle
from cases import REGULAR, distances, tuples
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import grayperm as gp
from grayperm._rows import ranges
from grayperm._sets.members import Members
from grayperm._sets.orders import ORDERS, orders_of

DIRECT = [(oracle.patterns("231"), "catalan"), (oracle.patterns("1243 2143"), "schroder")] * 8
DIRECT += [(basis, order) for basis, _ in REGULAR.values() for order in ("regular", "reflected")]
PATTERN = st.integers(2, 6).flatmap(lambda k: st.permutations(range(1, k + 1))).map(tuple)
DTYPE = st.sampled_from(["u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8"])


def draw_listing(draw, bases, lengths, orders):
    image = oracle.image(draw(st.sampled_from(oracle.SYMMETRIES)), draw(bases))
    basis = gp.Listing(0, image, order="tree").basis
    names = [order.name for order, *_ in orders_of(Members(basis)) if order.name in orders]
    return gp.Listing(
        draw(lengths),
        basis,
        order=draw(st.sampled_from(names)),
        dtype=draw(DTYPE),
        zero_based=draw(st.booleans()),
    )


def draw_window(draw, listing):
    """Rows written at any alignment, between guard bytes, past the cache or through it."""
    start = draw(st.integers(0, listing.count))
    size = draw(st.integers(0, min(listing.count - start, 6000)))
    pad = draw(st.integers(1, 130))
    memory = np.full(2 * pad + size * listing.n * listing.dtype.itemsize, 0xCD, np.uint8)
    out = memory[pad:-pad].view(listing.dtype).reshape(size, listing.n)
    with mock.patch.object(ranges, "_STREAMING_BYTES", draw(st.sampled_from([0, math.inf]))):
        listing.rows(start, start + size, out=out, workers=draw(st.sampled_from([None, 1, 2, 5])))
    assert {*memory[:pad], *memory[-pad:]} == {0xCD}
    if listing.max_distance and size > 1:
        assert distances(out).max() <= listing.max_distance
    return start, out


@settings(max_examples=250)
@given(st.data())
def test_any_basis(data):
    listing = draw_listing(data.draw, st.lists(PATTERN, max_size=4), st.integers(0, 6), ORDERS)
    start, out = draw_window(data.draw, listing)
    whole = listing.rows(workers=1)
    assert_array_equal(out, whole[start : start + len(out)])
    members = oracle.brute_force(listing.n, listing.basis)
    assert sorted(tuples(whole + listing.zero_based)) == sorted(members)


@settings(max_examples=400)
@given(st.data())
def test_the_papers_classes_at_any_length(data):
    basis, order = data.draw(st.sampled_from(DIRECT))
    listing = draw_listing(data.draw, st.just(basis), st.integers(1, 127), [order])
    start, out = draw_window(data.draw, listing)
    offsets = range(len(out))[:: -1 - len(out) // 10]
    assert listing.ranks(out[offsets]).tolist() == [start + offset for offset in offsets]
    assert (np.sort(out, axis=1) == np.arange(listing.n) + 1 - listing.zero_based).all()
    assert gp.avoids(out[-1:], listing.basis).all()
