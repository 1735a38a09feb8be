"""Allocates matrices, refusing those that the process could not fill.

With overcommit, np.empty succeeds and the process is killed later, so the limits are read first.
"""

import math
import os
import sys
import weakref
from collections import deque
from collections.abc import Callable, Iterator

import numpy as np

from .checks import show
from .system import cgroups, figures, lines
from .types import Array, DType, Layout

if sys.platform == "win32":
    import ctypes
else:
    import resource

UNCHECKED_BYTES = 16 << 20  # reading the limits would slow smaller calls noticeably
_WAY_OUT = (
    "stream the rows with Listing.chunks(), write them to disk with Listing.save(), or if there "
    "is more room than the system reports, pass a matrix of your own as out="
)
# For each version of cgroups: the limits, the usage, and the prefix in memory.stat of the page
# cache, which the kernel gives back on demand.
_CGROUP_FILES = {
    1: (["memory.limit_in_bytes"], "memory.usage_in_bytes", "total_"),
    2: (["memory.max", "memory.high"], "memory.current", ""),
}


class AnswerTooLarge(Exception):
    """The answer itself does not fit, so no other plan can help. It becomes a MemoryError."""


class PastALimit(MemoryError):
    """Something has outgrown a field of fixed width, so more memory would not help."""


def allocate(
    shape: tuple[int, ...], dtype: DType, layout: Layout = "C", *, or_more: bool = False
) -> Array:
    check_room(shape[0], math.prod(shape[1:]) * dtype.itemsize, "a matrix of", or_more=or_more)
    return np.empty(shape, dtype, layout)


def check_room(rows: int, row_bytes: int, what: str, *, or_more: bool = False) -> None:
    """Raise a MemoryError unless the rows fit. With `or_more`, `rows` is a lower bound."""
    if rows * row_bytes > UNCHECKED_BYTES or or_more:
        room = available()
        if rows * row_bytes > room or or_more:
            raise MemoryError(
                f"{what} {format_need(rows, row_bytes, or_more)}, and {format_bytes(room)} of "
                f"memory is available; {_WAY_OUT}"
            )


def require(size: int, what: str = "a table", margin: float = 2) -> None:
    """Raise a MemoryError unless `margin` times the size is available."""
    if size > UNCHECKED_BYTES and margin * size > (room := available()):
        raise MemoryError(
            f"{what} would take {format_bytes(size)}, and {format_bytes(room)} of memory is "
            "available"
        )


def format_need(rows: int, row_bytes: int, or_more: bool) -> str:
    bound = "at least " if or_more else ""
    count = f"{rows:,}" if rows < 10**30 else show(rows)
    return f"{bound}{count} rows would take {bound}{format_bytes(rows * row_bytes)}"


def format_bytes(size: int) -> str:
    for power, unit in enumerate(["bytes", "kB", "MB", "GB", "TB", "PB", "EB"]):
        if size < 1000 ** (power + 1):
            return f"{size / 1000**power:.4g} {unit}"
    return f"10^{math.log10(size):.1f} bytes"


def available(root: str = "/") -> int:
    """Return the bytes that the process may still take. /proc and /sys are read below `root`."""
    return max(0, min(sys.maxsize, _system_room(root), *_cgroup_room(root), *_rlimit_room(root)))


def _system_room(root: str) -> int:
    info = figures(root, "proc/meminfo")
    if "MemAvailable" in info:
        if lines(root, "proc/sys/vm/overcommit_memory") == ["2"]:
            return min(info["MemAvailable"], info["CommitLimit"] - info["Committed_AS"])
        return info["MemAvailable"]
    if sys.platform == "win32":
        # MEMORYSTATUSEX as 64-bit words: its size, then total and available physical memory.
        status = (ctypes.c_uint64 * 8)(64)
        return int(status[2]) if ctypes.windll.kernel32.GlobalMemoryStatusEx(status) else 1 << 62
    return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")


def _cgroup_room(root: str) -> Iterator[int]:
    for version, folder in cgroups(root, "memory"):
        limit_files, usage_file, prefix = _CGROUP_FILES[version]
        limits = [
            int(each) for name in limit_files for each in lines(folder, name) if each.isdigit()
        ]
        if limits and (usage := lines(folder, usage_file)):
            stat = figures(folder, "memory.stat")
            cache = sum(stat.get(f"{prefix}{s}active_file", 0) for s in ("", "in"))
            cache += stat.get("slab_reclaimable", 0)
            # In version 1, the limit of a parent that is not mounted shows only here.
            least = min(*limits, stat.get("hierarchical_memory_limit", sys.maxsize))
            yield least - int(usage[0]) + cache


def _rlimit_room(root: str) -> Iterator[int]:
    if sys.platform != "win32":
        for kind, used in [(resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")]:
            limit = resource.getrlimit(kind)[0]
            if limit != resource.RLIM_INFINITY:
                yield limit - figures(root, "proc/self/status").get(used, 0)


class Recycler:
    """Reuses the memory of earlier matrices that nobody holds any more.

    malloc may return every freed chunk to the system, and fresh pages cost ten times as much as
    writing their rows.
    """

    def __init__(self, allocate: Callable[[], Array]) -> None:
        self._allocate = allocate
        # A loop still holds the last matrix while it asks for the next.
        self._lent: deque[tuple[weakref.ref[Array], Array]] = deque(maxlen=2)

    def take(self) -> Array:
        for at in reversed(range(len(self._lent))):  # the latest may still be in the cache
            if self._lent[at][0]() is None:
                memory = self._lent[at][1]
                del self._lent[at]
                break
        else:
            memory = self._allocate()
        # Go through a memoryview, so that views of the matrix refer to it and not to `memory`.
        matrix = np.asarray(memory.data)
        self._lent.append((weakref.ref(matrix), memory))
        return matrix
