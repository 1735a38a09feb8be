import numpy as np
import pytest

import grayperm as gp


@pytest.mark.parametrize("function", [gp.generate, gp.count, gp.Listing])
@pytest.mark.parametrize(
    ("n", "error", "message"),
    [
        (-1, ValueError, "-1"),
        (1001, ValueError, "1001"),
        (10**5000, ValueError, "16,610 bits"),
        (2.5, TypeError, "2.5"),
        (3.0, TypeError, "3.0"),
        (True, TypeError, "True"),
        ("3", TypeError, "'3'"),
        (None, TypeError, "None"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_n(function, n, error, message):
    with pytest.raises(error, match=message):
        function(n, "231")


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"dtype": float}, TypeError, "float64"),
        ({"dtype": bool}, TypeError, "bool"),
        ({"dtype": "nonsense"}, TypeError, "nonsense"),
        ({"dtype": np.int8}, ValueError, "int8 cannot hold the value 128"),
        ({"dtype": np.dtype("i4").newbyteorder()}, ValueError, "byte order"),
        ({"order": 3}, TypeError, "3"),
        ({"zero_based": "no"}, TypeError, "'no'"),
        ({"workers": 0}, ValueError, "0"),
        ({"workers": -2}, ValueError, "-2"),
        ({"workers": 1.5}, TypeError, "1.5"),
        ({"dtype": "i4", "out": np.empty((1, 128), "i2")}, ValueError, "int32.*int16"),
    ],
)
def test_options(options, error, message):
    with pytest.raises(error, match=message):
        gp.generate(128, "231", **options)


def test_a_dtype_that_just_holds_the_values():
    assert gp.Listing(128, "231", dtype=np.int8, zero_based=True).rows(0, 1).max() == 127
    assert gp.Listing(256, "231").rows(0, 1, out=np.empty((1, 256), np.int16)).max() == 256
    with pytest.raises(ValueError, match="uint8 cannot hold the value 256"):
        gp.Listing(256, "231").rows(0, 1, out=np.empty((1, 256), np.uint8))


def read_only(array):
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    ("out", "error", "message"),
    [
        (np.zeros((13, 4), "u1"), ValueError, r"\(14, 4\), not \(13, 4\)"),
        (np.zeros((14, 5), "u1"), ValueError, r"\(14, 5\)"),
        (np.zeros(56, "u1"), ValueError, r"\(56,\)"),
        (np.zeros((28, 4), "u1", order="F")[::2], ValueError, "contiguous"),
        (np.zeros((14, 8), "u1")[:, ::2], ValueError, "C-contiguous"),
        (np.zeros((14, 4), np.dtype("i2").newbyteorder()), ValueError, "byte order"),
        (read_only(np.zeros((14, 4), "u1")), ValueError, "read-only"),
        (np.zeros((14, 4)), TypeError, "float64"),
        ([[0] * 4] * 14, TypeError, "NumPy array"),
    ],
)
def test_a_wrong_out_is_left_untouched(out, error, message):
    with pytest.raises(error, match=message):
        gp.generate(4, "231", out=out)
    assert not np.any(out)


def test_a_wrong_out_for_a_class_that_cannot_be_counted():
    with pytest.raises(ValueError, match=r"at least 11, 40\), not \(10, 40\)"):
        gp.generate(40, "1324", out=np.zeros((10, 40), "u1"))


@pytest.mark.parametrize(
    ("chi", "error", "message"),
    [
        (lambda i, k: 1, ValueError, "i=1, k=2.*not 1"),
        (lambda i, k: k + 1 + (i == 3 and k == 4), ValueError, "i=3, k=4.*not 6"),
        (lambda i, k: 2.0, TypeError, "i=1, k=2.*2.0"),
        (lambda i, k: None, TypeError, "i=1, k=2.*None"),
        (3, TypeError, "function"),
    ],
)
def test_a_wrong_chi(chi, error, message):
    with pytest.raises(error, match=message):
        gp.generate(7, gp.Succession(chi))


@pytest.mark.parametrize("family", [gp.families.a, gp.families.b, gp.families.c])
@pytest.mark.parametrize(("p", "error"), [(1, ValueError), (2000, ValueError), (2.0, TypeError)])
def test_a_wrong_p(family, p, error):
    with pytest.raises(error, match=str(p)):
        family(p)


def test_a_matrix_too_large_names_its_size_and_the_way_out():
    with pytest.raises(MemoryError, match=r"3,814,986,502,092,304 rows .* 114\.4 PB.*chunks.*save"):
        gp.generate(30, "231")
    listing = gp.Listing(1000, "231")
    for call in (
        listing.rows,
        listing.changes,
        lambda: np.asarray(listing),
        lambda: listing[::3],
        lambda: listing[range(10**18)],
        lambda: listing.sample(10**15),
        lambda: next(listing.chunks(10**15)),
    ):
        with pytest.raises(MemoryError, match="would take"):
            call()
