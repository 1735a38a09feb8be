import gzip
import io
import json
import os
import pickle
import re
import warnings
from contextlib import suppress
from itertools import pairwise, product

import numpy as np
import pytest
from cases import shuffled
from hypothesis import given, settings
from hypothesis import strategies as st
from permuta import Perm

from grayperm._cli.input import headings, rewrites
from grayperm._cli.input.reader import read_rows
from grayperm._cli.input.text import MAX_LINE

ROWS = [[2, 4, 1, 3], [10, 1, 2, 3, 4, 5, 6, 7, 9, 8], [1], [1, 2, 0]]
MATRIX = shuffled(5, 12)


class Pipe(io.RawIOBase):
    """Gives its bytes a few at a time, and cannot seek. With `endless` they repeat."""

    def __init__(self, data, size, endless=False):
        self.data, self.size, self.endless, self.given = data, size, endless, 0

    def readable(self):
        return True

    def readinto(self, buffer):
        at = self.given % len(self.data) if self.endless else self.given
        part = self.data[at : at + min(self.size, len(buffer))]
        buffer[: len(part)] = part
        self.given += len(part)
        return len(part)


def rows_in(stream, header=None):
    for entries, ends, _ in read_rows(io.BufferedReader(stream), header):
        yield from (entries[first:end].tolist() for first, end in pairwise([0, *ends]))


def outcome(data, size=1 << 20, header=None):
    """The rows, and then the error if there is one."""
    found = []
    try:
        found.extend(rows_in(Pipe(data.encode() if isinstance(data, str) else data, size), header))
    except ValueError as error:
        found.append(str(error))
    return found


def lines(rows, spell=str, separator=" ", end="\n"):
    return "".join(separator.join(map(spell, row)) + end for row in rows)


def saved(save, array, **options):
    file = io.BytesIO()
    save(file, array, **options)
    return file.getvalue()


SPELLINGS = [
    lines,
    lambda rows: lines(rows, separator=",", end="\r\n").rstrip(),
    lambda rows: lines(rows, separator="; ", end=";;;\r"),
    lambda rows: lines(rows, separator="\t", end=" # 1 2, [é\n\n"),
    lambda rows: lines(rows, '"{}"'.format, ","),
    lambda rows: lines(rows, "{:.18e}".format),
    lambda rows: lines(rows, "{:.1f}".format, "\N{NO-BREAK SPACE}"),
    lambda rows: "".join(f'"{row}"\n' for row in rows),
    lambda rows: "\n".join(str(tuple(row)) for row in rows),
    lambda rows: "\n".join(f"Permutation({row})" for row in rows),
    lambda rows: "\n".join(f"Perm({tuple(row)})" for row in rows),
    lambda rows: "\n".join(repr(np.array(row, np.uint8)) for row in rows),
    lambda rows: lines([[f"[{lines([row], 'np.int64({})'.format, ', ', ']')}"] for row in rows]),
    lambda rows: str(rows).replace("[", "{").replace("]", "}"),
    json.dumps,
    lambda rows: json.dumps(rows, indent=2),
]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
permutations = st.tuples(st.integers(0, 1), st.integers(1, 30)).flatmap(
    lambda drawn: st.permutations(range(drawn[0], sum(drawn)))
)


@pytest.mark.parametrize("spell", SPELLINGS)
@settings(max_examples=35)
@given(
    st.lists(permutations, min_size=1, max_size=6), st.sampled_from(ENCODINGS), st.integers(1, 99)
)
@pytest.mark.filterwarnings("ignore:the first row")
def test_rows_come_back_however_they_are_spelled_and_cut(spell, rows, encoding, size):
    assert outcome(spell(rows).encode(encoding), size) == rows


@pytest.mark.parametrize("spell", SPELLINGS)
@pytest.mark.filterwarnings("ignore:the first row")
def test_a_short_row_above_a_longer_one_is_no_header(spell):
    short = [[0], [1], [0, 1], [2, 1], [1, 2, 0], [3, 1, 2]]
    for rows in [*product(short, repeat=2), *product(short[:4], short, short[2:])]:
        assert outcome(spell(list(rows))) == list(rows)


@given(
    st.lists(st.sampled_from([*'0112233 ,,;\n\n\r[]()#.e-x"\0', "Perm(", "1 2", ":", "\t"])),
    st.integers(1, 5),
)
@pytest.mark.filterwarnings("ignore:line", "ignore:the first row")
def test_any_text_gives_permutations_or_an_error_wherever_it_is_cut(pieces, size):
    text = "".join(pieces)
    for row, twin in zip(outcome(text), outcome(text, size), strict=True):
        if isinstance(row, str):
            assert row.startswith("line ")
            assert twin.startswith("line ")
        else:
            assert row == twin
            assert sorted(row) in ([*range(len(row))], [*range(1, len(row) + 1)])


@given(st.binary(max_size=12), st.integers(0, 140))
def test_damage_to_an_array_gives_permutations_or_an_error(damage, at):
    data = saved(np.save, MATRIX.astype(np.uint8))
    for row in outcome(data[:at] + damage + data[at + len(damage) :]):
        assert isinstance(row, str) or len(set(row)) == len(row)


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("", []),
        ("# nothing\n\n", []),
        ("2413\n10\n9876543210\n", [[2, 4, 1, 3], [1, 0], [*range(9, -1, -1)]]),
        ("```json\n[2, 1]\n```", [[2, 1]]),
        ("[[], [1]]", [[], [1]]),
        (repr([Perm((1, 0)), Perm((0,))]), [[1, 0], [0]]),
        ("20e-1 0.1E1 3.\n", [[2, 1, 3]]),
        (str(MATRIX), MATRIX.tolist()),
        (saved(np.savetxt, MATRIX, header="a title"), MATRIX.tolist()),
        (lines(shuffled(2, 65_000)), shuffled(2, 65_000).tolist()),
        (json.dumps(ROWS * 80_000), ROWS * 80_000),
    ],
    ids=range(11),
)
def test_more_forms(text, rows):
    assert outcome(text) == rows


@pytest.mark.parametrize(
    "heading",
    [
        "a,b,c",
        "p1\tp2",
        "Av(1243, 2143)",
        "231-avoiding rows, n = 4",
        "Table 1\n\n=====",
        "sep=;",
    ],
)
@pytest.mark.parametrize("size", [1, 1000])
def test_a_heading_is_passed_over_aloud(heading, size):
    with pytest.warns(UserWarning, match="is taken as a heading"):
        assert outcome(f"{heading}\n{lines(ROWS)}", size) == ROWS


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("0,1,2\n2,3,1\n", [[0, 1, 2], [2, 3, 1]]),
        ("0\t1\t2\n1\t2\t0\n", [[0, 1, 2], [1, 2, 0]]),
        ('"1";"2"\n2;1\n', [[1, 2], [2, 1]]),
        ("0\n231\n", [[0], [2, 3, 1]]),
    ],
)
def test_numbered_columns_are_a_row_with_a_warning(text, rows):
    with pytest.warns(UserWarning, match="may number the columns.*--header"):
        assert outcome(text) == rows
    with warnings.catch_warnings(action="error"):
        assert outcome(text, header=False) == rows
        assert outcome(text, header=True) == rows[1:]


def test_without_a_header_the_first_line_must_be_a_row():
    assert "line 1: unexpected 'a'" in outcome("a,b\n1,2\n", header=False)[-1]


PAIR = [[3, 1, 4, 2], [1, 2, 3, 4]]
TABLES = [
    ",0,1,2,3\n0,3,1,4,2\n1,1,2,3,4\n",
    '"","V1","V2","V3","V4"\n"1",3,1,4,2\n"2",1,2,3,4\n',
    '"","1","2","3","4"\n"first, row","3","1","4","2"\n"second","1","2","3","4"\n',
    '"V1","V2","V3","V4"\n"1",3,1,4,2\n"2",1,2,3,4\n',
    "id,a,b,c,d\n0,3,1,4,2\n1,1,2,3,4\n",
    "Unnamed: 0,a,b,c,d\n7,3.0,1.0,4.0,2.0\n5,1.0,2.0,3.0,4.0\n",
    ",0\n0,3142\n1,1234\n",
]
FORMS = [
    *(table.replace(",", delimiter) for table in TABLES for delimiter in ",;\t"),
    '"V1" "V2" "V3" "V4"\n"1" 3 1 4 2\n"2" 1 2 3 4\n',
    "   0  1  2  3\n0  3  1  4  2\n1  1  2  3  4\n",
    ',perm\n0,"[3, 1, 4, 2]"\n1,"[1, 2, 3, 4]"\n',
    *('["3142", "1234"]', json.dumps(["3142", "1234"], indent=1), "3142, 1234\n", "3142 1234"),
    *(json.dumps({"3": [], "4": PAIR}, indent=indent) for indent in (None, 2, "\t")),
    '{"perm": [3,1,4,2]}\n{"perm": [1,2,3,4]}\n',
    '[{"id": 1, "perm": "3142", "odd": true}, {"id": 12, "perm": "1234", "odd": false}]',
    str({4: PAIR}),
    *("[3 1 4 2; 1 2 3 4]", "A = [3, 1, 4, 2;\n     1, 2, 3, 4;];\n"),
    *(f"perms := {PAIR}:\n", "Out[1]= {{3, 1, 4, 2}, {1, 2, 3, 4}}", f"Out[12]: {PAIR}"),
    "[3,1,4,2] => 7\n[1,2,3,4] => -1\n",
    f"array({PAIR}, shape=(2, 4), dtype=uint8)",
    f"array({PAIR}, dtype='>i2')\narray([], shape=(0, 4), dtype=uint8)",
    repr(np.array(["3142", "1234"])),
    "(3,1,4,2)(1,2,3,4)\n",
    "3,1,4,2,\n1,2,3,4,\n",
]


@pytest.mark.parametrize("text", FORMS, ids=lambda text: ascii(text[:24]))
@pytest.mark.filterwarnings("error")
def test_files_as_other_tools_write_them(text):
    for saved_as in (
        text.encode(),
        text.replace("\n", "\r\n").encode("utf-8-sig"),
        text.encode("utf-16"),
    ):
        for size in (1, 7, 1 << 20):
            assert outcome(saved_as, size) == PAIR


def test_long_files_of_those_kinds():
    rows = shuffled(200_000, 9).tolist()
    words = ["".join(map(str, row)) for row in rows]
    assert outcome(json.dumps({"9": words})) == rows
    assert outcome(",perm\n" + "".join(f"{at},{word}\n" for at, word in enumerate(words))) == rows


@pytest.mark.parametrize("size", [1, 1000])
def test_entries_past_nine_in_brackets(size):
    long = Perm(np.random.default_rng(0).permutation(90).tolist())
    assert outcome(f"{long}\n{Perm(range(11))}\n", size) == [list(long), list(range(11))]
    assert outcome("123456789(10)\n(10)123456789", size) == [[*range(1, 11)], [10, *range(1, 10)]]


@pytest.mark.parametrize(
    ("text", "before", "message"),
    [
        ("3\t1\t4\t2\n3\t1\t\t2\n", 1, "line 2: there is an empty field"),
        ("3\t1\t4\t2\n\t3\t1\t2\n", 1, "line 2: a field is empty"),
        ("name,a,b\nfirst,2,1\n", 0, "the column 'name' holds text"),
        (",a,kind\n0,231,odd\n", 0, "the column 'kind' holds text"),
        ("3,1,4,2,odd\n", 0, "column of text"),
        ("(1,2)(3,4)\n", 0, "line 1: '(1,2)(3,4)' is cycle notation"),
        ("(1)(2)\n", 0, "cycle notation"),
        ("(2 4 5)\n", 0, "cycle notation"),
        ("Permutation(0, 1)\n", 0, "cycle notation"),
        ("[2, 1]\nPermutation((1,3,2))\n", 1, "line 2: 'Permutation((1,3,2))' is cycle notation"),
        ('{"perm": [2,1], "descents": [1]}', 0, "both 'perm' and 'descents'"),
        ('{"perm": 3142}', 0, "a number or a row"),
        ('{"3142": 3}', 0, "no key has a row"),
        ("[[1, 2], ..., [2, 1]]", 1, "shortened"),
        ("3142,1\n", 0, "is not a permutation"),
    ],
)
def test_what_was_once_misread_or_could_be(text, before, message):
    *rows, error = outcome(text)
    assert len(rows) == before
    assert message in error


def test_a_pipe_that_says_that_it_can_seek():
    class WindowsPipe(io.FileIO):
        def seekable(self):
            return True

    reading, writing = os.pipe()
    os.write(writing, saved(np.save, np.asfortranarray(MATRIX)))
    os.close(writing)
    assert list(rows_in(WindowsPipe(reading))) == MATRIX.tolist()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("1 2 2", "'1 2 2' is not a permutation: it repeats 2"),
        ("1 2 4", "it lacks 3"),
        ("2 3", "it lacks 1"),
        ("0 2", "it lacks 1"),
        ("1 65538", "it lacks 2"),
        ("1 " + "9" * 50, "it lacks 2"),
        ("1e999999999999 1", "it lacks 2"),
        ("12345678910", "is not a permutation"),
        ("12 21", "is not a permutation"),
        ("1 2.5", "'2.5' is not a whole number"),
        ("1 2.0000000000000000000001", "not a whole number"),
        ("1 -2", "unexpected '-2'"),
        ("1 2 x", "unexpected 'x'"),
        ("12x4", "unexpected 'x4'"),
        ("nan 1", "missing, where 'nan'"),
        ("#DIV/0!,1,2", "missing, where '#DIV/0!'"),
        ("2,1,#N/A", "missing, where '#N/A'"),
        ("about 3,1,2", "unexpected 'about'"),
        ("1,,2", "empty field before '2'"),
        (",0,1", "empty field before '0'"),
        ("1 2]", "unexpected ']'"),
        ("[1, 2)", "unexpected ')'"),
        ("[" * 30, "unexpected '[[["),
        ("1 " * 65_001, "may have 65,000 entries"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_line_stops_with_its_number_and_cause(line, cause):
    for before in ([], ROWS):
        *rows, error = outcome(f"{lines(before)}\n{line}\n1 2\n")
        assert rows == before
        assert error.startswith(f"line {len(before) + 2}: ")
        assert cause in error


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("1\na,b\n", "line 2: unexpected 'a'"),
        ("hello\n", "line 1: 'hello' is not a permutation"),
        ("hello\n" * 99 + "1\n", "line 1: 'hello' is not a permutation"),
        ("[[1, 2],\n[2, 1]", "line 2: the input ends with a bracket still open"),
        ("[2, 1] 3", "line 1: '3' stands outside"),
        (gzip.compress(b"1 2\n"), "compressed"),
        (saved(np.savez, MATRIX), "npz"),
        (pickle.dumps(ROWS), "line 1"),
        (saved(np.save, MATRIX)[:-1], "cut short"),
        (saved(np.save, MATRIX.T)[:-1], "cut short"),
        (saved(np.save, MATRIX) + b"1 2\n", "something else"),
        (saved(np.save, MATRIX[None]), "shape (1, 5, 12)"),
        (saved(np.save, np.array([[1, 2], [1, 2.5]])), "row 1: (1.0, 2.5) is not a permutation"),
        (saved(np.save, np.array([[1, 2], [1, np.nan]])), "row 1"),
        (saved(np.save, np.array([[1, 65538]])), "row 0"),
    ],
    ids=range(15),
)
def test_other_faults(data, message):
    assert message in outcome(data)[-1]


@pytest.mark.parametrize("start", [b" ", b"#", b"title", b"1", b"1 ", b"\0"])
@pytest.mark.sampled
def test_an_endless_line_is_refused(start):
    pipe = Pipe(start * (1 << 18), 1 << 20, endless=True)
    with pytest.raises(ValueError, match="line 1"):
        list(rows_in(pipe))
    assert pipe.given < 5 * MAX_LINE


@pytest.mark.parametrize("dtype", ["u1", ">i2", "i8", "f4"])
@pytest.mark.parametrize("order", "CF")
def test_arrays(dtype, order):
    matrix = shuffled(30_000, 6).astype(dtype, order=order)
    data = saved(np.save, matrix) + saved(np.save, matrix[0] - 1)
    expected = [*matrix.tolist(), (matrix[0] - 1).tolist()]
    assert outcome(data, 1000) == list(rows_in(io.BytesIO(data))) == expected


def test_an_array_is_never_unpickled(tmp_path):
    class Trap:
        def __reduce__(self):
            return (tmp_path / "sprung").touch, ()

    data = saved(np.save, np.array([Trap()], object))
    assert outcome(data) == ["the .npy data must hold integers, not object"]
    assert not (tmp_path / "sprung").exists()


@pytest.mark.parametrize("form", [*headings.FORMS, *rewrites.NOISE], ids=lambda form: form[0])
def test_each_form_is_read_and_is_needed_for_its_example(form, monkeypatch):
    def rows():
        batches = read_rows(io.BufferedReader(io.BytesIO(form[1].encode())))
        return [(batch.entries.tolist(), len(batch.ends)) for batch in batches]

    assert rows() == [([3, 1, 2], 1)]
    others = [pattern for _, _, pattern in rewrites.NOISE if pattern is not form[2]]
    monkeypatch.setattr(rewrites, "_NOISE", re.compile(b"|".join(others)))
    monkeypatch.setattr(headings, "FORMS", [each for each in headings.FORMS if each is not form])
    with warnings.catch_warnings(action="error"), suppress(ValueError, UserWarning):
        assert rows() != [([3, 1, 2], 1)]
