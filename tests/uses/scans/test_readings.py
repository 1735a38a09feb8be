"""A function is known by its code and by the values that it reads."""

import functools
import os
import types
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from scan_functions import Interrupting

import grayperm as gp
from grayperm._uses.scans.readings import Readings

LISTING = gp.Listing(11, "231")
K = 1


def starts_with_k(p):
    return p[0] == K


def test_rowwise_sees_the_present_values(monkeypatch):
    numba = pytest.importorskip("numba")
    scan, helper = gp.Listing(8, "231").scan(), numba.njit(starts_with_k)
    direct, through = gp.rowwise(starts_with_k), gp.rowwise(lambda p: helper(p))
    for k, count in [(1, 429), (2, 132), (3, 84)]:
        monkeypatch.setitem(globals(), "K", k)
        assert scan.where(direct).count() == scan.where(through).count() == count
        assert direct((3, 1, 2)) == (k == 3)
    prices = np.arange(9)
    price = gp.rowwise(lambda p: prices[p[0]])
    assert scan.max(price).value == 8
    prices[1] = 50
    assert scan.max(price).value == 50


def starts_with(p, wanted):
    return p[0] == wanted[0]


def test_a_worker_reads_args_afresh():
    pytest.importorskip("numba")
    test = gp.rowwise(starts_with, args=(wanted := np.array([1]),))
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        scan = gp.Listing(8, "231").scan(executor=pool).where(test)
        assert scan.count() == 429
        wanted[0] = 3
        assert scan.count() == 84


def test_helpers_are_checked_and_options_kept():
    numba = pytest.importorskip("numba")
    module = types.ModuleType("helpers")
    module.past_the_end = numba.njit(lambda p: p[len(p)])
    with pytest.raises(IndexError):
        gp.rowwise(lambda p: module.past_the_end(p))((2, 1))
    assert gp.rowwise(numba.njit(error_model="numpy")(lambda p: 1 / (p[0] - 2)))((2, 1)) == np.inf


class Threshold:
    def __init__(self, k):
        self.k = k

    def __call__(self, p):
        return p[:, 0] > self.k


@pytest.mark.parametrize(
    "make",
    [
        lambda k: lambda p: p[:, 0] > k,
        lambda k: lambda p, k=k: p[:, 0] > k,
        lambda k: eval(f"lambda p: p[:, 0] > {k}"),
        lambda k: eval("lambda p: p[:, 0] > k", {"k": k}),
        lambda k: eval("lambda p: p[:, 0] > o.k", {"o": types.SimpleNamespace(k=k)}),
        lambda k: eval("lambda p: p[:, 0] > d['k'][0]", {"d": {"k": np.array([k])}}),
        lambda k: functools.partial(np.greater, k),
        lambda k: Threshold(k).__call__,
        lambda k: gp.rowwise(starts_with, args=([k],), jit=False),
        Threshold,
    ],
    ids=range(10),
)
def test_an_edit_changes_the_readings(make):
    first = Readings((make(3),)).steady
    assert Readings((make(3),)).changed_since(first) is None
    assert Readings((make(4),)).changed_since(first)


def test_a_change_in_one_row_starts_the_scan_again(tmp_path, monkeypatch):
    monkeypatch.setattr("grayperm._uses.scans.running.PROBE_SECONDS", 0)
    scan = LISTING.scan(checkpoint=tmp_path / "c", workers=1)
    row = LISTING[-1]
    test = lambda p: (p == row).all(axis=1)  # noqa: E731
    gate = Interrupting(lambda p: p[:, 0] > 0, every=45)
    with pytest.raises(KeyboardInterrupt):
        scan.where(gate).where(test).count()
    row, gate.every = LISTING[1500], 10**9
    with pytest.warns(UserWarning, match="starts again.*the value of row"):
        assert scan.where(gate).where(test).count() == 1


@pytest.mark.parametrize("call", ["count", "tally"])
def test_witnesses_catch_a_change_that_no_reading_shows(call, tmp_path, monkeypatch):
    monkeypatch.setattr("grayperm._uses.scans.running.PROBE_SECONDS", 0)

    def test(p):
        return gp.statistic(p, "inversions") >= int(os.environ["K"])

    def run(every):
        scan = LISTING.scan(checkpoint=tmp_path / "c", workers=1)
        scan = scan.where(Interrupting(lambda p: p[:, 0] > 0, every))
        return scan.where(test).count() if call == "count" else scan.tally(test)

    monkeypatch.setenv("K", "5")
    with pytest.raises(KeyboardInterrupt):
        run(45)
    monkeypatch.setenv("K", "20")
    with pytest.raises(ValueError, match="gave other values"):
        run(10**9)


@pytest.mark.parametrize("is_hidden", [False, True])
def test_a_folder_mixes_no_two_functions(is_hidden, tmp_path, monkeypatch):
    parquet, k = pytest.importorskip("pyarrow.parquet"), 3
    listing, path = gp.Listing(11, "231", order="lex"), tmp_path / "t.parquet"

    def test(p):
        if os.environ["K"] == "3" and p[0, 0] > 6:
            raise KeyboardInterrupt
        return p[:, 0] == (int(os.environ["K"]) if is_hidden else k)

    monkeypatch.setenv("K", "3")
    with pytest.raises(KeyboardInterrupt):
        listing.scan(workers=1).where(test).save(path, part_rows=5000)
    monkeypatch.setenv("K", "4")
    k += not is_hidden
    listing.scan().where(test).save(path, part_rows=5000)
    assert parquet.read_table(path)["p1"].to_pylist() == [4] * gp.count(11, "231", only="p1=4")


def test_a_scan_outlives_a_refused_save(tmp_path, monkeypatch):
    refusals, replace = [PermissionError(13, "in use")] * 2, os.replace

    def refusing(*paths):
        if refusals:
            raise refusals.pop()
        replace(*paths)

    monkeypatch.setattr("grayperm._uses.scans.running.SAVE_SECONDS", 0)
    monkeypatch.setattr(os, "replace", refusing)
    assert LISTING.scan(checkpoint=tmp_path / "c").tally("peaks") == LISTING.scan().tally("peaks")
    assert (refusals, os.listdir(tmp_path)) == ([], [])
