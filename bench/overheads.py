"""Small calls, the import, and the delay after Ctrl-C."""

import _thread
import contextlib
import signal
import statistics
import threading
import time
import timeit
from collections.abc import Callable

import numpy as np

import grayperm as gp

from .timing import heading, line, python, ratio

_IMPORTS = """
import time
began = time.perf_counter()
import numpy
between = time.perf_counter()
import grayperm
print((time.perf_counter() - between) / (between - began))
"""


def run() -> None:
    heading("Overhead", "Figure")
    for basis in ("231", "321", "1324"):
        line(f'`generate(6, "{basis}")` / `np.full`', small_call(basis))
    imports = [float(python(_IMPORTS)) for _ in range(15)]
    line("what `import grayperm` adds / `import numpy`", statistics.median(imports))
    calls = [
        lambda: gp.generate(18, "231"),
        lambda: gp.count(27, "1324"),
        lambda: gp.Listing(1000, "321").sample(10**5),
        lambda: gp.Listing(1000, "1243 2143").sample(10**5),
    ]
    line("ms from Ctrl-C to the end of a call, worst of four", max(map(delay, calls)) * 1e3)


def small_call(basis: str) -> float:
    shape = gp.Listing(6, basis).shape
    return ratio(
        lambda: timeit.timeit(lambda: gp.generate(6, basis), number=2000),
        lambda: timeit.timeit(lambda: np.full(shape, 1, np.uint8), number=2000),
    )


def delay(call: Callable[[], object], after: float = 0.3) -> float:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    due = time.perf_counter() + after
    threading.Timer(after, _thread.interrupt_main).start()
    with contextlib.suppress(KeyboardInterrupt):
        while True:
            call()
    return time.perf_counter() - due
