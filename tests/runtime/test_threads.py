"""Signals, forks, threads and memory."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import processes
import pytest
from numpy.testing import assert_array_equal
from plans import asking_for, plans_run
from processes import SANITIZED, measures_memory, posix_only

import grayperm as gp
from grayperm._planner.methods.slot_ranks import SlotRanked
from grayperm._rows.constructions.incremental import IncrementalList
from grayperm._runtime import caches, costs
from grayperm._trees.rules.listing.derived import Derived

LONG_CALLS = [
    "while True: gp.generate(16, '231', workers=1)",
    "while True: gp.generate(16, '321', workers=3)",
    "gp.count(27, '1324', workers=1)",
    "gp.count(27, '1324', workers=4)",
    "gp.Listing(36, '2413').rows(10**20, 10**20 + 5)",
    "gp.Listing(27, '1324').sample()",
    "gp.Listing(36, '2413').index(range(36, 0, -1))",
    "gp.Listing(64, '1234 2143 3412', order='tree').rows(0, 10**7)",
    "gp.Listing(1000, '231').sample(10**5)",
    "gp.Listing(1000, '321')[np.arange(10**5) * 10**13]",
    "gp.avoids(np.tile(gp.Listing(1000, '4321 4312').sample(rng=0), (10**5, 1)), '2 6 5 4 1 3')",
    "for _ in gp.Listing(30, '231').chunks(): pass",
    "gp.distribution(21, '231', 'cycles', workers=2)",
    "gp.count(30, '4231', only='involution')",
    "gp.count(19, '1324', only='derangement')",
    "gp.sample(200, [], 10**6, only='simple')",
    "gp.search(40, [], lambda p: p[:, -1] > 0, workers=3).count()",
    "gp.minimize(40, [], lambda p: np.full(len(p), p.shape[1] // 40))",
    "gp.estimate(400, '12453', workers=3)",
    "gp.count(23, [], only='1324=1')",
    "gp.heatmap(150, '231')",
    "gp.occurrences(np.random.default_rng(0).permutation(3000), '2413')",
]


@posix_only
@pytest.mark.parametrize("call", LONG_CALLS)
@pytest.mark.sampled
def test_ctrl_c_stops_a_call_and_its_threads(call):
    """The bound is loose, to hold on a busy machine: bench/ measures the delay."""
    output = processes.run(f"""
        alarm = threading.Timer(0.45, os.kill, (os.getpid(), signal.SIGINT))
        began = time.monotonic()
        alarm.start()
        try:
            {call}
        except KeyboardInterrupt:
            alarm.join()
            time.sleep(0.05)  # join returns just before the timer's own thread ends
            print(time.monotonic() - began < 10, started_threads(), gp.count(9, "1324"))
    """)
    assert output == "True 0 94776"


@posix_only
@pytest.mark.skipif(SANITIZED, reason="a fork can inherit AddressSanitizer's allocator locked")
def test_a_forked_child_works():
    output = processes.run("""
        listings = [gp.Listing(13, "231"), gp.Listing(10, "1324")]
        expected = [listing.rows(workers=2) for listing in listings]
        def keep_busy():
            while True:
                listings[0].rows(workers=2), listings[1].rows(0, 1000)
        threading.Thread(target=keep_busy, daemon=True).start()
        for _ in range(5):
            if (child := os.fork()) == 0:
                rows = [listing.rows(workers=2) for listing in listings]
                same = all(map(np.array_equal, rows, expected))
                os._exit(7 if same and gp.count(10, "2413", workers=2) == 555662 else 1)
            print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
        os._exit(0)
    """)
    assert output.split() == ["7"] * 5


@posix_only
@pytest.mark.skipif(SANITIZED, reason="a fork can inherit AddressSanitizer's allocator locked")
def test_a_fork_during_a_first_count():
    output = processes.run("""
        listing = gp.Listing(1000, "321")
        threading.Thread(target=lambda: listing.count).start()
        time.sleep(0.01)
        if (child := os.fork()) == 0:
            signal.alarm(60)
            os._exit(gp.count(5, "321"))
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
    """)
    assert output == "42"


@pytest.mark.sampled
def test_threads_share_one_listing(case):
    whole = gp.generate(9, case[0], order=case[1])
    caches.forget()
    listing = gp.Listing(9, case[0], order=case[1])

    def use(seed):
        rng = np.random.default_rng(seed)
        start, stop = sorted(rng.integers(len(whole), size=2))
        assert_array_equal(listing.rows(start, stop, workers=1 + seed % 2), whole[start:stop])
        assert listing.index(whole[stop]) == stop
        assert_array_equal(next(listing.chunks(50, start)), whole[start : start + 50])
        assert listing.count == len(whole)

    with ThreadPoolExecutor(12) as pool:
        list(pool.map(use, range(48)))


@pytest.mark.parametrize(
    ("n", "avoid", "order"), [(14, "1234", None), (13, "2-41-3 3-14-2", None), (13, "2413", "lex")]
)
def test_threads_share_a_listing_that_adopts_a_rule_meanwhile(n, avoid, order, monkeypatch):
    monkeypatch.setattr(costs, "SECTION", 1e6)
    with asking_for("rule"):
        model = gp.Listing(n, avoid, order=order)
        model._rows.construction.make_direct()
    caches.forget()
    listing = gp.Listing(n, avoid, order=order)
    listing.rows(0, 10)
    assert isinstance(listing._rows.construction.current, IncrementalList)

    def use(seed):
        start = model.count * (seed % 8 == 7) * seed // 64 + 1000 * seed
        rows = listing.rows(start, start + 20_000, workers=1 + seed % 2)
        assert_array_equal(rows, model.rows(start, start + 20_000))
        assert listing.index(rows[-1]) == start + 19_999
        assert seed % 5 or listing.count == model.count

    with ThreadPoolExecutor(12) as pool:
        list(pool.map(use, range(48)))
    assert isinstance(listing._rows.construction.current, Derived | SlotRanked)


def test_another_threads_count_is_not_taken_for_a_walk(afresh):
    listing = gp.Listing(30, "2-41-3 3-14-2")
    with ThreadPoolExecutor(1) as pool:
        count = pool.submit(lambda: listing.count).result()
    with plans_run() as methods:
        assert listing.index(listing[10**21]) == 10**21 < count
    assert methods[-1] == "rule"


def test_import_loads_no_third_party_but_numpy():
    code = """if True:
        import sys, numpy
        before = set(sys.modules)
        import grayperm as gp
        gp.generate(6, "231"), gp.count(12, "1324")
        new = (sys.modules[name].__name__ for name in set(sys.modules) - before)
        loaded = {name.partition(".")[0] for name in new}
        loaded.discard("_missing_stdlib_info")  # it is Python 3.15's own, but not in the list
        print([name for name in loaded - sys.stdlib_module_names if "cython" not in name])
    """
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "['grayperm']\n"


@measures_memory
def test_memory_beyond_the_matrix():
    extra = processes.run("""
        before = megabytes("VmRSS")
        for n, avoid in [(15, "231"), (15, "321"), (12, "1243 2143"), (12, "4321 4312")]:
            size = gp.generate(n, avoid).nbytes
        print(megabytes("VmHWM") - before - gp.count(15, "231") * 15 / 2**20)
    """)
    assert float(extra) < 32


@measures_memory
@pytest.mark.parametrize(
    ("n", "avoid", "rows"), [(24, "231", 10**9), (40, "321", 10**8), (20, "1324", 10**8)]
)
@pytest.mark.sampled
def test_streams_run_in_constant_memory(n, avoid, rows):
    output = processes.run(f"""
        before = megabytes("VmRSS")
        print(sum(map(len, gp.Listing({n}, "{avoid}").chunks(stop={rows}))))
        print(megabytes("VmHWM") - before)
    """)
    seen, extra = output.split()
    assert int(seen) == rows
    assert float(extra) < 40


@measures_memory
@pytest.mark.slow
def test_many_calls_on_varied_bases_leak_nothing():
    growth = processes.run("""
        import random
        rng = random.Random(0)
        def calls(total):
            for _ in range(total):
                basis = [rng.sample(range(k), k) for k in rng.choices([3, 4, 5, 6], k=2)]
                gp.generate(rng.randrange(8), basis, order="tree")
                gp.Listing(rng.randrange(3, 20), rng.choice(["231", "321", "2143 1243"]))[1:30]
            return megabytes("VmRSS")
        settled = calls(2_000)
        print(calls(7_000) - settled)
    """)
    assert float(growth) < 2


@measures_memory
def test_what_is_past_a_limit_is_refused_under_a_memory_cap():
    output = processes.run("""
        import itertools, resource
        resource.setrlimit(resource.RLIMIT_AS, (int(megabytes("VmSize") + 300) << 20,) * 2)
        for call in [
            lambda: gp.generate(16, "231"),
            lambda: gp.generate(13, "1324"),
            lambda: gp.generate(10**9, "231"),
            lambda: gp.count(5, itertools.count()),
            lambda: gp.count(5, itertools.permutations(range(20))),
            lambda: gp.count(5, itertools.repeat("231 " * 1000)),
            lambda: gp.families.c(500),
            lambda: gp.Listing(30, "231")[range(10**9)],
            lambda: gp.avoids(range(10**10), "231"),
        ]:
            try:
                call()
            except (MemoryError, ValueError) as error:
                print(type(error).__name__, len(str(error)) > 20)
        print(len(gp.generate(14, "231")))
    """)
    kinds = "Memory Memory Value Value Value Value Value Memory Value".split()  # noqa: SIM905
    assert output.splitlines() == [*(f"{kind}Error True" for kind in kinds), "2674440"]


def test_a_bar_leaves_the_start_method_free():
    output = processes.run("""
        import multiprocessing
        gp.count(15, "1324", progress=True)
        multiprocessing.set_start_method("spawn")
        print(multiprocessing.get_start_method())
    """)
    assert output == "spawn"
