"""The two promises: a row never changes its rank, and what was stored still opens.

Never change a checksum or a stored file here. Add new ones.
"""

import copy
import hashlib
import json
import os
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest
from cases import LISTINGS, name, odd_chi
from numpy.testing import assert_array_equal
from scan_functions import Interrupting, is_safe

import grayperm as gp

STORED = Path(__file__).parent / "stored"
CHECKSUMS = json.loads((STORED / "checksums.json").read_text())


@pytest.mark.parametrize(
    "entry", CHECKSUMS, ids=lambda entry: f"{entry['order']}-{entry['avoid']}-{entry['n']}"
)
def test_rows_have_their_checksums(entry, both_paths):
    start, stop = entry["start"], entry["stop"]
    if entry["order"] == "paths":
        rows = gp.schroder.paths(entry["n"], start, stop)
    else:
        rows = gp.Listing(
            entry["n"], entry["avoid"], only=entry.get("only"), order=entry["order"]
        ).rows(start, stop)
    assert hashlib.sha256(rows.astype("<i2").tobytes()).hexdigest()[:32] == entry["sha256"]


def test_stored_pickles_open():
    assert pickle.loads((STORED / "listings-v1.pickle").read_bytes()) == [
        gp.Listing(100, "1243 2143", dtype="int32", zero_based=True),
        gp.Listing(12, [], order="reflected"),
        gp.Listing(12, gp.Succession(odd_chi), order="tree"),
    ]
    assert pickle.loads((STORED / "meshes-v1.pickle").read_bytes()) == [
        gp.Listing(9, "2-41-3 3-14-2", dtype="int16"),
        gp.Listing(8, "2341 mesh(3241, (1,4))", order="lex", zero_based=True),
        gp.Mesh("132", [(0, 2), (1, 2)]),
    ]
    assert pickle.loads((STORED / "restricted-v1.pickle").read_bytes()) == [
        gp.Listing(12, "4231", only="involution", order="lex", dtype="int16"),
        gp.Listing(8, "1-32", only="derangement, cycles=2", order="lex", zero_based=True),
        gp.Listing(3, "Perm(())", order="tree"),
    ]


def test_a_stored_formula_opens():
    found = pickle.loads((STORED / "formula-v1.pickle").read_bytes())
    assert (found.equation, found.checked, found.proved) == ("x*F**2 - F + 1", 19, False)
    pytest.importorskip("flint")
    assert found.terms(5) == [1, 1, 2, 5, 14, 42]


def test_an_unrestricted_listing_stores_nothing_new():
    listing = gp.Listing(100, "1243 2143", dtype="int32", zero_based=True)
    assert listing.__reduce__()[1] == (100, ((1, 2, 4, 3), (2, 1, 4, 3)), "schroder", "int32", True)


@pytest.mark.parametrize("n", [0, 1, 9])
@pytest.mark.parametrize("case", LISTINGS, ids=name)
def test_a_listing_pickles_as_its_description(case, n):
    listing = gp.Listing(n, case[0], order=case[1], dtype="int16", zero_based=True)
    rows = listing.rows()
    assert len(pickle.dumps(listing)) < 300
    for twin in (pickle.loads(pickle.dumps(listing)), copy.deepcopy(listing)):
        assert repr(twin) == repr(listing)
        assert_array_equal(twin.rows(), rows, strict=True)


def test_a_lambda_pickles_small_at_any_length():
    listing = gp.Listing(1000, gp.Succession(lambda i, k: k + 1 if i == 1 else i))
    assert len(pickle.dumps(listing)) < 20_000  # of a table of 2 MB
    assert_array_equal(pickle.loads(pickle.dumps(listing))[10**18], gp.Listing(1000, "321")[10**18])


def test_values_pickle_by_their_public_names():
    formula = pickle.loads((STORED / "formula-v1.pickle").read_bytes())
    for value in (formula, gp.Mesh("132", [(0, 2)]), gp.OutOfReach("far", 7)):
        assert b"grayperm._" not in pickle.dumps(value)
        for twin in (pickle.loads(pickle.dumps(value)), copy.deepcopy(value), copy.copy(value)):
            assert (type(twin), repr(twin)) == (type(value), repr(value))
    assert twin.reach == 7


def test_a_pickled_succession_opens():
    assert pickle.loads((STORED / "succession-v1.pickle").read_bytes()).chi is odd_chi
    assert pickle.loads(pickle.dumps(gp.Succession(odd_chi))).chi is odd_chi


def test_stored_conditions_open():
    assert pickle.loads((STORED / "conditions-v1.pickle").read_bytes()) == [
        gp.Listing(9, "2413", only="231<=2 or avoids 132 1342", dtype="int16"),
        gp.Listing(
            8, [], only=["2-31>1", "not simple", "pop(3; 1>3)!=4", "contains 12"], order="lex"
        ),
    ]


@pytest.mark.skipif(np.lib.NumpyVersion(np.__version__) < "1.26.1", reason="NumPy 2 pickled it")
def test_a_stored_estimate_opens():
    found = pickle.loads((STORED / "estimate-v1.pickle").read_bytes())
    assert (found.n, found.rows.shape, len(found.counts)) == (8, (64, 8), 9)
    assert abs(float(found.counts[8]) / 15485 - 1) < 3 * found.errors[8] < 0.2
    assert found.mean("1342") == (0, 0)
    assert found.heatmap().sum() == pytest.approx(8)


MENAGE = {"allowed": ~(np.eye(8, dtype=bool) | np.roll(np.eye(8, dtype=bool), 1, axis=1))}
ON_ENTRIES = [MENAGE, "p2<pn or 3 before 7", "not descent_set={3,7}", "max_displacement<=6"]


def with_entries():
    return gp.Listing(8, "12345", only=ON_ENTRIES, order="lex")


def test_stored_conditions_on_entries_open(tmp_path):
    listing, stored = with_entries(), STORED / "entries-v1"
    assert pickle.loads((stored / "listings.pickle").read_bytes()) == [
        listing,
        gp.Listing(9, "321", only="cyclic, p1=3", order="lex"),
    ]
    shutil.copytree(stored, tmp_path, dirs_exist_ok=True)
    # The stored rows have a mark, which shows that they are kept and not written again.
    listing.save(tmp_path / "rows.npy")
    assert_array_equal(np.load(tmp_path / "rows.npy")[1:], listing.rows(1))
    assert np.load(tmp_path / "rows.npy")[0, 0] == 99
    scan = listing.scan(checkpoint=tmp_path / "scan.checkpoint").where("p1>3")
    assert scan.tally("peaks") == listing.scan().where("p1>3").tally("peaks")


def test_a_stored_table_with_conditions_on_entries_goes_on(tmp_path):
    pytest.importorskip("pyarrow")
    shutil.copytree(STORED / "entries-v1", tmp_path, dirs_exist_ok=True)
    (kept,) = (tmp_path / "t.parquet.grayperm-parts").glob("part-*")
    os.utime(kept, (0, 0))
    with_entries().scan(0, 20).save(tmp_path / "t.parquet", part_rows=10)
    assert (tmp_path / "t.parquet" / kept.name).stat().st_mtime == 0


def test_a_stored_search_goes_on(tmp_path):
    shutil.copy(STORED / "checkpoints-v1" / "search", path := tmp_path / "search")
    whole, resumed = (Interrupting(is_safe, every=10**9) for _ in range(2))
    expected = gp.search(12, "135246", whole, only="p1<pn", workers=1).tally("peaks")
    search = gp.search(12, "135246", resumed, only="p1<pn", workers=1, checkpoint=path)
    assert search.tally("peaks") == expected
    assert resumed.calls < whole.calls
