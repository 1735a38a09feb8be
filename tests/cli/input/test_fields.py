"""Files whose first lines or outer columns are no part of their rows."""

import pytest

from grayperm._cli import main


@pytest.fixture
def run(tmp_path, capsys):
    def run(text, *command):
        (path := tmp_path / "input").write_text(text)
        code = main([*(command or ["filter", "[]"]), "-i", str(path)])
        out, said = capsys.readouterr()
        return code, out.splitlines(), said

    return run


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("name,p1,p2,p3\n#1,2,1,3\n# a note\nb,3,2,1\n", ["2 1 3", "3 2 1"]),
        ("p1,p2,p3\n#2,1,3\n3,2,1\n", ["3 2 1"]),
        ("p1,p2,p3,P4\n2,1,3,4\n", ["2 1 3 4"]),
        ("p1,p2,p3,P4\n2,1,3,9\n", ["2 1 3"]),
        ("perm,count\n2 1 3,4\n", ["2 1 3"]),
        ("count;Perm\n12;213\n", ["2 1 3"]),
        ('a,b\n"[2, 1, 3]",4\n', ["2 1 3"]),
        (",2,1,3\n", ["2 1 3"]),
        (";;;;\n;;2;1;3\n;;1;2;\n", ["2 1 3", "1 2"]),
        (",,p1,p2\n,,2,1\n", ["2 1"]),
        ("2,1,,\n4,1,2,3\n", ["2 1", "4 1 2 3"]),
        ("4\t1\t2\t3\n2\t1\t\t\n", ["4 1 2 3", "2 1"]),
        ("name,p1,p2,p3\na,2,1,\n", ["2 1"]),
        ("1\n12\n21\n", ["1", "1 2", "2 1"]),
    ],
)
def test_rows_are_read(run, text, rows):
    assert run(text) == (0, rows, "")


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        ("120\n" + "2 1 3 4 5\n" * 120, 0, "--header"),
        ("12\n" + " ".join(map(str, range(1, 13))) + "\n", 0, "--header"),
        ("6\n6 2 4 1 5 3\n", 2, "--header"),
        ("24 4\n2 4 1 3\n", 2, "--header"),
        (",a,b,c\n0,3,1,2\n#1,2,1,3\n", 0, "line 3 is taken as a comment"),
        (",2,1\n" * 40 + "3,1,2\n", 2, "line 41: a field is filled"),
        ("3,1,,\n4,1,2,3\n", 2, "lacks 2"),
    ],
    ids=range(7),
)
def test_a_doubt_is_named(run, text, code, words):
    found, _, said = run(text)
    assert (found, words in said) == (code, True), said


@pytest.mark.parametrize(
    "text", ["basis,n\n123,12\n", ",n,Basis\n0,12,123\n", "first,second,count\n123,,12\n"]
)
def test_a_column_of_numbers_is_no_pattern(run, text):
    assert run(text, "classify", "4") == (0, ["1,1,2,5,14\t123"], "")


def test_a_basis_that_spills_into_the_next_column_is_refused(run):
    assert "in quotes" in run("basis,n\n123,132,12\n", "classify", "4")[2]
