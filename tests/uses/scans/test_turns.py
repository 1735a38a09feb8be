"""Functions that cannot run in two threads at once, and results that must be copied."""

from concurrent.futures import CancelledError, ThreadPoolExecutor
from threading import Event, Timer

import numpy as np
import processes
import pytest

import grayperm as gp

LISTING = gp.Listing(12, "231")


@pytest.mark.parametrize("workers", [1, 4])
def test_a_result_in_the_users_buffer_is_copied(workers):
    buffer, scan = np.empty(12, np.int64), LISTING.scan(workers=workers)
    expected = LISTING.rows().sum(axis=0).tolist()
    assert scan.reduce(lambda p: p.sum(0, out=buffer)).tolist() == expected
    pairs = scan.reduce(lambda p: (p.sum(0, out=buffer), 1), lambda a, b: (a[0] + b[0], 1))
    assert pairs[0].tolist() == expected


def test_tuples_are_not_joined_in_silence():
    with pytest.warns(UserWarning, match="end to end") as caught:
        LISTING.scan().reduce(lambda p: (len(p), p.sum()))
    assert len(caught) == 1


@pytest.mark.slow
def test_parallel_numba_code_takes_turns():
    pytest.importorskip("numba")
    code = """
        os.environ["NUMBA_THREADING_LAYER"] = "workqueue"
        import numba

        @numba.njit(parallel=True, nogil=True)
        def firsts(p):
            out = np.empty(len(p), np.int64)
            for i in numba.prange(len(p)):
                out[i] = p[i, 0]
            return out

        print(gp.Listing(14, "231").scan(workers=4).where(lambda p: firsts(p) == 1).count())
        print(gp.distribution(14, "231", firsts, workers=4)[1])
    """
    assert processes.run(code) == "742900\n742900"


def test_a_shutdown_that_cancels_every_task_ends_the_scan():
    pool, busy = ThreadPoolExecutor(1), Event()
    pool.submit(busy.wait, 30)
    Timer(0.3, lambda: pool.shutdown(wait=False, cancel_futures=True)).start()
    with pytest.raises(CancelledError):
        LISTING.scan(executor=pool).tally("peaks")
    busy.set()
