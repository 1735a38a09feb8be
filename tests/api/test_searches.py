"""`find_basis`."""

import pytest

import grayperm as gp


@pytest.mark.parametrize("basis", [[], "1", "231", "1342 54321", "separable", "123 321"])
def test_a_class_gives_its_basis_back(basis):
    found = gp.find_basis(lambda p: gp.avoids(p, basis), 6)
    assert found == gp.Listing(3, basis, order="lex").basis


def test_a_set_that_is_no_class_shows_two_rows():
    with pytest.raises(ValueError, match=r"\(1, 3, 2\) passes, but the pattern \(2, 1\) in it"):
        gp.find_basis(lambda p: p[:, 0] == 1)


def test_a_length_past_reach_is_refused():
    with pytest.raises(ValueError, match="at most 12"):
        gp.find_basis(lambda p: p[:, 0] > 0, 13)
