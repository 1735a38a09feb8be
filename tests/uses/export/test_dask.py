import os
import pickle
import signal
import sys
import time
from math import comb

import numpy as np
import processes
import pytest
from manual import ROOT, examples
from numpy.testing import assert_array_equal

import grayperm as gp

N = 15
NARAYANA = [comb(N, k) * comb(N, k + 1) // N for k in range(N)]


@pytest.fixture
def da():
    return pytest.importorskip("dask.array")


def descents(da, rows):
    return da.bincount((rows[:, :-1] > rows[:, 1:]).sum(axis=1), minlength=N)


def test_every_order(case, da):
    listing = gp.Listing(8, case[0], order=case[1], dtype="int16", zero_based=True)
    array = listing.to_dask(300, 7, -3)
    assert array.chunks[0][0] == 300
    assert_array_equal(array.compute(), listing.rows(7, -3), strict=True)


def test_odd_shapes_and_huge_ranks(da):
    assert gp.Listing(0, "231").to_dask().compute().shape == (1, 0)
    assert gp.Listing(5, "231").to_dask(start=50).compute().shape == (0, 5)
    listing, start = gp.Listing(300, "321"), 10**100
    assert_array_equal(listing.to_dask(7, start, start + 20), listing.rows(start, start + 20))


def test_the_graph_holds_only_the_description(da):
    array = gp.Listing(20, "231").to_dask()
    assert array.nbytes > 10**11
    assert len(pickle.dumps(array)) < 200_000
    assert (
        array.name == gp.Listing(20, "231").to_dask().name != gp.Listing(20, "132").to_dask().name
    )
    assert array[-1].compute().tolist() == list(range(1, 21))


def test_an_unusable_graph_is_refused(da):
    with pytest.raises(ValueError, match="start and stop, or raise chunk_rows"):
        gp.Listing(30, "231").to_dask()
    with pytest.raises(ValueError, match="lower it"):
        gp.Listing(30, "231").to_dask(10**14)
    with pytest.raises(ValueError, match="chunk_rows must be at least 1"):
        gp.Listing(5, "231").to_dask(0)


def test_narayana_numbers_on_a_cluster(client, da):
    rows = gp.Listing(N, "231").to_dask(500_000)
    assert client.compute(descents(da, rows)).result(120).tolist() == NARAYANA


def test_the_script_in_the_docs(client):
    (script,) = examples(ROOT / "docs/high-n.md", "python")
    assert processes.run(script, client.scheduler.address, N) == " ".join(map(str, NARAYANA))


def test_a_lambda_reaches_the_workers(client):
    listing = gp.Listing(9, gp.Succession(lambda i, k: i + 1))
    assert_array_equal(client.compute(listing.to_dask(1000)).result(120), listing.rows())


def test_narayana_numbers_when_a_worker_is_killed(client, da, tmp_path):
    def report_and_wait(block, block_id=None):
        """Hold the middle block on its worker the first time, so that the kill falls mid-job."""
        if block_id[0] == 10 and not (tmp_path / "pid").exists():
            (tmp_path / "new").write_text(str(os.getpid()))
            (tmp_path / "new").rename(tmp_path / "pid")
            time.sleep(200)
        return block

    rows = gp.Listing(N, "231").to_dask(500_000)
    result = client.compute(descents(da, rows.map_blocks(report_and_wait, meta=np.uint8([[]]))))
    deadline = time.monotonic() + 120
    while not (tmp_path / "pid").exists() and time.monotonic() < deadline:
        time.sleep(0.02)
    victim = int((tmp_path / "pid").read_text())
    assert victim in client.run(os.getpid).values()
    os.kill(victim, getattr(signal, "SIGKILL", signal.SIGTERM))
    assert result.result(120).tolist() == NARAYANA


def test_a_missing_extra_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "dask.array", None)
    with pytest.raises(ImportError, match=r'pip install ".\[dask\]"'):
        gp.Listing(5, "231").to_dask()
