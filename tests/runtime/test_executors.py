import multiprocessing
import os
import signal
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import pytest
import scan_functions
from numpy.testing import assert_array_equal
from scan_functions import CALLS, descents, first_entry, weight

import grayperm as gp

LISTING = gp.Listing(9, "1342")


@pytest.fixture(scope="module")
def pool():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        yield pool


def assert_all_calls_agree(executor):
    for call in CALLS.values():
        assert call(LISTING.scan(executor=executor)) == call(LISTING.scan())
    assert_array_equal(LISTING.scan(executor=executor).map(weight), LISTING.scan().map(weight))


def test_spawned_processes(pool):
    assert_all_calls_agree(pool)
    assert LISTING.scan(executor=pool).tally(first_entry) == LISTING.scan().tally(first_entry)
    deep = gp.Listing(60, gp.Succession(lambda i, k: i + 1)).scan
    assert deep(10**30, 10**30 + 999, executor=pool).max(descents).rank > 10**30 - 1


def test_threads():
    with ThreadPoolExecutor(2) as threads:
        assert_all_calls_agree(threads)


def test_the_first_row_of_a_list_without_a_count(pool):
    listing = gp.Listing(40, "1324")
    inversions = gp.statistic(listing.rows(0, 100_000), "inversions")
    found = listing.scan(executor=pool).where(f"inversions={inversions.min()}").first()
    assert found.rank == inversions.argmin()


def test_errors_leave_a_pool_usable(pool):
    scan = LISTING.scan(executor=pool)
    with pytest.raises(TypeError, match=r"cannot be pickled for the executor.*top of a module"):
        scan.tally(lambda p: p[:, 0])
    with pytest.raises(KeyError, match="the identity") as raised:
        scan.tally(scan_functions.fails_at_the_identity)
    assert "at the ranks" in raised.value.__notes__[0]
    assert "fails_at_the_identity" in raised.value.__notes__[1]
    with pytest.raises(RuntimeError, match="no way back"):
        scan.tally(scan_functions.raises_the_unpicklable)
    assert scan.reduce(len, lambda a, b: a + b) == LISTING.count


def test_a_checkpoint_with_an_executor(pool, tmp_path):
    scan = LISTING.scan(executor=pool, checkpoint=tmp_path / "at")
    function = partial(scan_functions.fails_until_mended, str(tmp_path / "mended"))
    with pytest.raises(KeyError):
        scan.tally(function)
    assert (tmp_path / "at").exists()
    (tmp_path / "mended").touch()
    assert scan.tally(function) == LISTING.scan().tally(descents)


@pytest.mark.sampled
def test_a_cluster_that_loses_a_worker(client, tmp_path):
    listing, executor = gp.Listing(13, "231"), client.get_executor()
    test = lambda p: p[:, 0] < p[:, -1]  # noqa: E731
    assert listing.scan(executor=executor).where(test).count() == listing.scan().where(test).count()
    with ThreadPoolExecutor(1) as caller:
        function = partial(scan_functions.hangs_once, tmp_path)
        result = caller.submit(listing.scan(executor=executor).tally, function)
        deadline = time.monotonic() + 120
        while not (tmp_path / "pid").exists() and time.monotonic() < deadline:
            time.sleep(0.02)
        time.sleep(0.1)  # in case both workers came to the place at once
        victim = int((tmp_path / "pid").read_text())
        assert victim in client.run(os.getpid).values()
        os.kill(victim, getattr(signal, "SIGKILL", signal.SIGTERM))
        assert list(result.result(120).values()) == gp.distribution(13, "231", "descents")
