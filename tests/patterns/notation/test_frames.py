"""Rows and bases in the containers of other libraries."""

import numpy as np
import pandas as pd
import pytest

import grayperm as gp

ROWS = [[2, 4, 1, 3], [3, 1, 2, 4]]
MASKED = np.ma.masked_equal([[2, 4, 1, 3], [2, 3, 1, 0]], 0)
CALLS = [
    lambda given: gp.statistic(given, "inversions"),
    lambda given: gp.avoids(given, "321"),
    gp.inverse,
    gp.Listing(4, []).ranks,
    lambda given: gp.count(5, given),
]


def made(spec, rows):
    modules = {"pd": pd, "rows": rows}
    for short, name in ("pa", "pyarrow"), ("pl", "polars"):
        modules[short] = pytest.importorskip(name) if f"{short}." in spec else None
    return eval(spec, modules)


COLUMNS = [
    "pl.Series(rows)",
    "pl.DataFrame({'a': rows})",
    "pl.Series(rows, dtype=pl.Array(pl.UInt8, 4))",
    "pl.DataFrame({'a': pl.Series(rows, dtype=pl.Array(pl.UInt8, 4))})",
    "pa.array(rows)",
    "pa.chunked_array([rows[:1], rows[1:]])",
    "pa.table({'a': rows})",
    "pa.RecordBatch.from_pydict({'a': pa.array(rows, pa.list_(pa.int8(), 4))})",
    "pa.table(list(map(list, zip(*rows))), list('abcd'))",
    "pd.DataFrame({'a': rows})",
]


@pytest.mark.parametrize("spec", COLUMNS)
def test_columns_of_lists(spec):
    assert gp.statistic(made(spec, ROWS), "inversions").tolist() == [3, 2]
    assert gp.Listing(5, made(spec, ROWS), order="lex").basis == ((2, 4, 1, 3), (3, 1, 2, 4))


@pytest.mark.parametrize("spec", COLUMNS)
def test_a_null_is_refused(spec):
    given = made(spec, [ROWS[0], [2, 3, 1, None]])
    with pytest.raises(TypeError, match="row 1, position 3 has no value"):
        gp.statistic(given, "inversions")
    with pytest.raises(TypeError, match=r"nan|None"):
        gp.count(5, given)


def test_an_arrow_table_of_text_is_a_basis_or_a_list_of_them():
    table = made("pa.table({'a': rows})", ["231", "321"])
    assert gp.count(5, table) == 16
    assert list(gp.wilf_classes(table, 3)) == [(1, 1, 2, 5)]


def test_a_column_of_numbers_stays_a_matrix():
    assert gp.statistic(pd.DataFrame({"a": [1, 1]}, dtype=object), "descents").tolist() == [0, 0]


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("given", [MASKED, list(MASKED), pd.Series(list(MASKED))])
def test_a_masked_value_is_not_read(call, given):
    with pytest.raises(ValueError, match="position 3 is masked"):
        call(given)


def test_masked_ranks_and_an_empty_mask():
    with pytest.raises(ValueError, match="position 1 is masked"):
        gp.Listing(4, "231")[np.ma.masked_equal([3, 0], 0)]
    assert gp.statistic(np.ma.masked_equal(ROWS, 0), "inversions").tolist() == [3, 2]


def test_a_duckdb_list_with_a_null():
    found = pytest.importorskip("duckdb").sql("select [2, 3, 1, null] a").fetchnumpy()["a"]
    for call in CALLS:
        with pytest.raises(ValueError, match="masked or null"):
            call(found)


def test_bare_braces_learn_of_pop():
    with pytest.raises(ValueError, match=r"pop\(5; 1>4, 1>5\)"):
        gp.count(5, "{1>4, 1>5}")
    assert gp.count(5, "pop(5; 1>4, 1>5)") == 80
