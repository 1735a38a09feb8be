import pickle
import sys
from collections import Counter

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from permuta import Perm
from scan_functions import first_entry

import grayperm as gp

LISTING = gp.Listing(7, "1342", zero_based=True)
COST = np.random.default_rng(0).random((7, 7))


@pytest.fixture
def numba():
    return pytest.importorskip("numba")


@pytest.fixture(params=[True, False], ids=["compiled", "plain"])
def jit(request):
    if request.param:
        pytest.importorskip("numba")
    return request.param


def tour(p):
    length = 0.0
    for i in range(len(p) - 1):
        length += COST[p[i], p[i + 1]]
    return length


def test_a_number(jit):
    function, lengths = gp.rowwise(tour, jit=jit), list(map(tour, LISTING))
    assert LISTING.scan().min(function)[:2] == (min(lengths), lengths.index(min(lengths)))
    assert function(np.asfortranarray(LISTING.rows())).tolist() == lengths
    assert function(LISTING[5]) == lengths[5]
    assert function(LISTING.rows(0, 0)).shape == (0,)
    assert function.__name__ == "tour"


def test_a_tuple_keeps_the_type_of_each_value(jit):
    @gp.rowwise(jit=jit)
    def several(p):
        return p[0] - p[1], p[2] / 2, p[0] < p[-1]

    found = LISTING.scan().tally(several)
    assert found == Counter(map(several.__wrapped__, LISTING))
    assert [type(value) for value in next(iter(found))] == [int, float, bool]
    assert several(LISTING.rows()).shape == (LISTING.count, 3)


def test_a_compiled_function_may_change_its_row(numba):
    def is_sorted_by_one_swap(p):
        p[0], p[1] = p[1], p[0]
        return (p == np.arange(len(p))).all()

    for function in (is_sorted_by_one_swap, numba.njit(is_sorted_by_one_swap)):
        assert_array_equal(
            LISTING.scan().where(gp.rowwise(function)).rows(), [[1, 0, *range(2, 7)]]
        )


def test_an_index_that_is_off_by_one_raises(numba):
    with pytest.raises(IndexError):
        gp.Listing(7, "1342").scan().min(gp.rowwise(tour))  # whose values run from 1
    with pytest.raises(IndexError):
        LISTING.scan().min(gp.rowwise(lambda p: p[len(p)]))


def test_a_length_with_many_rows_gets_a_loop_of_its_own(numba, monkeypatch):
    from grayperm._uses.scans import compiling

    lengths, loop_around = [], compiling._loop_around
    monkeypatch.setattr(compiling, "_HOT_ROWS", 100)
    monkeypatch.setattr(
        compiling, "_loop_around", lambda *given: lengths.append(given[-1]) or loop_around(*given)
    )
    function, shorter = gp.rowwise(tour), gp.Listing(5, "1342", zero_based=True)
    for listing in LISTING, shorter, LISTING:
        assert listing.scan(workers=1).map(function).tolist() == list(map(tour, listing))
    assert lengths == [0, 7]
    with pytest.raises(IndexError):
        function(LISTING.rows() + 1)


def test_what_numba_cannot_compile(numba):
    def cycles(p):
        return Perm(p).count_cycles()

    with pytest.raises(TypeError, match=r"Numba cannot compile cycles.*jit=False"):
        LISTING.scan().tally(gp.rowwise(cycles))
    assert LISTING.scan().tally(gp.rowwise(cycles, jit=False)) == LISTING.scan().tally("cycles")


def test_other_results_are_refused(jit):
    with pytest.raises(TypeError, match="must give"):
        LISTING.scan().tally(gp.rowwise(lambda p: None, jit=jit))


def test_without_numba(monkeypatch):
    monkeypatch.setitem(sys.modules, "numba", None)
    with pytest.raises(ImportError, match=r"\[numba\].*jit=False"):
        gp.rowwise(tour)
    assert gp.rowwise(tour, jit=False)(LISTING[0]) == tour(LISTING[0])


def test_a_decorated_function_pickles():
    assert pickle.loads(pickle.dumps(first_entry))((3, 1, 2)) == 3
