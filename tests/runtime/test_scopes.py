"""Interrupts and forks, each placed at every point of some calls in turn."""

import subprocess
import sys
from contextvars import ContextVar

import numpy as np
import processes
import pytest
from processes import SANITIZED, posix_only

from grayperm._paper.chi_functions import every_site
from grayperm._paper.chi_tree import ChiTree
from grayperm._runtime.scopes import Lock, Scope
from grayperm._runtime.threads import _Cancelled, stopped_by
from grayperm._sets.succession import tabulate
from grayperm._trees.son_order import PLAIN


def of_numpy_random(case):
    is_early = np.__version__.startswith("1.")
    return pytest.param(case, marks=pytest.mark.skipif(is_early, reason="NumPy 1 loads it at once"))


# CPython runs signal handlers as a function begins, and after a call into C.
INTERRUPTING = """
import faulthandler, io, itertools, traceback
from grayperm._runtime.progress import progress_bar, showing_bars
from grayperm._runtime.threads import share
from grayperm._runtime.work import Meter, left, spend

faulthandler.dump_traceback_later(100, exit=True, file=sys.__stderr__)
sys.stderr = io.StringIO()
sys.excepthook = lambda *error: traceback.print_exception(*error, file=sys.__stderr__)
sys.unraisablehook = lambda _: None
running = set()

def interrupted_at(point, call):
    points = itertools.count()
    def interrupt(frame, event, argument):
        if event in ("call", "c_return") and next(points) == point:
            raise KeyboardInterrupt
    try:
        sys.setprofile(interrupt)
        call()
    except KeyboardInterrupt:
        pass
    finally:
        sys.setprofile(None)
    return next(points) > point

def drawing():
    def task(pieces):
        for _ in pieces:
            running.add(threading.get_ident())
            time.sleep(0.0005)
            running.discard(threading.get_ident())
            spend(1)
            bar.update()
    with showing_bars(True, mininterval=0), Meter(99), progress_bar(total=6) as bar:
        share(task, 6, 1, 3)

def counting():
    gp.distribution(13, "231", "cycles", workers=2, progress=True)
"""


@pytest.mark.parametrize(("call", "stride"), [("drawing", 1), ("counting", 23)])
def test_no_interrupt_leaves_a_helper_waiting(call, stride):
    reached = processes.run(
        f"""{INTERRUPTING}
{call}()
point = 0
while interrupted_at(point, {call}):
    assert running <= {{threading.get_ident()}}
    assert left() == 1 << 62  # no meter stays behind
    point += {stride}
print(point)
"""
    )
    assert int(reached) > 300


def test_a_block_ends_when_its_exit_is_dropped_uncalled():
    variable, lock = ContextVar("variable", default=0), Lock()
    for block in (lock, Scope(variable, 1)):
        way_out = block.__exit__
        block.__enter__()
        assert lock.locked() or variable.get()
        del way_out
        assert (lock.locked(), variable.get()) == (False, 0)
    with lock:
        way_out = lock.__exit__  # of an inner block that never began
        del way_out
        assert lock.locked()


@posix_only
def test_no_signal_leaves_a_block_open():
    left_open = processes.run("""
        from grayperm._runtime.scopes import Lock
        from grayperm._runtime.work import Meter, left
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        left_open = 0
        for _ in range(1000):
            lock = Lock()
            try:
                signal.setitimer(signal.ITIMER_REAL, 0.0002)
                while True:
                    with lock, Meter(5):
                        left()
            except KeyboardInterrupt:
                left_open += lock.locked() or left() != 1 << 62
        print(left_open)
    """)
    assert left_open == "0"


FIRST_CALLS = [
    "gp.count(12, '1324')",
    "gp.Listing(14, '2413').sample(rng=0), gp.Listing(9, '1324', order='lex')[:]",
    "gp.count(7, 'pop(3; 1>3)', only='cycles=2'), gp.sample(9, [], only='involution')",
    "gp.distribution(9, '231', 'descents', progress=True), gp.heatmap(7, '321', samples=9)",
    "gp.joint_distribution(11, '1324', ['peaks', 'descents']), gp.count(9, '2413 3142')",
    "gp.wilf_classes(['123'], 5), gp.occurrences('2413', '21'), gp.schroder.paths(3)",
    "gp.estimate(6, '231').mean('21'), gp.generate(9, [], only='231<=1 or avoids 132')",
    "gp.Listing(15, '231').save(sys.argv[1], overwrite=True), gp.generate(15, '231')",
    "gp.Listing(5, gp.Succession(lambda i, k: 2)).__reduce__(), gp.Mesh('12', []).__reduce__()",
]


def test_every_late_import_is_one_that_a_fork_waits_for(tmp_path):
    calls = "\n".join(FIRST_CALLS)
    output = processes.run(
        f"""
class Spy:
    def find_spec(self, name, *_):
        if not gp._runtime.extras._lock._is_owned():
            print(name)
sys.meta_path.insert(0, Spy())
{calls}
try:
    gp.statistic("21", "decents")
except ValueError:
    print("done")
""",
        tmp_path / "rows.npy",
    )
    assert output == "done"


@posix_only
@pytest.mark.skipif(SANITIZED, reason="a fork can inherit AddressSanitizer's allocator locked")
@pytest.mark.parametrize(
    "call", [of_numpy_random(FIRST_CALLS[1]), FIRST_CALLS[3], of_numpy_random(FIRST_CALLS[6])]
)
@pytest.mark.sampled
def test_a_fork_while_another_thread_loads(call):
    """The loader asks for logging's lock too, which the fork takes first."""
    output = processes.run(f"""
        import itertools, logging, warnings
        warnings.simplefilter("ignore")
        loads, is_loading, parent = itertools.count(), threading.Event(), os.getpid()
        class Slow:
            def find_spec(self, name, *_):
                if os.getpid() == parent and next(loads) % 4 == 1:
                    is_loading.set()
                    time.sleep(0.03)
                    logging.getLogger(name)
        sys.meta_path.insert(0, Slow())
        signal.alarm(100)
        first = threading.Thread(target=lambda: ({call}))
        first.start()
        while first.is_alive():
            if is_loading.wait(0.01):
                is_loading.clear()
                if (child := os.fork()) == 0:
                    signal.alarm(30)
                    {call}
                    os._exit(7)
                print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
    """)
    assert set(output.split()) == {"7"}


def test_a_helper_stops_summing_sizes_once_its_caller_has():
    tree = ChiTree(40, tabulate(every_site, 40), PLAIN)
    with stopped_by([KeyboardInterrupt()]), pytest.raises(_Cancelled):
        tree.tree_for(1 << 70)


@posix_only
@pytest.mark.parametrize(
    "module", ["walk.engine", "rules.trees", "tqdm.std", of_numpy_random("random._pcg64")]
)
@pytest.mark.parametrize("send", ["signal.raise_signal(signal.SIGINT)", "_thread.interrupt_main()"])
def test_ctrl_c_during_an_import_does_no_harm(module, send):
    code = f"""if True:
        import _thread, signal, sys
        import numpy

        def interrupt(event, arguments):
            if event == "import" and "{module}" in arguments[0] and not sent:
                sent.append(True)
                {send}

        def call():
            import grayperm as gp
            return gp.count(12, "1324", progress=True) + len(gp.sample(5, "231", rng=0))

        sent = []
        signal.signal(signal.SIGINT, signal.default_int_handler)
        sys.addaudithook(interrupt)
        try:
            call()
        except KeyboardInterrupt:
            print(call())
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    """
    found = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=99)
    assert found.stdout == "25431457\n", found.stderr


@posix_only
def test_loading_leaves_a_foreign_handler_in_place():
    code = """
        import faulthandler
        faulthandler.register(signal.SIGINT, file=sys.stdout)  # which Python's own table never sees
        gp.count(12, "1324")
        signal.raise_signal(signal.SIGINT)
    """
    assert "most recent call first" in processes.run(code)
