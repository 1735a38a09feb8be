"""Checks the planner's verdicts both ways by the clock, on the audit's random calls."""

import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import count, islice

from .audit import Call, random_call
from .timing import heading, line

_MINUTE, _FEW_SECONDS = 60, 10
_JOBS = {"count": "Count", "sample": "Draws"}  # the calls that `info` forecasts
_PROGRAM = """
import time, warnings
import grayperm as gp
from grayperm._sets.members import checked
from grayperm._planner import jobs
from grayperm._planner.methods import PLANNER
warnings.simplefilter("ignore")
warnings.simplefilter("{on_a_warning}", gp.LongWorkWarning)
began = time.perf_counter()
try:
    {work}
    verdict = "finished"
except gp.LongWorkWarning:
    verdict = "warned" if time.perf_counter() - began < {few_seconds} else "warned late"
except (gp.OutOfReach, MemoryError):
    verdict = "refused"
except ValueError as error:
    if "is empty" not in str(error):
        raise
    verdict = "finished"
print(verdict)
"""


def _verdict(work: str, on_a_warning: str = "error") -> str:
    code = _PROGRAM.format(work=work, on_a_warning=on_a_warning, few_seconds=_FEW_SECONDS)
    try:
        command = [sys.executable, "-c", code]
        return subprocess.check_output(command, text=True, timeout=_MINUTE).strip()
    except subprocess.TimeoutExpired:
        return "ran on"


def _checks(call: Call) -> dict[str, bool]:
    verdict = _verdict(str(call))
    job = f"jobs.{_JOBS[call.kind]}(*checked({call.n}, {call.avoid!r}, {call.only!r})[:2])"
    is_refused, forecast = verdict == "refused", _verdict(f"PLANNER.summary({job})")
    found = {"`info` agrees with the call": (forecast == "refused") == is_refused}
    if is_refused:
        forced = _verdict(f"with gp.ignore_forecasts(): {call}", "ignore")
        return found | {"a refused call, when forced, fails or runs on": forced != "finished"}
    return found | {"an accepted call finishes, or soon warns": verdict in ("finished", "warned")}


def run(calls: int = 30) -> None:
    chosen = [*islice((c for c in map(random_call, count()) if c.kind in _JOBS), calls)]
    heading(f"Verdicts on {calls} random calls", "Holds", "Of")
    tried, held = Counter[str](), Counter[str]()
    with ThreadPoolExecutor(2) as pool:
        for call, checks in zip(chosen, pool.map(_checks, chosen), strict=True):
            tried.update(checks.keys())
            held.update(rule for rule, holds in checks.items() if holds)
            for rule in (rule for rule, holds in checks.items() if not holds):
                line(f"not so for `{call}`: {rule}", 0, 1)
    for rule, times in tried.items():
        line(rule, held[rule], times)
