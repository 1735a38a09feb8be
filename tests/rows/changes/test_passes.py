"""The steps of a listing, against a plain comparison of its rows."""

from itertools import islice

import numpy as np
import pytest
from cases import DIRECT, distances, name, pairwise
from numpy.testing import assert_array_equal

import grayperm as gp
from grayperm._rows.changes import passes


def padded(rows, width):
    """Each changed position once, in rising order, and then the last again."""
    changed = rows[1:] != rows[:-1]
    positions = np.argsort(~changed, axis=1, kind="stable")
    last = np.minimum(np.arange(width), changed.sum(axis=1, keepdims=True) - 1)
    positions = np.take_along_axis(positions, last, axis=1)
    return positions, np.take_along_axis(rows[1:], positions, axis=1)


def check_changes(listing, start, stop, **options):
    rows = listing.rows(start, stop)
    positions, values = listing.changes(start, stop, **options)
    expected = padded(rows, listing.max_distance or distances(rows).max())
    assert (positions.dtype, values.dtype) == (np.int16, listing.dtype)
    assert_array_equal(positions, expected[0])
    assert_array_equal(values, expected[1])


def check_chunks(listing, size, start, stop):
    rows, at = listing.rows(start, stop), 0
    for row, offsets, positions, values in list(listing.change_chunks(size, start, stop)):
        steps = len(offsets) - 1
        assert 0 < steps <= (size or steps)
        before, after = rows[at : at + steps], rows[at + 1 : at + steps + 1]
        assert_array_equal(row, before[0], strict=True)
        assert_array_equal(offsets, np.cumsum([0, *(before != after).sum(axis=1)]))
        assert_array_equal(positions, np.nonzero(before != after)[1].astype(np.int16), strict=True)
        assert_array_equal(values, after[before != after], strict=True)
        at += steps
    assert at == len(rows) - 1


def middle(listing, rows):
    return listing.count // 3, listing.count // 3 + rows


@pytest.mark.parametrize("zero_based", [False, True])
@pytest.mark.sampled
def test_every_order_and_symmetry(case, zero_based, both_paths):
    listing = gp.Listing(8, case[0], order=case[1], zero_based=zero_based)
    check_changes(listing, 3, -2)
    check_changes(listing, 0, None)
    for size in None, 7:
        check_chunks(listing, size, 0, 3000 if size else None)


@pytest.mark.parametrize(
    ("case", "n", "dtype"),
    pairwise(DIRECT, [17, 64, 65, 130, 300], [None, "int16", "uint32", "int64"]),
    ids=lambda value: name(value) if isinstance(value, tuple) else None,
)
@pytest.mark.sampled
def test_long_rows_in_every_dtype(case, n, dtype, both_paths):
    listing = gp.Listing(n, case[0], order=case[1], dtype=dtype)
    check_changes(listing, *middle(listing, 9000))
    check_chunks(listing, 1234, *middle(listing, 9000))
    check_chunks(listing, None, 0, 2000)
    check_chunks(listing, 500, -2000, None)


@pytest.mark.parametrize(("avoid", "order"), [("213", None), ([], None), ("321", "reflected")])
def test_rows_of_a_thousand_entries(avoid, order):
    listing = gp.Listing(1000, avoid, order=order)
    for start, stop in middle(listing, 6000), (0, 6000):
        check_changes(listing, start, stop)
        check_chunks(listing, None, start, stop)


@pytest.mark.parametrize(
    ("n", "avoid", "order", "only"),
    [
        (30, "1324", None, None),
        (70, "2413 3142", None, None),
        (20, "132 231", "jump", None),
        (12, "231", "lex", "involution"),
        (11, [], "lex", "simple"),
    ],
)
def test_lists_that_have_no_tables(n, avoid, order, only):
    listing = gp.Listing(n, avoid, order=order, only=only)
    check_changes(listing, 5, 900)
    check_chunks(listing, 100, 5, 900)


@pytest.mark.parametrize("workers", [1, 2, 5])
def test_threads_give_the_same_matrices(case, workers, monkeypatch):
    monkeypatch.setattr(passes, "_STEPS_PER_THREAD", 50)
    check_changes(gp.Listing(9, case[0], order=case[1]), 1, 20_000, workers=workers)


@pytest.mark.parametrize(("n", "start", "stop"), [(0, 0, None), (1, 0, None), (6, 5, 5), (6, 5, 6)])
def test_a_range_without_steps(n, start, stop):
    listing = gp.Listing(n, "213")
    assert [matrix.shape for matrix in listing.changes(start, stop)] == [(0, 4)] * 2
    assert not list(listing.change_chunks(None, start, stop))


def test_the_steps_of_an_endless_listing_stream():
    listing = gp.Listing(50, "1324")
    chunks = list(islice(listing.change_chunks(10), 3))
    assert_array_equal([chunk.row for chunk in chunks], listing.rows(0, 30)[::10])


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda listing: listing.change_chunks(0), ValueError, "size"),
        (lambda listing: listing.change_chunks(2.5), TypeError, "size"),
        (lambda listing: listing.change_chunks(None, "1"), TypeError, "start"),
        (lambda listing: listing.changes(workers=0), ValueError, "workers"),
        (lambda listing: listing.changes(), MemoryError, "the changes of"),
        (lambda listing: next(listing.change_chunks(10**15)), MemoryError, "the changes of"),
    ],
)
def test_refusals(call, error, message):
    with pytest.raises(error, match=message):
        call(gp.Listing(40, "231"))
