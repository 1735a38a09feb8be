"""A Listing as a sequence: ranks, slices, chunks and iteration."""

import random
import sys
from itertools import islice, permutations

import numpy as np
import oracle
import pytest
from cases import DIRECT, name, tuples
from numpy.testing import assert_array_equal

import grayperm as gp


@pytest.fixture
def listing(case):
    return gp.Listing(7, case[0], order=case[1])


@pytest.mark.parametrize("n", [0, 1, 2, 3, 7])
def test_every_way_of_reading_agrees(case, n):
    listing = gp.Listing(n, case[0], order=case[1], dtype=np.int32, zero_based=True)
    rows = listing.rows()
    count = len(rows)
    assert (len(listing), listing.count, listing.shape) == (count, count, (count, n))
    assert list(listing) == tuples(rows)
    assert list(reversed(listing)) == tuples(rows[::-1])
    for other in (np.asarray(listing), listing[:], listing[range(count)], listing[::-1][::-1]):
        assert other.dtype == np.int32
        assert_array_equal(other, rows)
    assert_array_equal(np.concatenate(list(listing.chunks(5))), rows)
    assert_array_equal(listing[-1], rows[-1])
    assert listing.ranks(rows).tolist() == listing.ranks(rows + 1).tolist() == list(range(count))
    assert listing.index(rows[-1]) == count - 1
    assert rows[0] in listing
    assert listing.sample(rng=0) in listing
    assert len(listing.changes()[0]) == count - 1


def test_slices_and_ranges_behave_as_on_a_range(listing):
    rows, rng = listing.rows(), random.Random(0)
    bounds = [None, 0, 1, -1, 200, -200, len(rows), -len(rows) - 1, 10**30, -(10**30)]
    for _ in range(60):
        start, stop = rng.choices(bounds, k=2)
        step = rng.choice([None, 1, 2, -1, -3, 101, -101, 10**30, -(10**30)])
        assert_array_equal(listing[start:stop:step], rows[start:stop:step])
        assert_array_equal(listing.rows(start, stop), rows[start:stop])
        chunks = list(listing.chunks(97, start, stop))
        assert_array_equal(np.concatenate([rows[:0], *chunks]), rows[start:stop])
        assert all(len(chunk) == 97 for chunk in chunks[:-1])
        assert all(map(len, chunks))


def test_lists_of_ranks(listing):
    rows = listing.rows()
    for ranks in ([], [5], [-1, 0, 7, 7], np.array([[3, 1], [-4, 1]], np.int8), np.uint64([9, 2])):
        assert_array_equal(listing[ranks], rows[ranks])


def test_membership_is_exact(listing):
    members = set(listing)
    for perm in islice(permutations(range(1, 8)), 0, None, 13):
        assert (perm in listing) == (perm in members)
    for wrong in [(1, 2, 3), (1,) * 7, (), range(2, 9), "no"]:
        assert wrong not in listing


@pytest.mark.parametrize(
    ("key", "error", "message"),
    [
        (14, IndexError, "14"),
        (-15, IndexError, "-15"),
        ([0, 2**70], IndexError, str(2**70)),
        ([-1, 2**63], IndexError, str(2**63)),
        (1.0, TypeError, "1.0"),
        (True, TypeError, "True"),
        ("1", TypeError, "'1'"),
        ((1, 2), TypeError, r"\(1, 2\)"),
        ([0.5], TypeError, "0.5"),
        (np.ones(14, bool), TypeError, "bool"),
        (slice(0, 3, 0), ValueError, "step"),
        (slice(0.5, 3), TypeError, "0.5"),
    ],
    ids=repr,
)
def test_wrong_keys(key, error, message):
    with pytest.raises(error, match=message):
        gp.Listing(4, "231")[key]


@pytest.mark.parametrize("order", ["catalan", "reflected", "jump"])
def test_non_members_are_named(order):
    listing = gp.Listing(4, "231", order=order)
    with pytest.raises(ValueError, match=r"\(3, 1, 4, 2\) is not in"):
        listing.index((3, 1, 4, 2))
    with pytest.raises(ValueError, match=r"row 1, \(3, 1, 4, 2\), is not in"):
        listing.ranks([(1, 2, 3, 4), (3, 1, 4, 2), (1, 2, 3, 4)])
    with pytest.raises(ValueError, match="length 3"):
        listing.index((1, 2, 3))
    with pytest.raises(ValueError, match="not a permutation"):
        listing.index((1, 2, 2, 3))
    with pytest.raises(ValueError, match="size must be at least 1"):
        listing.chunks(0)


@pytest.mark.parametrize("n", [20, 35, 36, 37, 38, 100])
@pytest.mark.parametrize("case", DIRECT, ids=name)
def test_ranks_of_any_size_come_back_exactly(case, n):
    listing, rng = gp.Listing(n, case[0], order=case[1]), random.Random(n)
    count = listing.count
    ranks = [0, count - 1, *(rng.randrange(count) for _ in range(40))]
    ranks += [rank for rank in (2**63 - 1, 2**63, 2**64 - 1, 2**64) if rank < count]
    rows = listing[ranks]
    assert listing.ranks(rows).tolist() == ranks
    assert_array_equal(listing[[rank - count for rank in ranks]], rows)
    for rank, row in zip(ranks[-5:], rows[-5:], strict=True):
        assert type(listing.index(row)) is int
        assert_array_equal(listing[rank], row)
        assert_array_equal(listing.rows(rank - 3, rank + 1)[-1], row)
    assert listing[:: count // 4].shape in [(4, n), (5, n)]


def test_a_large_batch_uses_threads_and_keeps_its_order():
    listing = gp.Listing(12, "132")
    ranks = np.random.default_rng(0).integers(len(listing), size=100_000)
    assert_array_equal(listing[ranks], listing.rows()[ranks])
    assert_array_equal(listing.ranks(listing[ranks]), ranks)


def test_len_overflows_where_a_ranges_does():
    listing = gp.Listing(40, "231")
    assert listing.count == oracle.c(40) > sys.maxsize
    assert listing
    assert next(reversed(listing)) == tuple(range(1, 41))
    with pytest.raises(OverflowError, match="count"):
        len(listing)


def test_a_listing_is_immutable_and_compares_by_its_rows():
    listing = gp.Listing(5, "231")
    for attribute in ("n", "order", "anything"):
        with pytest.raises(AttributeError):
            setattr(listing, attribute, 1)
    assert eval(repr(listing), vars(gp)) == listing
    assert len({listing, gp.Listing(5, (1, 2, 0)), gp.Listing(5, "231", order="jump")}) == 2


@pytest.mark.parametrize("keep", [lambda chunk: chunk, lambda chunk: chunk[1:].T, memoryview])
def test_whatever_is_kept_of_a_chunk_stays_valid(keep):
    listing = gp.Listing(9, "231", dtype="int64")
    kept = [keep(chunk) for index, chunk in enumerate(listing.chunks(100)) if index % 5 == 0]
    for index, part in enumerate(kept):
        assert_array_equal(part, keep(listing.rows(500 * index, 500 * index + 100)), strict=True)


def test_a_loop_over_chunks_reuses_their_memory():
    """Whatever malloc does with freed blocks, which the ballast takes away here."""
    addresses, ballast = set(), []
    for chunk in gp.Listing(9, "231").chunks(200):
        addresses.add(chunk.ctypes.data)
        ballast.append(np.empty((200, 9), np.uint8))
    assert len(addresses) == 2
