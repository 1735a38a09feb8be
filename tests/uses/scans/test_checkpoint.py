import json
import os
import random
import shutil
import signal
import time
from collections import Counter
from pathlib import Path

import numpy as np
import processes
import pytest
from scan_functions import CALLS, descents, rises_overall, total_weight

import grayperm as gp
from grayperm._uses.scans import checkpoint

LISTING = gp.Listing(11, "231")
STORED = Path(__file__).parents[2] / "stored"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "scan.checkpoint"


@pytest.fixture(autouse=True)
def short_probes(monkeypatch):
    """These scans are so quick that the check of the function could take all of one."""
    monkeypatch.setattr("grayperm._uses.scans.running.PROBE_SECONDS", 0)


class Gate:
    """A test that passes all rows and counts them. It breaks down after `limit`."""

    def __init__(self, limit=None):
        self.limit, self.rows = limit, 0

    def __call__(self, p):
        if self.limit is not None and self.rows > self.limit:
            raise KeyboardInterrupt
        self.rows += len(p)
        return np.ones(len(p), bool)


def interrupt(call, path, limit=20_000):
    with pytest.raises(KeyboardInterrupt):
        call(LISTING.scan(checkpoint=path, workers=1).where(Gate(limit)))


@pytest.mark.parametrize("name", CALLS)
def test_a_call_goes_on_where_it_stopped(name, path):
    call, last = CALLS[name], Gate()
    interrupt(call, path)
    interrupt(call, path)
    assert call(LISTING.scan(checkpoint=path).where(last)) == call(LISTING.scan())
    assert last.rows < LISTING.count - 30_000
    assert not list(path.parent.iterdir())


def test_a_line_that_a_kill_cut_short_is_passed_over(path):
    interrupt(CALLS["rows"], path)
    path.write_bytes(path.read_bytes()[:-5])
    interrupt(CALLS["rows"], path)
    resumed = CALLS["rows"](LISTING.scan(checkpoint=path).where(Gate()))
    assert resumed == CALLS["rows"](LISTING.scan())


def tally(scan):
    return scan.tally(descents)


@pytest.mark.parametrize(
    ("scan", "call", "cause"),
    [
        (gp.Listing(11, "132").scan, tally, "another listing"),
        (gp.Listing(11, "231", order="lex").scan, tally, "another listing"),
        (lambda **options: LISTING.scan(1, **options), tally, "another range"),
        (lambda **options: LISTING.scan(dtype="int8", **options), tally, "another dtype"),
        (LISTING.scan, lambda scan: scan.min(descents), "another call"),
        (LISTING.scan, lambda scan: scan.tally("descents"), "another call"),
        (LISTING.scan, lambda scan: tally(scan.where("even")), "another call"),
        (LISTING.scan, lambda scan: scan.tally(lambda p: descents(p) + 1), "gave other values"),
    ],
)
def test_the_file_of_another_scan_is_refused_and_left_alone(scan, call, cause, path):
    interrupt(tally, path)
    before = path.read_bytes()
    with pytest.raises(ValueError, match=f"{cause}.*left alone"):
        call(scan(checkpoint=path).where(Gate()))
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]


def test_the_width_of_a_functions_integers_does_not_matter(path, monkeypatch):
    def call(scan):
        return scan.tally(lambda p: descents(p).astype(os.getenv("DEFAULT_INTEGER")))

    monkeypatch.setenv("DEFAULT_INTEGER", "int64")
    interrupt(call, path)
    monkeypatch.setenv("DEFAULT_INTEGER", "int32")
    assert call(LISTING.scan(checkpoint=path).where(last := Gate())) == tally(LISTING.scan())
    assert last.rows < LISTING.count - 10_000


def test_a_function_behind_a_rare_test_is_checked_too(path, monkeypatch):
    monkeypatch.setattr("grayperm._uses.scans.running.PROBE_SECONDS", 60)
    interrupt(lambda scan: tally(scan.where(lambda p: p[:, 0] == 10)), path, 50_000)
    scan = LISTING.scan(checkpoint=path).where(Gate()).where(lambda p: p[:, 0] == 10)
    with pytest.raises(ValueError, match="gave other values"):
        scan.tally(lambda p: -descents(p))


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: b"my thesis", "some other file"),
        (lambda text: text.replace(b"v1", b"v2", 1), "later version"),
        (lambda text: text.replace(b'"done":', b'"done":1'), "damaged"),
        (lambda text: text.replace(b"int64", b"int32"), "damaged"),
        (lambda text: text[:40], "damaged"),
    ],
)
def test_a_file_that_is_no_checkpoint_is_left_alone(spoil, cause, path):
    interrupt(tally, path)
    path.write_bytes(spoilt := spoil(path.read_bytes()))
    with pytest.raises(ValueError, match=cause):
        tally(LISTING.scan(checkpoint=path).where(Gate()))
    assert path.read_bytes() == spoilt


def test_what_a_checkpoint_cannot_hold_is_refused_at_the_start(path):
    gate = Gate()
    with pytest.raises(TypeError, match=r"holds only numbers.*Counter"):
        LISTING.scan(checkpoint=path).where(gate).reduce(lambda p: Counter(p[:, 0].tolist()))
    assert gate.rows < 100
    assert not list(path.parent.iterdir())
    with pytest.raises(ValueError, match="map takes no checkpoint"):
        LISTING.scan(checkpoint=path).map(descents)


def test_bad_paths(tmp_path):
    with pytest.raises(IsADirectoryError):
        tally(LISTING.scan(checkpoint=tmp_path))
    with pytest.raises(FileNotFoundError):
        tally(LISTING.scan(checkpoint=tmp_path / "no" / "folder"))


def test_a_second_scan_of_one_path_is_refused(path):
    with pytest.raises(BlockingIOError):
        LISTING.scan(checkpoint=path).reduce(lambda p: tally(LISTING.scan(checkpoint=path)))


def test_values_keep_their_exact_types():
    arrays = [np.float32([[0.1, np.inf]]), np.uint64(2**64 - 1), np.array([10**40, 0.5], object)]
    values = [(1, -(10**5000), 0.1, -0.0, True, None, 2j), [[()]], *arrays]
    back = checkpoint.decoded(json.loads(json.dumps(checkpoint.encoded(values))))
    assert back[0] == values[0]
    assert repr([back[0][2:], *back[1:]]) == repr([values[0][2:], *values[1:]])


@pytest.mark.parametrize("name", CALLS)
def test_a_stored_checkpoint_goes_on(name, path):
    shutil.copy(STORED / "checkpoints-v1" / name, path)
    gate = Gate()
    resumed = CALLS[name](LISTING.scan(checkpoint=path).where(gate))
    assert resumed == CALLS[name](LISTING.scan())
    assert gate.rows < LISTING.count - 1000


def test_a_stored_checkpoint_of_narrow_integers_goes_on_twice(path):
    def narrow(scan):
        return scan.tally(lambda p: descents(p).astype(np.int16))

    shutil.copy(STORED / "checkpoints-v1" / "tally-int16", path)
    interrupt(narrow, path, 5_000)
    gate = Gate()
    assert narrow(LISTING.scan(checkpoint=path).where(gate)) == tally(LISTING.scan())
    assert gate.rows < LISTING.count - 20_000


_SLOW_SCAN = """
    sys.path.insert(0, sys.argv[1])
    import grayperm._uses.scans.running
    from scan_functions import *
    grayperm._uses.scans.running.PROBE_SECONDS = 0
    grayperm._uses.scans.running.SAVE_SECONDS = float(sys.argv[4])

    def slow(p):
        os.write(1, b"%d\\n" % len(p))
        time.sleep(0.01)
        return rises_overall(p)

    scan = gp.Listing(13, "231").scan(checkpoint=sys.argv[2], workers=2).where(slow)
    print("answer", repr(eval(sys.argv[3])))
"""


def start_slow_scan(path, call, save_seconds):
    return processes.start(_SLOW_SCAN, Path(__file__).parents[2], path, call, save_seconds)


@processes.posix_only
@pytest.mark.parametrize("call", ["scan.reduce(total_weight)", "int(scan.ranks().sum())"])
@pytest.mark.sampled
def test_kills_at_random_moments(call, path):
    """It saves without a pause, so that many of the kills fall while it writes."""
    rng = random.Random(0)
    for _ in range(4):
        process = start_slow_scan(path, call, 0)
        for _ in range(rng.randint(5, 22)):  # of some 100 chunks in all
            process.stdout.readline()
        time.sleep(rng.uniform(0, 0.02))
        process.kill()
        processes.finish(process)
    *chunks, answer = processes.finish(start_slow_scan(path, call, 0))[0].splitlines()
    scan = gp.Listing(13, "231").scan().where(rises_overall)
    assert answer == f"answer {eval(call, {'scan': scan, 'total_weight': total_weight})!r}"
    assert sum(map(int, chunks)) < gp.count(13, "231")


def test_a_kill_in_the_middle_of_a_write(path):
    interrupt(tally, path)
    path.with_name(path.name + ".grayperm-partial").write_bytes(path.read_bytes()[:50])
    assert tally(LISTING.scan(checkpoint=path).where(Gate())) == tally(LISTING.scan())
    assert not list(path.parent.iterdir())


def test_a_slow_function_is_saved_within_seconds(path):
    def done():
        return json.loads(path.read_text().splitlines()[-1][9:])["done"] if path.exists() else 0

    saves, began = {0: time.monotonic()}, time.monotonic()

    def slow(p):
        time.sleep(len(p) / 1000)
        saves.setdefault(done(), time.monotonic())
        return np.full(len(p), len(saves) > 2 or time.monotonic() > began + 30)

    LISTING.scan(checkpoint=path).where(slow).first()
    assert len(saves) > 2
    assert np.diff(list(saves.values())).max() < 10


@processes.posix_only
def test_ctrl_c_leaves_the_checkpoint(path):
    process = start_slow_scan(path, "scan.count()", 1000)
    for _ in range(50):
        process.stdout.readline()
    process.send_signal(signal.SIGINT)
    assert "KeyboardInterrupt" in processes.finish(process)[1]
    *chunks, answer = processes.finish(start_slow_scan(path, "scan.count()", 1000))[0].splitlines()
    assert answer == f"answer {gp.Listing(13, '231').scan().where(rises_overall).count()}"
    assert sum(map(int, chunks)) < gp.count(13, "231")
