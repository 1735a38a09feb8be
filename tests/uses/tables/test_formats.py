"""Tables as other tools read them in their default settings, and drafts that must not be lost."""

import errno
import os
from pathlib import Path

import numpy as np
import pytest

import grayperm as gp
from grayperm._uses.export import locked

pytest.importorskip("pyarrow")
LISTING = gp.Listing(10, "231", order="lex")


def column(reader, path, name):
    tool, kind = pytest.importorskip(reader), path.suffix[1:]
    where = str(path / f"*.{kind}" if path.is_dir() else path)
    if reader == "duckdb":
        return [value for (value,) in tool.sql(f"select {name} from '{where}'").fetchall()]
    if reader == "polars":
        return getattr(tool, f"read_{kind}")(where)[name].to_list()
    paths = sorted(path.glob(f"*.{kind}")) if path.is_dir() else [path]
    return [value for each in paths for value in getattr(tool, f"read_{kind}")(each)[name]]


readers = pytest.mark.parametrize("reader", ["duckdb", "polars", "pandas"])
formats = pytest.mark.parametrize("kind", ["csv", "parquet"])


@readers
@formats
def test_whole_floats_stay_floats(reader, kind, tmp_path):
    def weight(p):
        return np.where(p[:, 0] > 3, 1.0, 0.4)

    def odd(p):
        return np.array([-2.0, np.nan, np.inf, 1e22])[p[:, -1] % 4]

    listing, path = gp.Listing(12, "231"), tmp_path / f"t.{kind}"
    listing.scan().save(path, [weight, odd], permutation="list")
    assert sum(column(reader, path, "weight")) == pytest.approx(156828.4)
    assert np.array_equal(column(reader, path, "odd"), odd(listing.rows()), equal_nan=True)


def test_our_reader_knows_that_hidden_parts_are_empty(tmp_path, run):
    scan = gp.Listing(6, "231").scan().where("p1=3")
    scan.save(path := tmp_path / "t.csv", part_rows=10)
    assert run("stat peaks -i", str(path)) == list(map(str, scan.map("peaks")))


@readers
@formats
@pytest.mark.parametrize("test", [lambda p: p[:, 0] < 10, lambda p: p[:, 0] % 4 == 1])
def test_a_first_part_without_rows(reader, kind, test, tmp_path):
    scan = gp.Listing(10, "231").scan().where(test)
    scan.save(path := tmp_path / f"t.{kind}", ["inversions"], part_rows=2000)
    assert column(reader, path, "inversions") == scan.map("inversions").tolist()


def test_names_that_tools_would_confuse(tmp_path):
    with pytest.warns(UserWarning, match="heading for a row"):
        LISTING.scan().save(tmp_path / "t.csv", ["132", "21"], permutation=None)
    with pytest.raises(ValueError, match="'rank' and 'Rank', which SQL"):
        LISTING.scan().table({"Rank": "peaks"}, rank=True)


@pytest.mark.parametrize("part_rows", [None, 5000])
def test_a_refused_rename_keeps_the_work(part_rows, tmp_path, monkeypatch):
    path, seen = tmp_path / "t.parquet", []
    LISTING.scan(0, 5).save(path, part_rows=part_rows)

    def first(p):
        seen.append(len(p))
        return p[:, 0]

    def refusing(rename):
        def renamed(source, target):
            if Path(target) == path and not str(source).endswith("old"):
                raise PermissionError(errno.EACCES, "in use")
            return rename(source, target)

        return renamed

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", refusing(os.replace))
        patch.setattr(Path, "rename", refusing(Path.rename))
        with pytest.raises(PermissionError, match="repeat the call"):
            LISTING.scan().save(path, [first], part_rows=part_rows, overwrite=True)
    assert len(column("pandas", path, "p1")) == 5
    assert list(tmp_path.glob("*.parquet")) == [path]
    seen.clear()
    LISTING.scan().save(path, [first], part_rows=part_rows, overwrite=True)
    assert sum(seen) < LISTING.count / 2
    assert column("pandas", path, "first") == LISTING.rows()[:, 0].tolist()
    assert os.listdir(tmp_path) == [path.name]


@pytest.mark.skipif(os.name == "nt", reason="Windows always has locks")
@pytest.mark.parametrize("part_rows", [None, 5000])
def test_without_locks_a_table_comes_from_one_writer(part_rows, tmp_path, monkeypatch):
    monkeypatch.setattr(locked, "_lock", lambda descriptor: False)
    path, options = tmp_path / "t.csv", {"part_rows": part_rows, "overwrite": True}
    other = gp.Listing(9, "132").scan()

    def meddling(p):
        if p[0, 0] > 5 and not path.exists():
            other.save(path, **options)
        return p[:, 0]

    with pytest.raises(BlockingIOError, match="another call"):
        LISTING.scan(workers=1).save(path, [meddling], **options)
    assert column("pandas", path, "p1") == other.rows()[:, 0].tolist()
    assert os.listdir(tmp_path) == [path.name]


def test_a_folder_starts_a_part_for_each_of_dasks_threads():
    distributed = pytest.importorskip("distributed")
    from grayperm._runtime.executors import Remote

    options = {"n_workers": 1, "threads_per_worker": 16, "dashboard_address": None}
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.Client(processes=False, **options) as client:
        assert Remote(client.get_executor()).workers >= 16
