import subprocess
import sys
from math import comb
from pathlib import Path

import numpy as np
import oracle
import processes
import pytest
from manual import shell
from processes import measures_memory, posix_only

COMMAND = [sys.executable, "-m", "grayperm"]


@pytest.mark.parametrize("form", ["plain", "csv", "compact"])
def test_filter_reads_what_list_writes(run, form):
    Path("rows").write_text("\n".join(run(f"list 7 1342 --zero-based --format {form}")))
    rows = [tuple(map(int, line.split())) for line in run("list 7 1342 --zero-based")]
    wanted = [row for row in rows if oracle.avoids(row, [(2, 3, 1), (4, 1, 2, 3)])]
    assert run("filter 231 4123 -i rows") == [" ".join(map(str, row)) for row in wanted]
    others = run("filter 231 4123 -i rows --invert --format csv")
    assert others == [",".join(map(str, row)) for row in rows if row not in wanted]


def test_rows_keep_their_order_lengths_and_bases(run):
    Path("rows").write_text("2 3 1\n0\n1 0 2\n[]\n10 9 8 7 6 5 4 3 2 1\n120\n21\n")
    assert run("filter 2-31 -i rows") == ["0", "1 0 2", "", "10 9 8 7 6 5 4 3 2 1", "2 1"]
    assert run("stat inversions -i rows") == ["2", "0", "1", "0", "45", "2", "1"]
    assert run("stat 3 2 1 -i rows") == ["0", "0", "0", "0", "120", "0", "0"]
    assert run("filter 231 --invert --format compact -i rows") == ["231", "120"]
    assert "line 5" in run("filter 231 --format compact -i rows", code=2)[0]


def test_an_export_is_read(run):
    run("export 6 231 -o rows.npy")
    assert run("filter 231 -i rows.npy") == run("list 6 231")
    np.save("long.npy", np.arange(60_000))
    assert run("stat 12345 -i long.npy") == [str(comb(60_000, 5))]
    assert run("filter 21 -i long.npy") == [" ".join(map(str, range(60_000)))]


def test_a_bad_line_ends_the_run_after_the_rows_before_it():
    done = subprocess.run(
        [*COMMAND, "stat", "peaks"], input=b"132\n\n133\n1\n", capture_output=True
    )
    assert (done.returncode, done.stdout) == (2, b"1\n")
    assert done.stderr.strip().endswith(b"line 3: '133' is not a permutation: it repeats 3")


def test_a_row_is_answered_before_the_next_comes():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    with subprocess.Popen([*COMMAND, "stat", "descents"], **pipes) as process:
        for row, answer in [(b"21\n", b"1\n"), (b"3 2 1\n", b"2\n")]:
            process.stdin.write(row)
            assert process.stdout.readline() == answer


@posix_only
def test_an_endless_pipe():
    assert shell(
        "grayperm list 30 231 | grayperm filter 321 --invert | head -n 3 | wc -l"
    ).split() == ["3"]


@measures_memory
@pytest.mark.slow
def test_filter_takes_constant_memory():
    code = """
        import subprocess
        from grayperm._cli import main
        lister = [sys.executable, "-m", "grayperm", "list", "15", "231"]
        sys.stdin = open(os.dup(subprocess.Popen(lister, stdout=subprocess.PIPE).stdout.fileno()))
        main(["filter", "21"])
        print(megabytes("VmHWM") < 80)
    """
    assert processes.run(code).split() == [*map(str, range(1, 16)), "True"]


def test_distribution(run):
    assert run("distribution 4 231 --of descents") == ["0 1", "1 6", "2 6", "3 1"]
    assert run("distribution 3 [] --of 2-31") == ["0 5", "1 1"]
    assert run("distribution 3 1 --of peaks") == []


def test_pictures(run):
    pytest.importorskip("matplotlib")
    assert run("distribution 9 1324 --of inversions -o a.svg") == []
    assert "inversions" in Path("a.svg").read_text("utf-8")
    for name in "ab":
        run(f"heatmap 50 231 --samples 100 --seed 1 -o {name}.png")
    assert Path("a.png").read_bytes() == Path("b.png").read_bytes()
    assert "exists" in run("heatmap 5 231 -o a.png", code=2)[0]
    assert "'doc' is not one of" in run("heatmap 5 231 -o a.doc", code=2)[0]
    assert "--samples" in run("heatmap 300 2413 3142 -o c.png", code=2)[0]
    assert not Path("c.png").exists()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("filter 231 -i missing", "missing"),
        ("filter 231 -i .", "."),
        ("filter 233 -i missing", "repeats 3"),
        ("stat decents -i missing", "did you mean 'descents'"),
        ("distribution 5 231", "--of"),
        ("heatmap 5 231", "-o"),
    ],
)
def test_bad_arguments(run, line, message):
    (error,) = run(line, code=2)
    assert message in error


def test_several_statistics_and_a_header(run):
    Path("rows.csv").write_text("0,1,2\n1,2,0\n2,1,0\n")
    assert run("stat inversions descents 231 -i rows.csv --header") == ["2 1 1", "3 2 0"]
    assert run("stat 21 321 -i rows.csv --no-header") == ["0 0", "2 0", "3 1"]
    assert run("stat 2 3 1 -i rows.csv --header") == ["1", "0"]
    assert run("filter [] --only derangement -i rows.csv --header") == ["1 2 0"]


def test_a_joint_distribution(run):
    assert run("distribution 3 231 --of descents --by inversions") == [
        "0 0 1", "1 1 2", "1 2 1", "2 3 1",
    ]  # fmt: skip
    pytest.importorskip("matplotlib")
    assert run("distribution 7 1324 --of descents --by inversions --only even -o a.svg") == []
    assert "inversions" in Path("a.svg").read_text("utf-8")
