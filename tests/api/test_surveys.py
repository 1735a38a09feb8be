import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from itertools import combinations, permutations
from pathlib import Path
from unittest import mock

import oracle
import pytest

import grayperm as gp

FOURS = list(permutations((1, 2, 3, 4)))
MIXED = [*combinations(FOURS[::2], 2), "1-23", "12-3", "1-32", "mesh(132, (0,1))", [], "1-23"]


def test_symmetries():
    basis = oracle.patterns("1342 25314")
    assert gp.symmetries(basis) == sorted({oracle.image(name, basis) for name in oracle.SYMMETRIES})
    assert gp.symmetries("3142") == [((2, 4, 1, 3),), ((3, 1, 4, 2),)]
    assert gp.symmetries([]) == [()]
    images = gp.symmetries("1-32 4-3-2-1")
    assert len(images) == 8
    assert all(gp.symmetries(image) == images for image in images)
    assert len({gp.count(7, image) for image in images}) == 1


@pytest.mark.parametrize(("size", "groups"), [(1, 3), (2, 38), (3, 242)])
def test_the_published_wilf_classes(size, groups):
    assert len(gp.wilf_classes(combinations(FOURS, size), 12)) == groups


@pytest.mark.slow
def test_those_of_four_patterns():
    assert len(gp.wilf_classes(combinations(FOURS, 4), 12)) == 1100


@pytest.mark.parametrize(
    "only", [None, "involution", "up_down", "descents=2", "skew_indecomposable"]
)
def test_groups_are_those_of_counting_each_basis(only):
    bases, expected = [*FOURS, "1-23", "12-3", "32-1"], {}
    for basis in bases:
        counts = tuple(gp.counts(7, basis, only=only))
        expected.setdefault(counts, []).append(gp.Listing(0, basis, order="lex").basis)
    assert list(gp.wilf_classes(bases, 7, only=only).items()) == list(expected.items())


def test_a_process_pool():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert gp.wilf_classes(MIXED, 9, executor=pool) == gp.wilf_classes(MIXED, 9)


@pytest.mark.slow
def test_a_dask_cluster():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        found = gp.wilf_classes(MIXED, 9, executor=client.get_executor())
    assert list(found.items()) == list(gp.wilf_classes(MIXED, 9).items())


def test_bases_go_in_batches():
    class Counting(ThreadPoolExecutor):
        tasks = 0

        def submit(self, *task):
            self.tasks += 1
            return super().submit(*task)

    with Counting(1) as pool:
        gp.wilf_classes(combinations(FOURS, 3), 5, executor=pool)
    assert 32 <= pool.tasks < 50


def test_what_fails_is_named():
    with (
        ThreadPoolExecutor(1) as pool,
        pytest.raises(gp.OutOfReach, match=r"^4231 is out of reach"),
    ):
        gp.wilf_classes(["231", "4231", "1324"], 60, executor=pool)
    with pytest.raises(ValueError, match=r"basis 1: '2331'"):
        gp.wilf_classes(["1324", "2331"], 60)
    with pytest.raises(TypeError, match="must be a list"):
        gp.wilf_classes("231 123", 5)
    with pytest.raises(TypeError, match="Executor"):
        gp.wilf_classes(["231"], 5, executor=4)


def test_the_command(run):
    Path("bases.txt").write_text("# two\r\n123\r\n\r\n132, 213 # a pair\r\n2-3-1", "utf-16")
    assert run("classify 4 -i bases.txt") == ["1,1,2,5,14\t123\t231", "1,1,2,4,8\t132 213"]
    Path("bases.txt").write_text("1324\n\n1224\n")
    assert "line 3: '1224'" in run("classify 99 -i bases.txt", code=2)[0]


def test_the_first_error_is_raised_when_it_comes_and_stops_the_threads():
    """The first basis would take minutes, and leaving the pool waits for it."""
    with ThreadPoolExecutor(2) as pool, mock.patch("grayperm._runtime.memory.available") as room:
        room.return_value = 10**12
        futures, submit = [], pool.submit
        pool.submit = lambda *task: futures.append(submit(*task)) or futures[-1]
        with pytest.raises(gp.OutOfReach, match=r"^25314 is out of reach"):
            gp.wilf_classes(["23145", "25314"], 40, executor=pool)
    assert futures[0].exception() is not None
