"""What is read of the machine, with its answers mocked."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import grayperm as gp
from grayperm._runtime import memory, threads

CGROUPS = {
    "v2, limit on an ancestor": {
        "proc/self/cgroup": "0::/jobs/one",
        "sys/fs/cgroup/jobs/memory.max": "900000",
        "sys/fs/cgroup/jobs/memory.current": "500000",
        "sys/fs/cgroup/jobs/memory.stat": "active_file 30000\ninactive_file 70000",
        "sys/fs/cgroup/jobs/one/memory.max": "max",
        "sys/fs/cgroup/jobs/one/memory.current": "400000",
        "sys/fs/cgroup/jobs/cpu.max": "250000 100000",
        "sys/fs/cgroup/jobs/one/cpu.max": "max 100000",
    },
    "v2, throttled below its limit": {
        "proc/self/cgroup": "0::/",
        "sys/fs/cgroup/memory.max": "max",
        "sys/fs/cgroup/memory.high": "600000",
        "sys/fs/cgroup/memory.current": "100000",
        "sys/fs/cgroup/cpu.max": "300000 100000",
    },
    "v2, with slab that the kernel gives back": {
        "proc/self/cgroup": "0::/",
        "sys/fs/cgroup/memory.max": "900000",
        "sys/fs/cgroup/memory.current": "800000",
        "sys/fs/cgroup/memory.stat": "slab_reclaimable 400000\nslab_unreclaimable 9000",
        "sys/fs/cgroup/cpu.max": "300000 100000",
    },
    "v1, below a mount whose root is a group": {
        "proc/self/cgroup": "5:cpu,cpuacct:/docker/abc/job\n4:memory:/docker/abc/job",
        "proc/self/mountinfo": (
            "21 1 8:1 / / rw - ext4 /dev/sda1 rw\n"
            "30 21 0:9 /docker/abc /sys/fs/cgroup/memory ro master:2 - cgroup cgroup rw,memory\n"
            "31 21 0:8 /docker/abc /cg\\040s/cpu ro - cgroup cgroup rw,cpu,cpuacct"
        ),
        "sys/fs/cgroup/memory/job/memory.limit_in_bytes": "700000",
        "sys/fs/cgroup/memory/job/memory.usage_in_bytes": "200000",
        "cg s/cpu/job/cpu.cfs_quota_us": "150000",
        "cg s/cpu/job/cpu.cfs_period_us": "50000",
    },
    "v1, with the limit on a parent that is not mounted": {
        "proc/self/cgroup": "5:cpu,cpuacct:/\n4:memory:/",
        "sys/fs/cgroup/memory/memory.limit_in_bytes": "9223372036854771712",
        "sys/fs/cgroup/memory/memory.usage_in_bytes": "200000",
        "sys/fs/cgroup/memory/memory.stat": "hierarchical_memory_limit 700000",
        "sys/fs/cgroup/cpu/cpu.cfs_quota_us": "150000",
        "sys/fs/cgroup/cpu/cpu.cfs_period_us": "50000",
    },
    "v1, in a container": {
        "proc/self/cgroup": "5:cpu,cpuacct:/elsewhere\n4:memory:/docker/abc",
        "sys/fs/cgroup/memory/memory.limit_in_bytes": "700000",
        "sys/fs/cgroup/memory/memory.usage_in_bytes": "200000",
        "sys/fs/cgroup/cpu/cpu.cfs_quota_us": "150000",
        "sys/fs/cgroup/cpu/cpu.cfs_period_us": "50000",
        "sys/fs/cgroup/cpu/elsewhere/cpu.cfs_quota_us": "-1",
        "sys/fs/cgroup/cpu/elsewhere/cpu.cfs_period_us": "50000",
    },
}


def lay_out(root, files):
    for path, text in files.items():
        (root / path).parent.mkdir(parents=True, exist_ok=True)
        (root / path).write_text(text + "\n")


@pytest.mark.parametrize("kind", CGROUPS)
def test_container_limits_are_read(kind, tmp_path):
    lay_out(tmp_path, {"proc/meminfo": "MemAvailable: 8000 kB", **CGROUPS[kind]})
    assert memory.available(str(tmp_path)) == 500_000
    (tmp_path / "proc/self/cgroup").unlink()
    assert memory.available(str(tmp_path)) == 8000 * 1024


@pytest.mark.parametrize("kind", CGROUPS)
def test_threads_follow_the_quota_and_the_users_word(kind, tmp_path, monkeypatch):
    lay_out(tmp_path, CGROUPS[kind])
    quota = threads._cpu_quota
    monkeypatch.setattr(threads, "_cpu_quota", lambda period: quota(period, str(tmp_path)))
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64), raising=False)
    for word, expected in [("", 3), ("default", 3), ("0", 3), ("7", 7)]:
        monkeypatch.setenv("PYTHON_CPU_COUNT", word)
        assert threads.cpu_count() == expected


def test_an_array_is_checked_in_the_dtype_asked_for(monkeypatch):
    listing = gp.Listing(13, "231")
    monkeypatch.setattr(memory, "available", lambda: 50 * 10**6)
    with pytest.raises(MemoryError, match=r"77\.26 MB.*out="):
        np.asarray(listing, dtype="int64")
    assert_array_equal(np.asarray(listing, dtype="float32"), listing.rows())
