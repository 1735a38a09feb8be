"""Runs grayperm in processes of its own, for tests of signals, limits and memory."""

import os
import subprocess
import sys
import textwrap

import pytest

SANITIZED = "asan" in os.environ.get("LD_PRELOAD", "")
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals or limits")
measures_memory = pytest.mark.skipif(
    sys.platform != "linux" or SANITIZED,
    reason="needs /proc, and an address space without AddressSanitizer's shadow",
)

_PRELUDE = """
import _thread, os, signal, sys, threading, time
import numpy as np
import grayperm as gp

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits "ignore"

def started_threads():
    # threading.active_count() does not see the bare threads that start grayperm's helpers.
    return _thread._count()

def megabytes(field):
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith(field)) / 1024
"""


def start(code, *arguments):
    command = [sys.executable, "-c", _PRELUDE + textwrap.dedent(code), *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def finish(process, timeout=240):
    try:
        return process.communicate(timeout=timeout)
    finally:
        process.kill()


def run(code, *arguments):
    """What the code prints. It must succeed."""
    process = start(code, *arguments)
    output, errors = finish(process)
    assert process.returncode == 0, errors
    return output.strip()
