"""Times calls side by side, and prints the ratios."""

import gc
import platform
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

import grayperm as gp
from grayperm._runtime.native import instruction_set
from grayperm._runtime.threads import cpu_count


def take_turns(*calls: Callable[[], object], rounds: int) -> list[list[float]]:
    """Seconds for each call in each round. In turns, a slow spell falls on all alike."""
    times: list[list[float]] = [[] for _ in calls]
    for _ in range(rounds):
        for call, taken in zip(calls, times, strict=True):
            began = time.perf_counter()
            result = call()
            taken.append(time.perf_counter() - began)
            del result  # freeing a matrix is not part of making it
    return times


def medians(*calls: Callable[[], object], rounds: int = 7) -> list[float]:
    return list(map(statistics.median, take_turns(*calls, rounds=rounds)))


def ratio(call: Callable[[], object], mark: Callable[[], object], rounds: int = 7) -> float:
    gc.collect()
    seconds, mark_seconds = medians(call, mark, rounds=rounds)
    return seconds / mark_seconds


class FillRatio(NamedTuple):
    """A busy host slows arithmetic far more than a fill, and then these two part."""

    median: float
    fastest: float


def against_fill(write: Callable[[], object], out: np.ndarray, rounds: int = 101) -> FillRatio:
    ours, mark = take_turns(write, lambda: out.fill(1), rounds=rounds)
    return FillRatio(statistics.median(ours) / statistics.median(mark), min(ours) / min(mark))


def python(code: str) -> str:
    return subprocess.check_output([sys.executable, "-c", code], text=True)


class Cold(NamedTuple):
    seconds: float
    megabytes: float


_COLD = """
import time, warnings
import numpy as np
warnings.simplefilter("ignore")
began = time.perf_counter()
import grayperm as gp
imported = time.perf_counter()
{setup}
ready = time.perf_counter()
{work}
seconds = time.perf_counter() - ready + (0 if {setup!r} else imported - began)
print(seconds, open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""


def cold(
    work: str, setup: str = "", *, interpreter: str = sys.executable, limit: float | None = None
) -> Cold | None:
    """In a new process; None if it is out of reach, or outlasts the limit. Linux only.

    Without a setup, the import of grayperm is timed too.
    """
    command = [interpreter, "-c", _COLD.format(setup=setup, work=work)]
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=limit and limit + 1)
    except subprocess.TimeoutExpired:
        return None
    if done.returncode:
        if limit and ("out of reach" in done.stderr or "n must be at most" in done.stderr):
            return None
        raise RuntimeError(done.stderr)
    seconds, kilobytes = map(float, done.stdout.split())
    return Cold(seconds, kilobytes * 1024 / 1e6) if seconds <= (limit or seconds) else None


def peak_megabytes(code: str) -> float:
    """The peak memory of a new process that runs the code, beyond NumPy's. Linux only."""
    report = "\nprint(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    used, base = (int(python("import numpy\n" + part + report)) for part in (code, ""))
    return (used - base) * 1024 / 1e6


def heading(title: str, *columns: str) -> None:
    print(f"\n| {' | '.join([title, *columns])} |\n|{' --- |' * (len(columns) + 1)}")


def line(*cells: object) -> None:
    print(f"| {' | '.join(map(spell, cells))} |", flush=True)


def spell(figure: object) -> str:
    if isinstance(figure, FillRatio):
        return f"{spell(figure.median)} ({spell(figure.fastest)})"
    if not isinstance(figure, float):
        return str(figure)
    digits = 2 if figure < 10 else 1 if figure < 100 else 0
    return "< 0.01" if 0 < figure < 0.005 else f"{figure:,.{digits}f}"


def machine() -> str:
    cpu, info = platform.processor() or platform.machine(), Path("/proc/cpuinfo")
    if info.exists():
        fields = [entry.partition(":")[::2] for entry in info.read_text().splitlines()]
        known = {key.strip(): value.strip() for key, value in fields}
        if "model name" in known:
            family, model = known.get("cpu family"), known.get("model")
            cpu = f"{known['model name']} (family {family}, model {model})"
    return (
        f"{cpu}, {cpu_count()} cores, {instruction_set()}; Python {platform.python_version()}, "
        f"NumPy {np.__version__}, grayperm {gp.__version__}"
    )
