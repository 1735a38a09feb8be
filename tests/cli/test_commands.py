import contextlib
import errno
import os
import select
import signal
import subprocess
import sys
import sysconfig
import warnings
from pathlib import Path
from unittest import mock

import numpy as np
import oracle
import pytest
from numpy.testing import assert_array_equal
from processes import posix_only

import grayperm as gp
from grayperm._cli import main

COMMAND = [sys.executable, "-m", "grayperm"]


def text(rows, separator=" "):
    return [separator.join(map(str, row)) for row in np.asarray(rows).tolist()]


def test_list(run):
    assert run("list 6 231") == text(oracle.D(6))
    assert run("list 6 231 --format csv --start 3 --stop -2") == text(oracle.D(6)[3:-2], ",")
    assert run("list 10 231 --format compact --zero-based") == text(np.array(oracle.D(10)) - 1, "")
    assert run("list 5 2413 3142 --order tree") == text(gp.generate(5, "2413 3142", order="tree"))
    assert run(f"list 1000 321 --start {10**99} --stop {10**99 + 70}") == text(
        gp.Listing(1000, "321").rows(10**99, 10**99 + 70)
    )
    assert run("list 0 231") == [""]
    assert run("list 3 1 --order tree") == []


@pytest.mark.parametrize(
    "words",
    [
        ["231"],
        ["2", "3", "1"],
        ["2 3 1"],
        ["[2,", "3,", "1]"],
        ["Av(231)"],
        ["120"],
        ["2,3,1", "2,3,4,1"],
    ],
)
def test_a_basis_however_the_shell_splits_it(run, words):
    assert run("count 6", *words) == ["132"]


def test_count(run):
    assert run("count 100 1243 2143") == [str(oracle.r(99))]
    assert run("count 9", "1 2 4 3", "2 1 4 3") == [str(oracle.r(8))]
    assert run("count 5 []") == ["120"]
    assert run("count 9 1324") == ["94776"]


def test_export(run):
    assert run("export 8 231 -o rows.npy --dtype int32 --zero-based --start 5") == []
    assert_array_equal(np.load("rows.npy"), np.array(oracle.D(8)[5:], np.int32) - 1, strict=True)
    assert "exists" in run("export 7 231 -o rows.npy", code=2)[0]
    run("export 7 231 -o rows.npy --overwrite")
    assert np.load("rows.npy").shape == (429, 7)


def test_sample_and_rank(run):
    lines = run("sample 500 321 --size 3 --seed 1")
    assert lines == text(gp.Listing(500, "321").sample(3, rng=1))
    assert run("rank 321 --of", lines[0]) == [str(gp.Listing(500, "321").index(lines[0]))]
    assert run("rank 231 --of 612345") == ["0"]
    assert run("rank 231 --of 0 1 2 3 4 5") == ["131"]


def test_counts_is_a_b_file(run):
    assert run("counts 40 231") == [f"{n} {oracle.c(n)}" for n in range(41)]
    assert run("counts 11 1324")[-2:] == ["10 591950", "11 3824112"]
    assert run("counts 6 123 321")[-3:] == ["4 4", "5 0", "6 0"]
    assert run("counts 0 1") == ["0 1"]


def test_distinct_samples(run):
    members = sorted(text(sorted(oracle.brute_force(4, ((1, 3, 4, 2),)))))
    assert sorted(run("sample 4 1342 --size 23 --distinct")) == members
    assert sorted(run("sample 4 1342 --size 23 --distinct --seed 3")) == members


def test_a_seed_falls_back_where_its_order_is_out_of_reach(run, monkeypatch):
    monkeypatch.setattr("grayperm._runtime.memory.available", lambda: 10**8)
    basis = "2-41-3 3-14-2 1-3-2-4"
    assert "out of reach" in run(f"sample 30 {basis} --order lex", code=2)[0]
    assert run(f"sample 30 {basis} --size 2 --seed 1") == text(gp.sample(30, basis, 2, rng=1))


def test_mesh_patterns(run):
    assert run("count 6 2-41-3 3-14-2") == run("count 6", "2[41]3", r"3\underline{14}2") == ["422"]
    assert run("count 6 2341 mesh(3241, (1,4))") == ["408"]
    assert run("list 5 consecutive(132) --order lex") == text(
        gp.generate(5, gp.consecutive("132"), order="lex")
    )
    lines = run("info 4321 1[32]")
    assert "pattern 4321: classical" in lines
    assert "pattern 1[32]: mesh(132, (2,0), (2,1), (2,2), (2,3))" in lines


def test_info(run):
    lines = [" ".join(line.split()) for line in run("info 123")]
    assert "regular (default) reverse 5, circular" in lines
    assert "reflected reverse 3" in lines
    assert "1, 2, 5, 14, 42, 132" in lines[-1]


def test_plot(run):
    pytest.importorskip("matplotlib")
    run("plot 5 231 -o d5.png")
    assert Path("d5.png").read_bytes().startswith(b"\x89PNG")
    assert "exists" in run("plot 4 231 -o d5.png", code=2)[0]
    assert "start and stop" in run("plot 12 231 -o d12.png", code=2)[0]


def test_the_warning_is_one_line(capfd):
    assert main(["list", "4", "123", "321"]) == 0
    output, errors = capfd.readouterr()
    assert len(output.splitlines()) == 4
    assert errors.startswith("grayperm: warning: grayperm has no Gray code")
    assert errors.count("\n") == 1


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "COMMAND"),
        ("lst 4 231", "'lst'"),
        ("list 4", "basis"),
        ("list four 231", "'four'"),
        ("list -1 231", "-1"),
        ("list 4 2331", "2331"),
        ("list 4 2-41-3 123", "consecutive(123)"),
        ("list 4 consecutive(123) --order jump", "lex"),
        ("count 45 1324", "in reach"),
        ("sample 3 231 --size 6 --distinct", "only 5"),
        ("list 4 321 --order catalan", "regular, reflected"),
        ("list 10 231 --format compact", "10"),
        ("count 4 231 --start 1", "--start"),
        ("export 30 231 -o big.npy", "114.4 PB"),
        ("export 4 231 -o missing/rows.npy", "missing"),
        ("export 4 231 -o rows.npy --dtype float", "float64"),
        ("sample 4 231 --size -1", "-1"),
        ("sample 4 231 --seed -1", "-1"),
        ("rank 231 --of 3142", "(3, 1, 4, 2)"),
        ("rank 231 --of 3143", "3143"),
    ],
)
def test_bad_input_is_one_line_and_code_2(run, line, cause):
    (message,) = run(line, code=2)
    assert message.startswith("grayperm: error: ")
    assert cause in message
    assert not os.listdir()


def test_both_entry_points_help_and_version():
    script = Path(sysconfig.get_path("scripts"), "grayperm")
    for command in (COMMAND, [script]):
        output = subprocess.check_output([*command, "--version"], text=True)
        assert output.split() == ["grayperm", gp.__version__]
    assert "grayperm rank 231 --of 612345" in subprocess.check_output([script, "-h"], text=True)


def test_a_closed_pipe_on_windows(monkeypatch, capsys):
    stdout = mock.Mock()
    stdout.buffer.write.side_effect = OSError(errno.EINVAL, "Invalid argument")
    monkeypatch.setattr("grayperm._cli.output.discard", lambda: None)
    for platform, code in [("win32", 0), ("linux", 2)]:
        system = mock.Mock(platform=platform, stdout=stdout, stderr=sys.stderr)
        monkeypatch.setattr("grayperm._cli.output.sys", system)
        assert main(["list", "4", "231"]) == main(["count", "4", "231"]) == code
        assert bool(capsys.readouterr().err) == bool(code)


def test_showwarning_is_put_back_where_catch_warnings_leaves_it(run, monkeypatch):
    before = warnings.showwarning
    with warnings.catch_warnings(), monkeypatch.context() as patch:
        patch.setattr(warnings, "catch_warnings", contextlib.nullcontext)
        run("count 4 231")
        assert warnings.showwarning is before


def start(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE):
    return subprocess.Popen(
        [*COMMAND, *line.split()],
        stdout=stdout,
        stderr=stderr,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


@posix_only
@pytest.mark.parametrize("avoid", ["231", "1324"])
def test_a_closed_pipe_ends_it_quietly(avoid):
    with start(f"list 30 {avoid}") as process:
        assert process.stdout.readline().decode().strip() == text(gp.Listing(30, avoid)[:1])[0]
        process.stdout.close()
        assert process.wait(60) == 0
        assert process.stderr.read() == b""


@posix_only
def test_long_work_is_announced_with_the_quicker_way():
    with start("sample 34 2431 --order jump") as process:
        note = process.stderr.readline().decode()
        process.kill()
    assert "from the slot tree" in note
    assert "--order any" in note


@posix_only
def test_ctrl_c_ends_it_by_the_signal():
    with start("list 30 231") as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == -signal.SIGINT
        assert process.stderr.read() == b""


@posix_only
@pytest.mark.parametrize(
    ("line", "shown"), [("count 24 1324", b" labels"), ("export 14 231 -o rows.npy", b"%|")]
)
def test_long_work_shows_progress_on_a_terminal(line, shown, tmp_path, monkeypatch):
    import termios

    monkeypatch.chdir(tmp_path)
    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 100))
    with start(line, stderr=terminal) as process:
        seen = b""
        while shown not in seen and select.select([screen], [], [], 60)[0]:
            seen += os.read(screen, 1000)
        process.kill()
    os.close(screen)
    os.close(terminal)
    assert shown in seen


@posix_only
@pytest.mark.parametrize("closed", ["2>&-", "2>/dev/full", "2>&3"])
def test_the_work_goes_on_without_a_standard_error(closed, tmp_path):
    if closed == "2>/dev/full" and not os.path.exists("/dev/full"):
        pytest.skip("needs /dev/full")
    reading, broken = os.pipe()
    os.close(reading)

    def run_with(line):
        script = f'"$@" {closed.replace("&3", f"&{broken}")}'
        command = ["bash", "-c", script, "bash", *COMMAND, *line.split()]
        return subprocess.run(command, cwd=tmp_path, pass_fds=[broken], stdout=subprocess.PIPE)

    assert run_with("export 4 123 321 -o rows.npy").returncode == 0
    assert np.load(tmp_path / "rows.npy").shape == (4, 4)
    assert len(run_with("list 4 231").stdout.splitlines()) == 14
    assert run_with("list 4 2331").returncode == 2
    os.close(broken)


@posix_only
def test_a_closed_standard_output_is_an_error():
    done = subprocess.run(["sh", "-c", '"$@" >&-', "sh", *COMMAND, "count", "4", "231"], stderr=-1)
    assert (done.returncode, done.stderr.count(b"\n")) == (2, 1)


def test_a_format_whose_program_is_missing(run, monkeypatch):
    pytest.importorskip("matplotlib")
    monkeypatch.setenv("PATH", "")
    (message,) = run("plot 3 231 -o p.pgf", code=2)
    assert "cannot be saved as pgf" in message
    assert not os.listdir()


def test_restrictions(run):
    expected = gp.generate(6, "321", only="involution, even", order="lex")
    assert run("list 6 321 --only involution --only even --order lex") == text(expected)
    assert run("count 6 321 --only involution,even") == [str(len(expected))]
    assert run("counts 6 321 --only derangement")[-2:] == ["5 18", "6 57"]
    assert run("rank 321 --only involution --order lex --of 2143") == ["4"]
    assert set(run("sample 6 321 --only involution,even --size 99")) == set(text(expected))
    assert "'up_down'" in run("count 6 321 --only alternating", code=2)[0]


def test_a_sample_in_any_order(run):
    rows = gp.sample(14, "1342", 3, rng=1)
    assert run("sample 14 1342 --order any --seed 1 --size 3") == text(rows)


def test_info_at_a_length(run):
    outlooks = dict(line.strip().split(": ", 1) for line in run("info 231 --at 300")[-10:])
    assert "paper" in outlooks["counting"]
    assert "paper" in outlooks["ranking in catalan"]
    assert "is in reach" in outlooks["ranking in lex"]
    lines = run("info 1324 --at 13")
    assert [line.split()[0] for line in lines[-8:]] == [
        "counting:",
        "sampling:",
        *["ranking"] * 5,
        "streaming",
    ]
    assert all("MB" in line for line in lines[-8:])


@pytest.mark.parametrize("line", ["count 4 231", "counts 2 231", "list 2 231", "stat descents"])
def test_lines_end_alike_and_the_null_device_is_no_terminal(line):
    command = [sys.executable, "-m", "grayperm", *line.split()]
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=True)
    assert (done.stderr, b"\r" in done.stdout) == (b"", False)


@pytest.mark.parametrize(
    ("line", "warns"),
    [("132 10", True), ("1324 12", True), ("231 8", True), ("10 132", False), ("132 231", False)],
)
def test_a_swapped_length_and_basis(line, warns, capfd):
    main(["count", *line.split()])
    n, basis = line.split()
    assert (f"if they are swapped, write {basis} {n}" in capfd.readouterr().err) == warns
