import numpy as np
import pytest
from scan_functions import descents, fails_at_the_identity

import grayperm as gp

LISTING = gp.Listing(8, "231")
SCAN = LISTING.scan()


def nan_once(p):
    return np.where(descents(p) == 7, np.nan, 1.0)


def ragged(p):
    return p[:, 0] if len(p) == 16 else p[:, :2]


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: SCAN.map(lambda p: p[0]), ValueError, "one number for each row.*rowwise"),
        (lambda: SCAN.tally(lambda p: 3), ValueError, "one number for each row.*rowwise"),
        (lambda: LISTING.scan(0, 8).map(lambda p: p[0]), ValueError, "rowwise"),
        (lambda: SCAN.map(lambda p: (p[:, 0], p[:, 1])), TypeError, "its rows or its columns"),
        (lambda: SCAN.map(lambda p: ["a"] * len(p)), TypeError, "numbers or booleans"),
        (lambda: SCAN.map(lambda p: np.ma.masked_equal(p[:, 0], 1)), ValueError, "masked"),
        (lambda: SCAN.map(ragged), ValueError, "for some rows"),
        (lambda: SCAN.tally(ragged), ValueError, "for some rows"),
        (lambda: SCAN.min(ragged), ValueError, "for some rows"),
        (lambda: SCAN.where(descents).count(), TypeError, "must give booleans, not int"),
        (lambda: SCAN.where(lambda p: p > 1).count(), TypeError, r"all\(axis=1\)"),
        (lambda: SCAN.where(None), TypeError, "not None"),
        (lambda: SCAN.where("involutoin"), ValueError, "involution"),
        (lambda: SCAN.tally("decents"), ValueError, "descents"),
        (lambda: SCAN.tally([]), ValueError, "empty"),
        (lambda: SCAN.tally(nan_once), ValueError, r"NaN for the row \(8, 7, 6"),
        (lambda: SCAN.min(nan_once), ValueError, "NaN"),
        (lambda: SCAN.max(nan_once, k=3), ValueError, "NaN"),
        (lambda: SCAN.max(lambda p: p[:, 0] * 1j), TypeError, "no order"),
        (lambda: SCAN.min("descents", k=-1), ValueError, "k must"),
        (lambda: SCAN.reduce("descents"), TypeError, "callable"),
        (lambda: SCAN.map(lambda p: p.sort()), ValueError, "read-only"),
        (lambda: gp.Listing(30, "231").scan().rows(), MemoryError, r"result of rows\(\)"),
        (lambda: gp.Listing(30, "231").scan().ranks(), MemoryError, r"result of ranks\(\)"),
        (lambda: gp.Listing(30, "231").scan().map(descents), MemoryError, r"result of map\(\)"),
        (lambda: gp.Listing(200, "231").scan(dtype="int8"), ValueError, "int8"),
        (lambda: LISTING.scan(workers=0), ValueError, "workers"),
        (lambda: LISTING.scan(executor=2), TypeError, "Executor"),
        (lambda: LISTING.scan("a"), TypeError, "start"),
        (lambda: LISTING.scan(checkpoint=3), TypeError, "checkpoint"),
        (lambda: gp.Scan(LISTING), TypeError, r"Listing.scan\(\)"),
        (lambda: gp.rowwise(3, jit=False), TypeError, "takes a function"),
        (lambda: gp.count(5, "231", only=descents), TypeError, r"scan\(\).where"),
        (lambda: gp.distribution(5, "231", lambda p: -p[:, 0]), ValueError, r"scan\(\).tally"),
        (lambda: gp.distribution(5, "231", lambda p: p[:, 0] / 2), TypeError, r"scan\(\).tally"),
        (lambda: gp.distribution(5, "231", lambda p: p[:, :2]), ValueError, r"scan\(\).tally"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_a_result_that_outgrows_the_memory(monkeypatch):
    monkeypatch.setattr("grayperm._runtime.memory.available", lambda: 10**6)
    with pytest.raises(MemoryError, match=r"result of rows\(\) up to the rank"):
        gp.Listing(30, "231").scan().where(lambda p: p[:, 0] > 0).rows()


@pytest.mark.parametrize("workers", [1, 2])
def test_an_exception_comes_through_with_its_ranks(workers):
    with pytest.raises(KeyError, match="the identity") as raised:
        LISTING.scan(workers=workers).tally(fails_at_the_identity)
    (note,) = raised.value.__notes__
    assert note.startswith("in a scan, at the ranks from")
    assert int(note.split()[-3]) <= LISTING.index(range(1, 9)) <= int(note.split()[-1])


def test_stop_iteration_does_not_end_a_scan():
    with pytest.raises(StopIteration):
        SCAN.tally(lambda p: next(iter(())))


def test_an_exception_after_the_first_match_is_not_seen():
    scan = gp.Listing(12, "231").scan(workers=2)
    assert scan.where(lambda p: fails_at_the_identity(p) == 3).first().rank < 100


def test_distribution_passes_each_row_once():
    seen = []

    def look(p):
        assert (p.dtype, p.flags.c_contiguous) == (np.int64, True)
        seen.extend(map(tuple, p.tolist()))
        return descents(p)

    assert sum(gp.distribution(6, "123 132 231", look)) == 6  # a square matrix
    assert sorted(seen) == sorted(gp.Listing(6, "123 132 231", order="lex"))
