"""Text that could be taken for something else, and what the command line says of it."""

import warnings
from pathlib import Path

import pandas as pd
import pytest

from grayperm._cli import main

FRAME = pd.DataFrame([[2, 4, 1, 3], [3, 1, 2, 4]])
BASES = pd.DataFrame([[123, 132], [213, 321]])
CLASSES = ["1,1,2,4,8\t123 132", "1,1,2,4,7\t213 321"]


@pytest.fixture
def said(capfd, tmp_path):
    """The lines of the output, and all of stderr."""

    def said(command, text):
        Path(tmp_path, "f").write_bytes(text.encode())
        with warnings.catch_warnings(action="default"):
            main([*command.split(), "-i", str(tmp_path / "f")])
        output, errors = capfd.readouterr()
        return output.splitlines(), errors

    return said


@pytest.mark.parametrize(
    "text", ["(0 1 2)\n(0 2 1)", "[ (1,2,3), (), (1,3,2) ]", "( 1, 2)\n(1,3,2)"]
)
def test_cycles_keep_their_meaning_with_a_warning(said, text):
    lines, errors = said("stat inversions", text)
    assert (lines[0], lines[-1]) == ("0", "1")
    assert "may be cycles" in errors


@pytest.mark.parametrize(
    "text",
    ["(0, 1, 2)\n(0, 2, 1)", "[(1, 2), (1, 3, 2)]", "(1,2)\n(2,1)", "Perm((0,1))\nPerm((0,2,1))"],
)
def test_tuples_get_no_warning(said, text):
    assert said("stat inversions", text) == (["0", "1"], "")


def test_a_printed_table_of_one_row(said):
    assert "may number the columns" in said("stat major_index", str(FRAME[:1]))[1]
    assert said("stat major_index --header", str(FRAME[:1])) == (["2"], "")
    assert said("stat major_index", "0 1\n0 2 1") == (["0", "2"], "")


@pytest.mark.parametrize("rows", [1, 2])
@pytest.mark.parametrize("columns", [range(4), list("abcd"), pd.Index(range(4), name="position")])
@pytest.mark.parametrize("name", ["id", "the row"])
def test_a_printed_table_with_a_named_index(said, rows, columns, name):
    frame = FRAME[:rows].set_axis(columns, axis=1).rename_axis(name)
    assert said("stat major_index", str(frame)) == (["2", "1"][:rows], "")


@pytest.mark.parametrize("row", ["Perm((1,0))", "Permutation([2, 1])", "(2, 1)", "[2, 1]"])
def test_an_assignment(said, row):
    assert said("stat inversions", f"p = {row}\nq = {row}") == (["1", "1"], "")


def test_another_tuple_stays_a_heading(said):
    lines, errors = said("stat inversions", "shape = (1, 4)\n2 4 1 3")
    assert lines == ["3"]
    assert "taken as a heading" in errors


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("(2, 3, 0, 1, 4);0", "--take"),
        ('"[2, 1]",yes', "--take"),
        ("228: 4,3,2,1", "a label and a colon"),
        ("228: 4 3 2 1", "a label and a colon"),
        ("2,NaN,1", "a value is missing, where 'NaN'"),
        ("[2,1,null]", "a value is missing, where 'null'"),
        ("1 2\nNA 1", "a value is missing, where 'NA'"),
        ("#DIV/0!,2,1", "a value is missing, where '#DIV/0!'"),
        ("2\t1\t3\n\t3\t1", "the first cell is empty"),
        ("\t3\t1", "the first cell is empty"),
        ("3,1,", "the last cell is empty"),
        ("3,,1", "an empty field"),
    ],
)
def test_the_cause_is_named(said, text, cause):
    assert cause in said("stat inversions", text)[1]


@pytest.mark.parametrize(
    ("text", "option"),
    [
        (BASES.to_csv(), ""),
        (BASES.to_csv(sep="\t"), ""),
        (BASES.to_csv(index=False), "--header"),
        (BASES.to_csv(index=False, header=False), ""),
        (BASES.rename_axis("id").to_csv(), ""),
        (pd.Series(["123, 132", "213 321"]).to_csv(), ""),
        (pd.DataFrame({"basis": ["123 132", "213 321"]}).to_csv(), ""),
        ("#TODO\n123 132 # OK!\n213 321", "--no-header"),
    ],
)
def test_classify_reads_tables(said, text, option):
    assert said(f"classify 4 {option}", text) == (CLASSES, "")


def test_classify_warns_of_a_doubtful_first_line(said):
    text = BASES.to_csv(index=False)
    lines, errors = said("classify 4", text)
    assert lines == ["1,1,1,1,1\t12", *CLASSES]
    assert "--header or --no-header" in errors
    assert said("classify 4 --no-header", text) == (lines, "")
    lines, errors = said("classify 4", "first,second\n123,132\n213,321")
    assert lines == CLASSES
    assert "taken as a heading" in errors


@pytest.mark.parametrize("line", ["#DIV/0!,321", "321,#N/A", "321,#REF!"])
def test_classify_refuses_an_error_cell(said, line):
    lines, errors = said("classify 4", f"123\n{line}\n")
    assert not lines
    assert "line 2: a value is missing" in errors


@pytest.mark.parametrize("above", ["", "# a comment\n\n", "Permutations of 3\nsep=,\n"])
@pytest.mark.parametrize("names", ["rank,p1,p2,p3", "RANK,P1,P2,P3"])
def test_a_rank_is_not_taken_for_an_entry(said, above, names):
    lines, errors = said("stat major_index", f"{above}{names}\n0,3,1,2\n1,1,3,2\n2,2,2,1")
    assert lines == ["1", "2"]
    assert errors.count("taken as a heading") == 2 * ("sep" in above)
    assert f"line {4 + len(above.splitlines())}: '2,2,1'" in errors


@pytest.mark.parametrize(
    "table",
    ["basis\n123 132\n213 321", "n,basis\n4,123 132\n4,213 321", ",basis\n0,123 132\n1,213 321"],
)
def test_classify_reads_a_header_below_a_title(said, table):
    lines, errors = said("classify 4", f"Two classes\n{table}\n")
    assert lines == CLASSES
    assert "line 1 is taken as a heading" in errors
