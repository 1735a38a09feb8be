import tracemalloc
from itertools import islice

import numpy as np
import pytest
from cases import pairwise
from numpy.testing import assert_array_equal

import grayperm as gp

DTYPES = ["uint8", "int8", "int16", "uint32", "int64"]


@pytest.mark.usefixtures("both_paths")
def test_every_order_gives_its_rows_as_columns(case):
    avoid, order = case
    listing = gp.Listing(8, avoid, order=order)
    rows, columns = listing.rows(), listing.rows(layout="F")
    assert columns.flags.f_contiguous
    assert not columns.flags.c_contiguous
    assert_array_equal(columns, rows, strict=True)
    assert_array_equal(listing.rows(37, -5, layout="F", workers=3), rows[37:-5])


@pytest.mark.parametrize(
    ("n", "dtype", "rows", "workers"),
    pairwise([12, 15, 16, 17, 33, 127], DTYPES, [1, 31, 32, 33, 4100, 23_456], [1, 3]),
)
@pytest.mark.usefixtures("both_paths")
def test_columns_of_any_width_stay_within_an_unaligned_out(n, dtype, rows, workers):
    listing = gp.Listing(n, "231", zero_based=n % 2 == 0)
    start, size = listing.count // 3, rows * n * np.dtype(dtype).itemsize
    space = np.full(size + 134, 0xA5, np.uint8)
    out = space[67:-67].view(dtype).reshape(n, rows).T
    assert listing.rows(start, start + rows, out=out, workers=workers) is out
    assert_array_equal(out, listing.rows(start, start + rows))
    assert set(space[:67]) == set(space[-67:]) == {0xA5}


@pytest.mark.parametrize(
    ("n", "zero_based", "dtype"),
    [(255, False, None), (256, True, "int32"), (256, False, None), (1000, False, "uint64")],
)
def test_columns_of_long_rows(n, zero_based, dtype):
    listing = gp.Listing(n, "321", zero_based=zero_based, dtype=dtype)
    start = listing.count // 2
    expected = listing.rows(start, start + 700)
    assert_array_equal(listing.rows(start, start + 700, layout="F"), expected, strict=True)


@pytest.mark.parametrize(
    ("n", "avoid", "only"),
    [
        (0, "21", None),
        (1, [], None),
        (5, "12 21", None),
        (11, "1324", "cycles=2"),
        (70, "1324", None),
    ],
)
def test_columns_of_empty_filtered_and_gradual_lists(n, avoid, only):
    listing = gp.Listing(n, avoid, only=only, order="lex")
    assert_array_equal(listing.rows(0, 30_000, layout="F"), listing.rows(0, 30_000), strict=True)


@pytest.mark.parametrize(("avoid", "size"), [("231", None), ("231", 1000), ("1324", 77_777)])
def test_every_chunk_of_columns_is_contiguous_and_its_own(avoid, size):
    listing = gp.Listing(12 if avoid == "231" else 10, avoid)
    chunks = list(listing.chunks(size, 5, layout="F"))
    assert len(chunks) > 2
    assert all(chunk.flags.f_contiguous for chunk in chunks)
    assert len(chunks[0]) == size or len(chunks[0]) % 128 == 64
    assert_array_equal(np.concatenate(chunks), listing.rows(5))


def test_columns_need_no_second_matrix():
    gp.generate(15, "231", layout="F", workers=2)
    tracemalloc.start()
    matrix = gp.generate(15, "231", layout="F", workers=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert matrix.nbytes < peak < 1.1 * matrix.nbytes


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"layout": "f"}, ValueError, "'C', for contiguous rows, or 'F'"),
        ({"layout": None}, TypeError, "layout must be the text"),
        ({"layout": "F", "out": np.empty((14, 4), int)}, ValueError, "out is C-contiguous"),
        ({"out": np.empty((28, 4), int, "F")[:14]}, ValueError, "or F-contiguous"),
    ],
)
def test_bad_layouts(options, error, message):
    with pytest.raises(error, match=message):
        gp.generate(4, "231", **options)


@pytest.mark.parametrize(("n", "avoid"), [(0, []), (7, []), (300, "231")])
def test_iteration_gives_tuples_of_python_ints(n, avoid):
    listing = gp.Listing(n, avoid, dtype="int64")
    first, last = listing.rows(0, 6000).tolist(), listing.rows(-6000).tolist()
    assert list(islice(listing, 6000)) == list(map(tuple, first))
    assert list(islice(reversed(listing), 6000)) == list(map(tuple, last[::-1]))
    assert {type(entry) for entry in next(iter(listing))} <= {int}
