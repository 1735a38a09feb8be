"""Export, with real processes and real signals."""

import errno
import os
import shutil
import signal
import struct
import time
from pathlib import Path
from unittest import mock

import numpy as np
import processes
import pytest
from numpy.testing import assert_array_equal
from processes import measures_memory, posix_only

import grayperm as gp
from grayperm._uses.export.npy import PartialFile

# A real export that records its progress after every chunk, and waits after the third.
STALLING_SAVE = """
    from grayperm._uses.export import npy
    npy.SYNC_BYTES = 1
    append = npy.PartialFile.append
    def append_and_stall(file, chunk):
        append(file, chunk)
        if file.size() > 1_200_000:
            print("stalled", flush=True)
            time.sleep(200)
    npy.PartialFile.append = append_and_stall
    gp.Listing(13, "231").save(sys.argv[1])
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "rows.npy"


def partial(path):
    return path.with_name(path.name + ".grayperm-partial")


def durable_rows(path):
    with partial(path).open("rb") as file:
        return struct.unpack("<56xQ", file.read(64))[0]


def stalled_save(path):
    process = processes.start(STALLING_SAVE, path)
    assert process.stdout.readline() == "stalled\n"
    return process


def rows_written_by(call, monkeypatch):
    sizes, append = [], PartialFile.append
    monkeypatch.setattr(
        PartialFile, "append", lambda file, chunk: (sizes.append(len(chunk)), append(file, chunk))
    )
    call()
    return sum(sizes)


def assert_whole(path, rows):
    np.save(path.with_name("expected.npy"), rows)
    assert path.read_bytes() == path.with_name("expected.npy").read_bytes()
    assert not partial(path).exists()


def test_every_order_saves_a_standard_file(case, path):
    listing = gp.Listing(9, case[0], order=case[1], dtype=np.int64, zero_based=True)
    listing.save(path, 10, -10)
    assert_array_equal(np.load(path, mmap_mode="r"), listing.rows(10, -10))
    assert_whole(path, listing.rows(10, -10))


@pytest.mark.parametrize(
    ("n", "avoid", "start", "stop"),
    [(0, "231", 0, None), (5, "1", 0, None), (5, "231", 9, 3), (500, "321", 10**99, 10**99 + 700)],
)
def test_odd_shapes(n, avoid, start, stop, path):
    listing = gp.Listing(n, avoid, order="tree")
    listing.save(str(path), start, stop)
    assert_whole(path, listing.rows(start, stop))


def test_an_existing_file_stays_unless_overwrite(path):
    path.write_text("precious")
    with pytest.raises(FileExistsError, match=r"rows\.npy"):
        gp.Listing(5, "231").save(path)
    with pytest.raises(OSError, match=r"114\.4 PB.*start and stop") as refusal:
        gp.Listing(30, "231").save(path, overwrite=True)
    assert refusal.value.errno == errno.ENOSPC
    assert path.read_text() == "precious"
    assert list(path.parent.iterdir()) == [path]
    gp.Listing(5, "231").save(path, overwrite=True)
    assert np.load(path).shape == (42, 5)


def test_a_file_that_appears_during_the_work_stays(path, monkeypatch):
    complete = PartialFile.complete
    monkeypatch.setattr(
        PartialFile, "complete", lambda *given: (complete(*given), path.write_text("precious"))
    )
    with pytest.raises(FileExistsError):
        gp.Listing(5, "231").save(path)
    assert path.read_text() == "precious"


def test_wrong_paths(tmp_path):
    listing = gp.Listing(5, "231")
    with pytest.raises(FileNotFoundError, match="missing"):
        listing.save(tmp_path / "missing" / "rows.npy")
    with pytest.raises(IsADirectoryError):
        listing.save(tmp_path, overwrite=True)
    with pytest.raises(TypeError, match="None"):
        listing.save(None)
    assert not list(tmp_path.iterdir())


def test_a_progress_bar(path, capsys):
    gp.Listing(9, "231").save(path, progress=True)
    assert "100%" in capsys.readouterr().err


@posix_only
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_a_stopped_export_carries_on(name, path, monkeypatch):
    process = stalled_save(path)
    process.send_signal(getattr(signal, name))
    processes.finish(process)
    assert not path.exists()
    with pytest.raises(ValueError, match="pickle"):
        np.load(partial(path))
    listing, done = gp.Listing(13, "231"), durable_rows(path)
    with partial(path).open("ab") as file:
        file.write(b"what a power cut left")
    assert done > 0
    assert rows_written_by(lambda: listing.save(path), monkeypatch) == len(listing) - done
    assert_whole(path, listing.rows())


@posix_only
def test_kills_at_any_moment_end_in_the_same_bytes(path):
    code = """
        from grayperm._uses.export import npy
        npy.SYNC_BYTES = 1 << 20
        print(flush=True)
        gp.Listing(15, "321").save(sys.argv[1], overwrite=True)
    """
    for delay in (0.001, 0.005, 0.02, 0.03, 0.05):
        process = processes.start(code, path)
        process.stdout.readline()
        time.sleep(delay)
        process.kill()
        processes.finish(process)
    processes.run(code, path)
    assert_whole(path, gp.generate(15, "321"))


@posix_only
def test_an_export_that_ran_out_of_room_carries_on(path, monkeypatch):
    """A file-size limit fails a write halfway, as a full disk does, and needs no privileges."""
    code = """
        import resource
        from grayperm._uses.export import npy
        npy.SYNC_BYTES = 1 << 20
        resource.setrlimit(resource.RLIMIT_FSIZE, (5_000_001, 5_000_001))
        try:
            gp.Listing(13, "231").save(sys.argv[1])
        except OSError as error:
            print(error.errno)
    """
    assert processes.run(code, path) == str(errno.EFBIG)
    assert not path.exists()
    listing = gp.Listing(13, "231")
    assert rows_written_by(lambda: listing.save(path), monkeypatch) < len(listing) * 0.7
    assert_whole(path, listing.rows())


@posix_only
@pytest.mark.parametrize(
    ("avoid", "options", "start"),
    [
        ("132", {}, 0),
        ("231", {"order": "reflected"}, 0),
        ("231", {"zero_based": True}, 0),
        ("231", {"dtype": "int8"}, 0),
        ("231", {}, 1),
    ],
)
def test_another_listings_rows_are_never_continued_or_mixed(avoid, options, start, path):
    listing = gp.Listing(13, avoid, **options)
    process = stalled_save(path)
    try:
        with pytest.raises(BlockingIOError, match="another call"):
            listing.save(path, start, overwrite=True)
        assert durable_rows(path) > 0
    finally:
        process.kill()
        processes.finish(process)
    listing.save(path, start)
    assert_whole(path, listing.rows(start))


@pytest.mark.parametrize(
    ("name", "avoid"), [("partial-v1", "231"), ("partial-mesh-v1", "2-41-3 3-14-2")]
)
def test_a_stored_partial_file_is_continued(name, avoid, path, monkeypatch):
    """Its first 40 rows were written by the release that brought its format."""
    shutil.copy(Path(__file__).parents[2] / "stored" / name, partial(path))
    listing = gp.Listing(6, avoid)
    assert rows_written_by(lambda: listing.save(path), monkeypatch) == len(listing) - 40
    assert_whole(path, listing.rows())


@measures_memory
def test_constant_memory(path):
    code = """
        before = megabytes("VmRSS")
        gp.Listing(20, "231").save(sys.argv[1], stop=15_000_000)
        print(megabytes("VmHWM") - before)
    """
    assert float(processes.run(code, path)) < 40
    assert os.path.getsize(path) == 128 + 300_000_000
    path.unlink()


@posix_only
@pytest.mark.parametrize("code", ["ENOSYS", "ENOLCK", "EOPNOTSUPP"])
def test_a_file_system_without_locks(code, path, monkeypatch):
    monkeypatch.setattr("fcntl.flock", mock.Mock(side_effect=OSError(getattr(errno, code), code)))
    gp.Listing(6, "231").save(path)
    assert_whole(path, gp.generate(6, "231"))


def test_a_mount_that_reports_no_size(path, monkeypatch):
    monkeypatch.setattr("shutil.disk_usage", lambda _: mock.Mock(total=0, used=0, free=0))
    gp.Listing(11, "1324").save(path)
    assert_whole(path, gp.generate(11, "1324"))


@pytest.mark.parametrize("failure", [PermissionError, KeyboardInterrupt])
@pytest.mark.parametrize(("again", "written"), [("231", 0), ("321", 429)])
def test_a_failed_rename_loses_nothing(failure, again, written, path, monkeypatch):
    with mock.patch("os.replace", side_effect=failure), pytest.raises(failure):
        gp.Listing(7, "231").save(path)
    assert rows_written_by(lambda: gp.Listing(7, again).save(path), monkeypatch) == written
    assert list(path.parent.iterdir()) == [path]
    assert_whole(path, gp.generate(7, again))


@posix_only
@pytest.mark.parametrize("refusal", [None, OSError(errno.ENOTSUP, "not on this mount")])
def test_writes_are_ordered_on_macos(refusal, path, monkeypatch):
    monkeypatch.setattr("fcntl.F_FULLFSYNC", 51, raising=False)
    with mock.patch("fcntl.fcntl", side_effect=refusal) as full, mock.patch("os.fsync") as plain:
        gp.Listing(6, "231").save(path)
    assert {call.args[1] for call in full.call_args_list} == {51}
    assert plain.call_count == (full.call_count if refusal else 0)


@posix_only
def test_a_forked_child_does_not_keep_the_lock(path):
    code = """
        from grayperm._uses.export.npy import PartialFile
        append, (reading, writing) = PartialFile.append, os.pipe()
        def fork_and_interrupt(file, chunk):
            if os.fork() == 0:
                os.close(writing)
                os.read(reading, 1)
                os._exit(0)
            raise KeyboardInterrupt
        PartialFile.append = fork_and_interrupt
        try:
            gp.Listing(6, "231").save(sys.argv[1])
        except KeyboardInterrupt:
            PartialFile.append = append
            gp.Listing(6, "231").save(sys.argv[1])
    """
    processes.run(code, path)
    assert_whole(path, gp.generate(6, "231"))


@pytest.mark.parametrize("only", ["even", "odd", None])
def test_an_export_is_resumed_only_under_its_own_restriction(only, path, monkeypatch):
    """It holds 40 even rows. There are 66 of each parity, so only the digest tells."""
    shutil.copy(Path(__file__).parents[2] / "stored" / "partial-only-v1", partial(path))
    listing, kept = gp.Listing(6, "231", only=only, order="lex"), 40 * (only == "even")
    assert rows_written_by(lambda: listing.save(path), monkeypatch) == len(listing) - kept
    assert_whole(path, listing.rows())


@pytest.mark.parametrize("only", ["132<=1 or avoids 2413", "231<=1 or avoids 3142"])
def test_an_export_is_resumed_only_under_its_own_condition(only, path, monkeypatch):
    """It holds 40 rows of the first. The second is its reverse, and has as many."""
    shutil.copy(Path(__file__).parents[2] / "stored" / "partial-conditions-v1", partial(path))
    listing, kept = gp.Listing(6, [], only=only), 40 * only.startswith("132")
    assert rows_written_by(lambda: listing.save(path), monkeypatch) == len(listing) - kept
    assert_whole(path, listing.rows())


def test_a_file_in_use_is_named_and_the_rows_are_kept(path, monkeypatch):
    listing = gp.Listing(8, "231")
    gp.Listing(3, "231").save(path)
    mapped = np.load(path, mmap_mode="r")
    with monkeypatch.context() as patched:
        if os.name != "nt":  # which alone refuses to replace it
            patched.setattr("os.replace", mock.Mock(side_effect=PermissionError(errno.EACCES, "")))
        with pytest.raises(PermissionError, match="rows are written and kept") as refusal:
            listing.save(path, overwrite=True)
    assert Path(refusal.value.filename).name == path.name
    del mapped
    assert rows_written_by(lambda: listing.save(path, overwrite=True), monkeypatch) == 0
    assert_whole(path, listing.rows())
