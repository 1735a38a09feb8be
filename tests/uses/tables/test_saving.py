"""Tables as files and as folders of parts."""

import errno
import multiprocessing
import os
import shutil
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import processes
import pytest
from numpy.testing import assert_array_equal
from processes import posix_only
from scan_functions import descents, fails_at_the_identity, weight

import grayperm as gp

pa = pytest.importorskip("pyarrow")
READERS = {
    ".parquet": pytest.importorskip("pyarrow.parquet").read_table,
    ".csv": pytest.importorskip("pyarrow.csv").read_csv,
    ".arrow": lambda path: pa.ipc.open_file(path.read_bytes()).read_all(),
    ".feather": lambda path: pa.ipc.open_file(path.read_bytes()).read_all(),
}
LISTING = gp.Listing(7, "1342")
STORED = Path(__file__).parents[2] / "stored"
each_format = pytest.mark.parametrize("extension", READERS)
file_or_folder = pytest.mark.parametrize("part_rows", [None, 1000])


@pytest.fixture
def path(tmp_path):
    return tmp_path / "t.parquet"


def read(path):
    files = sorted(path.iterdir()) if path.is_dir() else [path]
    return pa.concat_tables(map(READERS[path.suffix], files))


def rows_of(path):
    table = read(path)
    return np.stack([table[name] for name in table.column_names if name[1:].isdigit()], axis=1)


def beside(path):
    return sorted(other.name for other in path.parent.iterdir() if other != path)


@each_format
@file_or_folder
def test_what_is_saved_is_the_table(extension, part_rows, tmp_path):
    path, scan = tmp_path / f"t{extension}", LISTING.scan(7, 2600).where("not even")
    columns = {"d": descents, "w": weight, "c": "cycles"}
    scan.save(path, columns, rank=True, part_rows=part_rows)
    assert read(path).to_pydict() == pa.table(scan.table(columns, rank=True)).to_pydict()
    assert_array_equal(rows_of(path), scan.rows())
    assert not beside(path)
    if extension != ".csv":
        assert read(path).schema.metadata == pa.schema(scan.table(columns, rank=True)).metadata


@each_format
def test_names_stay_text(extension, tmp_path):
    names = ["231", "007", "1e3", "a,b", 'say "no"', "two\nlines", "é ⊕", " x ", "a.b", "=1+1"]
    path = tmp_path / f"t{extension}"
    LISTING.scan(0, 5).save(path, dict.fromkeys(names, "peaks"), permutation=None, rank=True)
    found = pd.read_csv(path).columns if extension == ".csv" else read(path).column_names
    assert list(found) == ["rank", *names]


@each_format
@file_or_folder
def test_no_rows(extension, part_rows, tmp_path):
    path = tmp_path / f"t{extension}"
    gp.Listing(5, "123 321", order="tree").scan().save(path, ["peaks"], part_rows=part_rows)
    assert read(path).shape == (0, 6)


def test_others_read_a_folder_in_order(path):
    duckdb, polars = pytest.importorskip("duckdb"), pytest.importorskip("polars")
    LISTING.scan().save(path, part_rows=200)
    assert len(list(path.iterdir())) == 14
    assert_array_equal(pd.read_parquet(path), LISTING.rows())
    assert_array_equal(polars.read_parquet(path).to_numpy(), LISTING.rows())
    assert_array_equal(duckdb.sql(f"from '{path}/*.parquet'").fetchall(), LISTING.rows())


@pytest.mark.parametrize("name", ["t.npy", "t", "t.csv.gz", "t.json"])
def test_other_extensions_are_refused(name, tmp_path):
    with pytest.raises(ValueError, match=r"must end in one of \.parquet"):
        LISTING.scan().save(tmp_path / name)
    assert not list(tmp_path.iterdir())


@file_or_folder
@pytest.mark.parametrize("old_parts", [None, 300])
def test_overwriting(path, part_rows, old_parts):
    LISTING.scan(0, 900).save(path, part_rows=old_parts)
    with pytest.raises(OSError, match=r"overwrite is off|directory|folder"):
        LISTING.scan().save(path, part_rows=part_rows)
    assert len(read(path)) == 900
    if old_parts and not part_rows:  # a file never takes the place of a folder
        with pytest.raises(OSError, match=r"directory|folder"):
            LISTING.scan().save(path, overwrite=True)
        return
    LISTING.scan().save(path, part_rows=part_rows, overwrite=True)
    assert_array_equal(rows_of(path), LISTING.rows())
    assert not beside(path)


@pytest.mark.parametrize("name", ["notes.txt", "part-00000.parquet", ".hidden"])
def test_a_file_of_the_user_is_never_deleted(path, name):
    LISTING.scan().save(path, part_rows=1000)
    (path / name).write_text("mine")
    before = sorted(path.iterdir())
    with pytest.raises(FileExistsError, match="grayperm did not write"):
        LISTING.scan().save(path, part_rows=500, overwrite=True)
    assert sorted(path.iterdir()) == before


@file_or_folder
def test_a_failure_leaves_the_old_table(path, part_rows):
    LISTING.scan(0, 9).save(path, part_rows=part_rows)
    with pytest.raises(KeyError, match="the identity"):
        LISTING.scan().save(path, [fails_at_the_identity], part_rows=part_rows, overwrite=True)
    assert len(read(path)) == 9


@file_or_folder
def test_a_second_writer_is_refused(path, part_rows):
    refusals = []

    def meanwhile(p):
        assert not path.exists()
        with pytest.raises(OSError, match="another") as refusal:
            LISTING.scan().save(path, part_rows=part_rows)
        refusals.append(refusal)
        return p[:, 0]

    LISTING.scan(workers=1).save(path, [meanwhile], part_rows=part_rows)
    assert refusals
    assert_array_equal(rows_of(path), LISTING.rows())


@posix_only
@pytest.mark.parametrize("name", ["t.parquet", "t.csv", "t.arrow"])
def test_a_full_disk(name, tmp_path):
    code = """
        import resource
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (50_001, 50_001))
        for part_rows in None, 400_000:
            try:
                gp.Listing(10, "2413").scan().save(sys.argv[1], part_rows=part_rows)
            except OSError as error:
                print(error.errno, "the table could not be written" in str(error))
    """
    assert processes.run(code, tmp_path / name).splitlines() == [f"{errno.EFBIG} True"] * 2
    assert not list(tmp_path.iterdir())


def test_the_hopeless_are_refused_at_once(path):
    scan = gp.Listing(50, "231").scan()
    with pytest.raises(OSError, match="cannot fit"):
        scan.save(path)
    with pytest.raises(ValueError, match="raise part_rows"):
        scan.save(path, part_rows=10**6)
    with pytest.raises(ValueError, match="part_rows"):
        scan.save(path, part_rows=0)
    assert not list(path.parent.iterdir())


_KILLED = """
    def first(p):
        if (p[:, 0] == 9).any():
            os._exit(9)
        return p[:, 0]

    gp.Listing(10, "231", order="lex").scan(workers=1).save(sys.argv[1], [first], part_rows=1000)
"""
KILLED = gp.Listing(10, "231", order="lex")


def first(p):
    return p[:, 0]


@pytest.fixture(scope="module")
def leavings(tmp_path_factory):
    folder = tmp_path_factory.mktemp("killed")
    process = processes.start(_KILLED, folder / "t.parquet")
    processes.finish(process)
    assert process.returncode == 9
    return folder


def parts_kept(leavings, path, save):
    """Of those that the killed call had finished."""
    shutil.copytree(leavings, path.parent, dirs_exist_ok=True)
    assert not path.exists()
    finished = list(path.parent.glob("*.grayperm-parts/part-*"))
    assert len(finished) > 5
    for part in finished:
        os.utime(part, (0, 0))
    save(path)
    assert not beside(path)
    return sum(part.stat().st_mtime == 0 for part in path.iterdir()) / len(finished)


def test_a_killed_folder_goes_on(leavings, path):
    assert (
        parts_kept(leavings, path, lambda to: KILLED.scan().save(to, [first], part_rows=1000)) == 1
    )
    assert_array_equal(rows_of(path), KILLED.rows())


@pytest.mark.parametrize(
    ("scan", "columns", "options"),
    [
        (gp.Listing(10, "132", order="lex").scan(), [first], {}),
        (gp.Listing(10, "231").scan(), [first], {}),
        (KILLED.scan(1), [first], {}),
        (KILLED.scan().where("even"), [first], {}),
        (KILLED.scan(), [], {}),
        (KILLED.scan(), {"other": first}, {}),
        (KILLED.scan(), {"first": lambda p: p[:, 1]}, {}),
        (KILLED.scan(), [first], {"rank": True}),
        (KILLED.scan(), [first], {"part_rows": 1001}),
    ],
)
def test_the_parts_of_another_table_are_not_used(leavings, path, scan, columns, options):
    options = {"part_rows": 1000} | options
    assert parts_kept(leavings, path, lambda to: scan.save(to, columns, **options)) == 0
    assert_array_equal(rows_of(path), scan.rows())


def test_a_stored_draft_goes_on(path):
    scan = gp.Listing(6, "1342", only="even", order="lex").scan(3)
    columns = {"d": descents, "c": "cycles"}
    save = lambda to: scan.save(to, columns, rank=True, part_rows=25)  # noqa: E731
    assert parts_kept(STORED / "table-v1", path, save) == 1
    assert read(path).equals(pa.table(scan.table(columns, rank=True)), check_metadata=False)


@file_or_folder
def test_executors(path, part_rows, client):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        for executor in pool, client.get_executor():
            scan = LISTING.scan(executor=executor)
            scan.save(path, [descents], part_rows=part_rows, overwrite=True)
            assert_array_equal(rows_of(path), LISTING.rows())
            assert_array_equal(read(path)["descents"], descents(LISTING.rows()))


@pytest.mark.parametrize("name", ["t.parquet", "t.CSV", "t.feather"])
def test_save_still_writes_npy_under_any_name(name, tmp_path):
    with pytest.warns(UserWarning, match=r"scan\(\)\.save"):
        LISTING.save(tmp_path / name)
    assert_array_equal(np.load(tmp_path / name), LISTING.rows())
