"""Tables as DuckDB, Polars, pandas and pyarrow read them."""

import gc
import json
from collections import Counter

import definitions
import numpy as np
import oracle
import pandas as pd
import processes
import pytest
from numpy.testing import assert_array_equal
from scan_functions import descents, fails_at_the_identity, rises_overall, weight

import grayperm as gp

pa = pytest.importorskip("pyarrow")

LISTING = gp.Listing(8, "1342")
ROWS = list(map(tuple, LISTING.rows().tolist()))
LONG = gp.Listing(13, "231")


@pytest.fixture
def sql():
    with pytest.importorskip("duckdb").connect() as connection:

        def sql(query, table):
            connection.register("t", table)
            return connection.sql(query).fetchall()

        yield sql


def matrix_of(table, n):
    return np.stack([table[f"p{at + 1}"].to_numpy() for at in range(n)], axis=1)


def test_columns_against_the_definitions():
    table = pa.table(LISTING.scan().table(["inversions", "cycles", "231"], rank=True))
    entries = [f"p{at}" for at in range(1, 9)]
    assert table.column_names == ["rank", *entries, "inversions", "cycles", "231"]
    assert table.schema.types == [pa.int64(), *[pa.uint8()] * 8, *[pa.int64()] * 3]
    assert table["rank"].to_pylist() == list(range(len(ROWS)))
    assert_array_equal(matrix_of(table, 8), ROWS)
    for name in "inversions", "cycles":
        assert table[name].to_pylist() == list(map(definitions.STATISTICS[name], ROWS))
    some = range(0, len(ROWS), 97)
    found = [table["231"][at].as_py() for at in some]
    assert found == [len([*oracle.occurrences(ROWS[at], (2, 3, 1))]) for at in some]


def test_every_kernel(case):
    listing = gp.Listing(7, case[0], order=case[1])
    assert_array_equal(matrix_of(pa.table(listing.scan(3).table()), 7), listing.rows(3))


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("columns", [(), {"d": descents}])
def test_batches_outlive_their_stream(workers, columns):
    table = pa.table(LONG.scan(5, workers=workers).table(columns, rank=True))
    assert table["rank"].num_chunks > 3
    assert_array_equal(matrix_of(table, 13), LONG.rows(5))
    assert_array_equal(table["rank"].to_numpy(), np.arange(5, LONG.count))


@pytest.mark.parametrize("options", [{}, {"dtype": "int32"}, {"zero_based": True}])
def test_one_column_of_lists(options):
    listing = gp.Listing(6, "1342", **options)
    table = pa.table(listing.scan().table(permutation="list"))
    assert table.schema.types == [pa.list_(pa.from_numpy_dtype(listing.dtype), 6)]
    assert table["permutation"].to_pylist() == listing.rows().tolist()


def test_functions_and_tests():
    columns = {"w": weight, "up": rises_overall, "both": ["descents", "peaks"]}
    table = LISTING.scan().where("even").table(columns, permutation=None, rank=True)
    found = pa.table(table).to_pydict()
    even = [rank for rank, row in enumerate(ROWS) if definitions.meets(row, "even")]
    rows = np.array(ROWS)[even]
    assert found["rank"] == even
    assert found["w"] == weight(rows).tolist()
    assert found["up"] == rises_overall(rows).tolist()
    assert [pair[0] for pair in found["both"]] == descents(rows).tolist()


def test_the_metadata():
    scan = gp.Listing(6, "1342", only="even", order="lex").scan(2, 40).where("peaks=1")
    told = json.loads(pa.schema(scan.table({"x": "inversions"})).metadata[b"grayperm"])
    assert told == {
        "version": 1,
        "n": 6,
        "basis": "1342",
        "only": ["even"],
        "order": "lex",
        "dtype": "uint8",
        "zero_based": False,
        "start": 2,
        "stop": 40,
        "where": ["peaks=1"],
        "permutation": "columns",
        "columns": {"x": ["inversions"]},
    }


def test_duckdb_groups(sql):
    table = LISTING.scan().table(["descents"])
    found = dict(sql("select descents, count(*) from t group by descents", table))
    assert found == Counter(map(definitions.STATISTICS["descents"], ROWS))


def test_a_self_join(sql):
    query = "select count(*) from t a join t b on a.rank + 1 = b.rank where a.p1 = b.p1"
    first = LONG.rows()[:, 0]
    assert sql(query, LONG.scan().table(rank=True)) == [((first[1:] == first[:-1]).sum(),)]


@pytest.mark.parametrize("basis", ["231", "1324"])
def test_a_limit_on_a_list_too_long_to_finish(sql, basis):
    listing = gp.Listing(60, basis)
    found = sql("select * from t limit 3", listing.scan().table())
    assert found == list(map(tuple, listing.rows(0, 3).tolist()))


def test_polars_and_pandas_read_it_again_and_again():
    polars, table = pytest.importorskip("polars"), LISTING.scan().table(["peaks"])
    expected = [(*row, definitions.STATISTICS["peaks"](row)) for row in ROWS]
    for _ in range(2):
        assert polars.DataFrame(table).rows() == expected
        if hasattr(pd.DataFrame, "from_arrow"):
            assert_array_equal(pd.DataFrame.from_arrow(table), expected)


def test_a_stream_that_is_dropped_leaves_no_thread():
    code = """
        import pyarrow as pa
        table = gp.Listing(30, "231").scan(workers=2, progress=True).table(["inversions"])
        before = started_threads()
        for _ in range(3):
            reader = pa.RecordBatchReader.from_stream(table)
            print(len(reader.read_next_batch()) > 0, started_threads() - before)
        # The last one is still open when the interpreter ends.
    """
    assert processes.run(code).splitlines() == ["True 0"] * 3


def test_two_streams_of_one_table_do_not_meet():
    table = LONG.scan().table()
    first, second = (pa.RecordBatchReader.from_stream(table) for _ in range(2))
    batch = first.read_next_batch()
    del first
    gc.collect()
    assert second.read_all().slice(0, len(batch)).equals(pa.table(batch))


def test_an_exception_in_a_column_reaches_the_reader(sql):
    table = gp.Listing(12, "231", order="lex").scan(1).table({"d": descents})
    assert sql("select count(*) from t", table) == [(gp.count(12, "231") - 1,)]

    def late(p):
        if (p[:, 0] == 12).any():
            raise KeyError("too late")
        return p[:, 0]

    table = gp.Listing(12, "231", order="lex").scan().table({"late": late})
    with pytest.raises(Exception, match="too late"):
        pa.table(table)
    with pytest.raises(Exception, match="too late"):
        sql("select count(*) from t", table)


def test_an_exception_in_the_first_rows_names_its_column():
    with pytest.raises(KeyError, match="in the column 'd'"):
        pa.table(gp.Listing(4, "231").scan().table({"d": fails_at_the_identity}))


@pytest.mark.parametrize(
    "scan",
    [
        gp.Listing(5, "123 321", order="tree").scan(),
        gp.Listing(5, "231").scan().where("descents=7"),
    ],
)
def test_no_rows(scan, sql):
    table = scan.table({"d": descents, "i": "inversions"}, rank=True)
    assert pa.table(table).shape == (0, 8)
    assert sql("select count(*), max(d) from t", table) == [(0, None)]


def test_the_empty_permutation():
    scan = gp.Listing(0, "231").scan()
    assert pa.table(scan.table(["descents"], rank=True)).to_pylist() == [{"rank": 0, "descents": 0}]
    assert pa.table(scan.table(permutation="list")).to_pylist() == [{"permutation": []}]


def test_a_column_keeps_its_first_type_or_fails():
    def widening(p):
        return p[:, 0] / 2 if (p[:, 0] > 9).any() else p[:, 0]

    def narrowing(p):
        return p[:, 0] if (p[:, 0] > 9).any() else p[:, 0] * 1.0

    scan = gp.Listing(12, "231", order="lex").scan()
    assert_array_equal(pa.table(scan.table([narrowing]))["narrowing"], scan.map(lambda p: p[:, 0]))
    with pytest.raises(Exception, match="'widening' began as int64"):
        pa.table(scan.table([widening]))


@pytest.mark.parametrize(
    ("columns", "options", "cause"),
    [
        (["peaks", "peaks"], {}, "2 columns would be named 'peaks'"),
        ({"p2": "peaks"}, {}, "named 'p2'"),
        ({"rank": "peaks"}, {"rank": True}, "named 'rank'"),
        ({"permutation": "peaks"}, {"permutation": "list"}, "named 'permutation'"),
        ([lambda p: p[:, 0]], {}, "give columns as a dict"),
        ({1: "peaks"}, {}, "must be text"),
        ({"": "peaks"}, {}, "must be Unicode text"),
        ({"a\0": "peaks"}, {}, "without NUL"),
        ({"peaks", "cycles"}, {}, "have an order"),
        (["peeks"], {}, "peaks"),
        ((), {"permutation": None}, "no column"),
        ((), {"permutation": "rows"}, "'columns', 'list' or None"),
        ((), {"rank": "yes"}, "rank"),
    ],
)
def test_refusals(columns, options, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        LISTING.scan().table(columns, **options)


def test_values_that_are_no_numbers_are_refused():
    with pytest.raises(TypeError, match="of up to 64 bits"):
        pa.table(LISTING.scan().table({"z": lambda p: p[:, 0] * 1j}))


def test_ranks_up_to_the_last_int64():
    scan, end = gp.Listing(50, "231").scan, 1 << 63
    assert pa.table(scan(end - 2, end).table(rank=True))["rank"].to_pylist() == [end - 2, end - 1]
    assert len(pa.table(scan(end, end + 2).table())) == 2
    for stop in end + 1, None:
        with pytest.raises(ValueError, match="rank is int64"):
            scan(end - 2, stop).table(rank=True)


def test_a_checkpoint_is_refused(tmp_path):
    with pytest.raises(ValueError, match="part_rows"):
        LISTING.scan(checkpoint=tmp_path / "c").table()


def test_without_pyarrow():
    code = """
        sys.modules["pyarrow"] = None
        try:
            gp.Listing(4, "231").scan().table()
        except ImportError as error:
            print(error)
    """
    assert "arrow" in processes.run(code)
