"""Ranges deep in the lists, at the lengths where vector widths and integer types run out."""

import random
import sys
from functools import cache
from math import comb, factorial

import numpy as np
import oracle
import pytest
from cases import CHI, DIRECT, distances, name, tuples
from numpy.testing import assert_array_equal

import grayperm as gp
from grayperm._runtime import native

LENGTHS = [15, 16, 17, 31, 32, 33, 37, 64, 65, 255, 256, 1000]
WINDOW = 1500  # several blocks


@pytest.fixture(autouse=True)
def _deep_recursion():
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(10_000)
    yield
    sys.setrecursionlimit(before)


def starts(count, seed):
    return [0, random.Random(seed).randrange(count - WINDOW), count - WINDOW]


def check_windows(listing, entry):
    for start in starts(listing.count, listing.n):
        rows = listing.rows(start, start + WINDOW)
        for offset in (0, WINDOW - 1) if listing.n < 1000 else (WINDOW - 1,):
            assert tuple(rows[offset].tolist()) == entry(start + offset)
        assert distances(rows).min() >= 2
        assert distances(rows).max() <= (listing.max_distance or listing.n)


@pytest.mark.parametrize("n", LENGTHS)
def test_catalan(n):
    check_windows(gp.Listing(n, "231"), lambda rank: oracle.D_entry(n, rank + 1))


@pytest.mark.parametrize("n", LENGTHS)
def test_paths_and_schroder(n, both_paths):
    for start in starts(oracle.r(n), n):
        rows = gp.schroder.paths(n, start, start + WINDOW)
        assert rows[-1].tolist() == oracle.steps(oracle.S_entry(n, start + WINDOW))
        assert distances(rows).max() <= 4
    check_windows(
        gp.Listing(n, "1243 2143"), lambda rank: oracle.phi(oracle.S_entry(n - 1, rank + 1))
    )


@cache
def ballot(d, k):
    return k * comb(2 * d + k, d) // (2 * d + k)


@pytest.mark.parametrize("order", ["regular", "reflected", "tree"])
@pytest.mark.parametrize("n", LENGTHS)
def test_generating_trees(n, order):
    # The oracle's work grows with the number of sites, so long rows get the classes with fewer.
    for text in ["321 3412 4123", "321", "4231 4132"][: 1 if n == 1000 else 2 if n > 100 else 3]:
        size = ballot if text == "321" else oracle.sizes(CHI[text])
        check_windows(
            gp.Listing(n, text, order=order),
            lambda rank: oracle.tree_entry(n, order, CHI[text], size, rank),  # noqa: B023
        )


def test_ballot_numbers_at_the_greatest_length():
    rank = oracle.c(1000) // 3
    row = gp.Listing(1000, "321").rows(rank - WINDOW, rank + 1)[-1]
    assert tuple(row.tolist()) == oracle.tree_entry(1000, "regular", CHI["321"], ballot, rank)


def test_all_permutations_at_any_length():
    listing = gp.Listing(300, [])
    assert listing.count == factorial(300)
    assert set(distances(listing.rows(10**500, 10**500 + WINDOW))) == {2}


@pytest.mark.parametrize("n", LENGTHS)
@pytest.mark.parametrize("case", DIRECT, ids=name)
@pytest.mark.sampled
def test_blocks_agree_with_single_rows_on_both_paths(case, n):
    """Unranking uses no tables and no vector code."""
    if n == 1000 and not isinstance(case[0], str):
        n = 300  # a χ without structure takes n³ to tabulate
    listing = gp.Listing(n, case[0], order=case[1])
    start = starts(listing.count, n)[1]
    offsets = range(0, WINDOW, 1 + n // 20)
    expected = listing[[start + offset for offset in offsets]]
    before = native.instruction_set()
    try:
        for wanted in (False, True):
            native.use_vectors(wanted)
            for dtype in (listing.dtype, np.int32, np.int64):
                rows = listing.rows(start, start + WINDOW, out=np.empty((WINDOW, n), dtype))
                assert_array_equal(rows[offsets], expected)
    finally:
        native.use_vectors(before != "portable")
    assert listing.ranks(expected[::10]).tolist() == [start + offset for offset in offsets[::10]]


@pytest.mark.parametrize(
    ("n", "zero_based", "dtype"), [(255, False, "u1"), (256, True, "u1"), (256, False, "u2")]
)
def test_default_dtype_at_its_limit(n, zero_based, dtype):
    rows = gp.Listing(n, "312", zero_based=zero_based).rows(0, 600)
    assert rows.dtype == dtype
    assert {tuple(sorted(row)) for row in tuples(rows)} == {
        tuple(range(1 - zero_based, n + 1 - zero_based))
    }


@pytest.mark.parametrize("workers", [1, 2, 3, 7, -1])
def test_ranges_are_slices_and_stay_inside_out(case, workers, both_paths):
    listing = gp.Listing(9, case[0], order=case[1])
    whole, rng = listing.rows(workers=1), random.Random(workers)
    for size in (0, 1, 2, 3, 5, 17, 700, len(whole) // 2):
        start, pad = rng.randrange(len(whole) - size), 64 + rng.randrange(64)
        memory = np.full(2 * pad + size * 9, 0xAB, np.uint8)
        out = memory[pad:-pad].reshape(size, 9)
        listing.rows(start, start + size, out=out, workers=workers)
        assert_array_equal(out, whole[start : start + size])
        assert {*memory[:pad], *memory[-pad:]} == {0xAB}


@pytest.mark.parametrize(("n", "dtype"), [(13, "u1"), (16, "u1"), (23, "i2"), (300, "i8")])
@pytest.mark.parametrize("case", DIRECT[:6], ids=name)
def test_large_outputs_bypass_the_cache_and_stay_inside_out(case, n, dtype):
    listing = gp.Listing(n, case[0], order=case[1], dtype=dtype)
    row_bytes = n * listing.dtype.itemsize
    size = min(listing.count - 11, 9_500_000 // row_bytes)
    expected = np.concatenate(list(listing.chunks(5000 // n, 11, 11 + size)))
    for pad, workers in [(64, 1), (77, 1), (112, 3)]:
        memory = np.full(2 * pad + size * row_bytes, 0xAB, np.uint8)
        out = memory[pad:-pad].view(dtype).reshape(size, n)
        listing.rows(11, 11 + size, out=out, workers=workers)
        assert np.array_equal(out, expected)
        assert {*memory[:pad], *memory[-pad:]} == {0xAB}


def test_out_may_be_a_memmap(tmp_path):
    out = np.memmap(tmp_path / "rows", np.int16, "w+", shape=(oracle.c(9), 9))
    assert gp.generate(9, "231", out=out) is out
    out.flush()
    assert tuples(np.fromfile(tmp_path / "rows", np.int16).reshape(-1, 9)) == oracle.D(9)


@pytest.mark.slow
@pytest.mark.parametrize("workers", [1, 2])
def test_a_matrix_past_four_gibibytes(workers):
    size = 2**32 // 18 + 1_000_000
    rows = gp.Listing(18, "231").rows(0, size, workers=workers)
    assert rows.nbytes > 2**32
    for rank in (2**31 // 18, 2**32 // 18, 2**32 // 18 + 1, size - 1):
        assert tuple(rows[rank].tolist()) == oracle.D_entry(18, rank + 1)
    assert distances(rows[-2_000_000:]).max() <= 4
