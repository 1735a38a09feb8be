"""Searches, against filters on all permutations."""

import itertools
import os
import random
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from scan_functions import Interrupting, is_safe

import grayperm as gp
from grayperm._uses.searches import tree

BASES = [[], "231", "1342", "2413 3142", "12", "25314", "1243 321", "2-41-3", "1-32", "2[31]4"]
BASES += ["135246", "two-stack-sortable", "Fishburn", "consecutive(132)", "1", "123 321"]
CONDITIONS = [
    *("involution", "derangement", "simple", "cyclic", "up_down", "inversions<=9"),
    *("inversions=7", "descents=2", "peaks<=1", "132<=3", "2143=1", "contains 2413"),
    *("p1=3", "p2<pn", "p1>p4", "3 before 2", "descent_set={2,3}", "max_displacement<=2"),
    *("longest_increasing<=3", "p3!=4 or p1=1", "not 1 before 4", "inverse_descents<=2"),
    *("left_to_right_maxima=2", "right_to_left_minima<=2", "major_index<=8", "fixed_points=1"),
    *("down_up", "ascents<=2", "valleys=1"),
]


@pytest.fixture
def small_batches(monkeypatch):
    """Cut a small search into many batches and tasks."""
    monkeypatch.setattr(tree, "_MOST_SONS", 24)
    monkeypatch.setattr(tree, "FIRST_SECONDS", 0)


def everything(p):
    return np.ones(len(p), bool)


def random_case(seed):
    """Return a length, a basis, conditions, a test of prefixes, and the rows that they leave."""
    pick, rng = random.Random(seed), np.random.default_rng(seed)
    n, basis = pick.randint(5, 7), pick.choice(BASES + [[]] * 6)
    only = pick.sample(CONDITIONS, pick.choice([0, 1, 1, 2]))
    matrices = {
        "allowed": rng.random((n, n)) < 0.8,
        "neighbours": rng.random((n, n)) < 0.8,
        "before": np.triu(rng.random((n, n)) < 0.1, 1)[np.ix_(*[rng.permutation(n)] * 2)],
    }
    only += [{kind: matrix} for kind, matrix in matrices.items() if pick.random() < 0.15]
    weights = rng.integers(1, 99, n)

    def keep(p):
        return (p @ weights[: p.shape[1]] + 1) % 11 > 0

    rows = np.array(list(itertools.permutations(range(1, n + 1))))
    rows = rows[gp.avoids(rows, basis, only=only)]
    passed = np.all([keep(rows[:, :m]) for m in range(1, n + 1)], axis=0)
    return n, basis, only, keep, rows[passed]


@pytest.mark.parametrize("seed", range(200))
def test_a_search_finds_what_a_filter_does(seed, small_batches):
    n, basis, only, keep, expected = random_case(seed)
    search = gp.search(n, basis, keep, only=only, workers=1 + seed % 2)
    assert search.rows().tolist() == expected.tolist()
    ranks = np.flatnonzero(expected[:, -1] == 2)
    assert search.where(lambda p: p[:, -1] == 2).ranks().tolist() == ranks.tolist()


@pytest.mark.parametrize(("n", "count"), [(0, 1), (1, 1), (3, 0), (8, 92), (12, 14200)])
def test_queens(n, count):
    assert gp.search(n, [], is_safe).count() == count


def test_costas_arrays():
    pytest.importorskip("numba")

    @gp.rowwise
    def has_new_vectors(p):
        last = len(p) - 1
        for gap in range(1, last):
            for i in range(gap, last):
                if p[i] - p[i - gap] == p[last] - p[last - gap]:
                    return False
        return True

    assert gp.search(10, [], has_new_vectors).count() == 2160


def test_keep_sees_only_prefixes_whose_fathers_passed():
    seen = {(): True}

    def keep(p):
        assert (p.dtype, p.flags.writeable) == (np.int64, False)
        assert all(seen[tuple(row[:-1])] for row in p.tolist())
        seen.update(
            zip(map(tuple, p.tolist()), verdicts := p[:, -1] != p.shape[1] - 1, strict=True)
        )
        return verdicts

    assert gp.search(6, [], keep, zero_based=True, workers=1).count() == 265


@pytest.mark.parametrize(
    ("basis", "only"),
    [("separable", None), ("Baxter", "p1=64"), ("1342", "involution, derangement"), ([], "p1>pn")],
)
def test_a_search_starts_at_once_at_the_longest_length(basis, only):
    rank, row = gp.search(64, basis, everything, only=only).first()
    assert rank == 0
    assert gp.avoids(row, basis, only=only)


@pytest.mark.parametrize("n", [31, 32, 33, 40, 63, 64])
def test_a_matrix_that_bars_the_largest_values_leaves_no_row(n):
    allowed = np.tile(np.arange(n) < n % 32, (n, 1))
    allowed[:, -1] = False
    assert gp.search(n, [], everything, only={"allowed": allowed}).first() is None


def test_a_bound_on_inversions_prunes():
    only = "inversions<=2"
    assert gp.search(40, [], everything, only=only).count() == gp.count(40, [], only=only)


def answers_of(scan):
    return [
        scan.count(),
        scan.tally("peaks"),
        scan.where("p1=7").first().rank,
        [(best.value, best.rank) for best in scan.max("inversions", 5)],
        scan.map("descents").tolist(),
    ]


def test_no_answer_depends_on_the_workers(small_batches):
    expected = answers_of(gp.Scan(gp.search(8, [], is_safe).rows()))
    with ThreadPoolExecutor(3) as pool:
        ways = [{"workers": 1}, {"workers": 3}, {"executor": pool}]
        scans = [gp.search(8, [], is_safe, **way) for way in ways]
        assert [answers_of(scan) for scan in scans] == [expected] * 3
        assert len({tuple(scan.reduce(lambda p: [len(p)])) for scan in scans}) == 1


def test_processes_find_their_places_again():
    rows = gp.search(11, [], is_safe).rows()
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert np.array_equal(gp.search(11, [], is_safe, executor=pool).rows(), rows)
        assert gp.Scan(rows, executor=pool).tally("peaks") == gp.Scan(rows).tally("peaks")


@pytest.mark.parametrize("kind", ["search", "matrix"])
@pytest.mark.parametrize("part_rows", [None, 7, 1000])
@pytest.mark.parametrize("in_a_pool", [False, True])
def test_tables(kind, part_rows, in_a_pool, small_batches, tmp_path):
    parquet = pytest.importorskip("pyarrow.parquet")
    rows = gp.search(8, [], is_safe).rows()
    with ThreadPoolExecutor(2) as pool:
        way = {"executor": pool} if in_a_pool else {"workers": 2}
        scan = gp.search(8, [], is_safe, **way) if kind == "search" else gp.Scan(rows, **way)
        columns = {"last": lambda p: p[:, -1]}
        scan.where("p1>2").save(tmp_path / "q.parquet", columns, rank=True, part_rows=part_rows)
    table, ranks = parquet.read_table(tmp_path / "q.parquet"), np.flatnonzero(rows[:, 0] > 2)
    assert table["rank"].to_pylist() == ranks.tolist()
    assert table["last"].to_pylist() == table["p8"].to_pylist() == rows[ranks, -1].tolist()
    assert os.listdir(tmp_path) == ["q.parquet"]


@pytest.mark.parametrize("call", ["count", "rows", "ranks"])
def test_an_interrupted_search_goes_on(call, small_batches, tmp_path):
    expected, keep = getattr(gp.search(8, [], is_safe), call)(), Interrupting(is_safe, every=60)
    search = gp.search(8, [], keep, checkpoint=tmp_path / "c", workers=1)
    for interrupts in range(30):  # noqa: B007
        try:
            found = getattr(search, call)()
            break
        except KeyboardInterrupt:
            assert (tmp_path / "c").exists()
    assert interrupts > 2
    assert np.array_equal(found, expected)
    assert not os.listdir(tmp_path)


def test_another_keep_is_refused(small_batches, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        gp.search(8, [], Interrupting(is_safe, every=60), checkpoint=tmp_path / "c").count()
    with pytest.raises(ValueError, match="gave other values"):
        gp.search(8, [], lambda p: p[:, -1] != p.shape[1], checkpoint=tmp_path / "c").count()


KILLED = """
import sys, grayperm as gp
from grayperm._uses.scans import running
from scan_functions import is_safe
running.SAVE_SECONDS = 0.02
print(gp.search(12, [], is_safe, checkpoint=sys.argv[1]).count())
"""


def test_a_killed_search_goes_on(tmp_path):
    command = [sys.executable, "-c", KILLED, str(path := tmp_path / "c")]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    with subprocess.Popen(command, env=environment) as child:
        while child.poll() is None and not path.exists():
            time.sleep(0.005)
        child.kill()
    assert path.exists()
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    assert (done.stdout.strip(), done.stderr) == ("14200", "")


def test_progress_shows_prefixes(capsys):
    gp.search(6, [], is_safe, progress=True).count()
    assert "prefixes" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda: gp.search(65, [], everything), ValueError, "at most 64"),
        (lambda: gp.search(5, [], None), TypeError, "keep must be a function"),
        (lambda: gp.search(5, [], lambda p: True).count(), ValueError, r"keep.*\(1,\).*shape"),
        (lambda: gp.search(5, [], lambda p: p[:, 0]).count(), TypeError, r"keep.*\(1,\).*booleans"),
        (lambda: gp.search(5, [], lambda p: p > 0).count(), TypeError, "keep.*a line"),
        (lambda: gp.search(5, [], everything, only="p1=2", zero_based=True), ValueError, "matrix"),
        (lambda: gp.Scan([3, 1, 2]), TypeError, "takes a matrix"),
        (lambda: gp.Scan([[1, 2], [2, 2]]), ValueError, "row 1.*repeats 2"),
        (lambda: gp.Scan([[1, 2], [1, 0]]), ValueError, "row 1.*counts from 0"),
    ],
)
def test_bad_input(call, error, cause):
    with pytest.raises(error, match=cause):
        call()
