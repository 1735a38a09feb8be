"""`grayperm table`, and tables as the input of `stat` and `filter`."""

import io
import sys
from pathlib import Path

import definitions
import numpy as np
import pandas as pd
import pytest

import grayperm as gp

ROWS = gp.generate(6, "1342").tolist()
INVERSIONS = [str(definitions.STATISTICS["inversions"](row)) for row in ROWS]
NAMES = ["t.parquet", "t.csv", "t.arrow", "t.feather"]


@pytest.fixture
def pa():
    return pytest.importorskip("pyarrow")


def test_without_a_file_it_prints_csv(run, pa):
    lines = run("table 6 1342 --start 2 --stop 9 --rank --with inversions --with 21")
    frame = pd.read_csv(io.StringIO("\n".join(lines)))
    assert list(frame) == ["rank", "p1", "p2", "p3", "p4", "p5", "p6", "inversions", "21"]
    expected = [[at, *ROWS[at], *[int(INVERSIONS[at])] * 2] for at in range(2, 9)]
    assert frame.to_numpy().tolist() == expected


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    "options", ["", "--list --rank --with 21", "--rank --with peaks --part-rows 99", "--zero-based"]
)
def test_tables_are_read_back(run, pa, name, options):
    run(f"table 6 1342 -o {name} {options}")
    assert run(f"stat inversions -i {name}") == INVERSIONS
    assert len(run(f"filter 231 -i {name}")) == 132


@pytest.mark.parametrize("name", NAMES)
def test_from_a_pipe(run, pa, name, monkeypatch):
    run(f"table 6 1342 -o {name} --rank")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(Path(name).read_bytes())))
    assert run("stat inversions") == INVERSIONS


def test_the_tables_of_others(run, pa):
    frame = pd.DataFrame({"label": ["a,b", "c"], "p2": [1, 2], "p1": [2, 1]})
    frame.to_parquet("a")
    frame.to_feather("b")
    frame.to_csv("c")
    pd.DataFrame({"permutation": [[2, 1], [1, 2, 3]], "x": [0.5, 1]}).to_parquet("d")
    assert [run(f"stat inversions -i {name}") for name in "abcd"] == [["1", "0"]] * 4


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"a": [1], "b": [2]}, "needs the columns p1 to pn"),
        ({"p1": [1, 2], "p2": [2, None]}, "row 1 has a null"),
        ({"permutation": [[1, 2], [2, None]]}, "row 1 has a null"),
        ({"permutation": [None, [1]]}, "row 0 has a null"),
        ({"p1": [1, 2], "p2": [2, 2]}, "row 1: (2, 2) is not a permutation"),
        ({"p1": ["a"]}, "must hold integers"),
        ({"p1": [1], "permutation": [[1]]}, "both the column"),
    ],
)
def test_bad_tables(run, pa, columns, cause):
    pytest.importorskip("pyarrow.parquet").write_table(pa.table(columns), "t")
    assert cause in run("stat inversions -i t", code=2)[-1]


@pytest.mark.parametrize("name", ["t.parquet", "t.arrow"])
def test_a_file_that_is_cut_short(run, pa, name):
    run(f"table 6 1342 -o {name}")
    Path(name).write_bytes(Path(name).read_bytes()[:-20])
    assert "damaged or cut short" in run(f"stat inversions -i {name}", code=2)[-1]


def test_a_folder_that_lacks_a_part(run, pa):
    run("table 6 1342 -o t.parquet --part-rows 100")
    sorted(Path("t.parquet").iterdir())[2].unlink()
    assert "part-00002" in run("stat inversions -i t.parquet", code=2)[-1]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--part-rows 5", "needs -o"),
        ("-o t.txt", "must end in"),
        ("--with peaks --with peaks", "2 columns"),
    ],
)
def test_bad_options(run, pa, options, cause):
    assert cause in run(f"table 6 1342 {options}", code=2)[-1]


@pytest.mark.filterwarnings("default")
def test_export_names_the_command_for_tables(capfd, tmp_path):
    from grayperm._cli import main

    assert main(["export", "6", "1342", "-o", str(tmp_path / "c.csv")]) == 0
    assert "grayperm table" in capfd.readouterr().err
    assert np.load(tmp_path / "c.csv").tolist() == ROWS


@pytest.mark.parametrize(
    ("text", "which"),
    [
        ("(2, 3, 0, 1, 4);0\n(1, 0);1\n", 1),
        ("perm;label\n(2, 3, 0, 1, 4);0\n\n(1, 0);1", 1),
        ('7,"[1, 2]","[3, 4, 1, 2]"\r\n8,"[1, 2]","[2, 1]"\r\n', 2),
        ('{"id": 7, "p": [3, 4, 1, 2]}\n{"id": 8, "p": [2, 1]}\n', 1),
    ],
)
def test_take(run, text, which):
    Path("f").write_bytes(text.encode())
    assert run(f"stat inversions --take {which} -i f") == ["4", "1"]


def test_take_names_the_line_that_lacks_its_list(run):
    Path("f").write_text("[1] [2, 1]\n[1, 2] 5\n")
    assert "line 2 has 1 list in brackets" in run("stat inversions --take 2 -i f", code=2)[-1]


def test_a_sample_as_a_table(run, tmp_path):
    pytest.importorskip("pyarrow")
    rows = gp.Listing(6, "231").sample(3, rng=1)
    lines = run("sample 6 231 --size 3 --seed 1 --with descents")[1:]
    expected = zip(rows.tolist(), gp.statistic(rows, "descents").tolist(), strict=True)
    assert lines == [",".join(map(str, [*row, descents])) for row, descents in expected]
    saving = "sample 6 231 --size 3 --seed 1 --with descents -o", str(tmp_path / "s.csv")
    run(*saving)
    assert (tmp_path / "s.csv").read_text().splitlines()[1:] == lines
    assert "overwrite" in run(*saving, code=2)[0]
    run(*saving, "--overwrite", "--workers", "2")
