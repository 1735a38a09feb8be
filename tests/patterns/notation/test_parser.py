import itertools
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from permuta import Av, Basis, Perm

import grayperm as gp


def basis(typed):
    return gp.Listing(0, typed, order="tree").basis


@pytest.mark.parametrize(
    "typed",
    [
        *(
            "231",
            "2 3 1",
            "2,3,1",
            "[2, 3, 1]",
            "2-3-1",
            "Av(231)",
            "120",
            " 231\r\n",
            "2\xa03\xa01",
        ),
        *(
            231,
            np.int64(231),
            (2, 3, 1),
            [2, 3, 1],
            np.array([2, 3, 1]),
            (1, 2, 0),
            Perm((1, 2, 0)),
        ),
        *("231 231", "231 2341", ["231"], [[2, 3, 1]], "\ufeff231"),
    ],
    ids=repr,
)
def test_spellings_of_231(typed):
    assert basis(typed) == ((2, 3, 1),)


@pytest.mark.parametrize(
    "typed",
    [
        *("1243 2143", "1243, 2143", "1243_2143", "2143;1243", "{1243, 2143}", "av(1243,2143)"),
        *("[[1,2,4,3],[2,1,4,3]]", "1243\n2143\n", "0132 2143", ["1243", "2143"], {1243, 2143}),
        [[1, 2, 4, 3], [2, 1, 4, 3]],
        np.array([[1, 2, 4, 3], [2, 1, 4, 3]]),
        Basis(Perm((0, 1, 3, 2)), Perm((1, 0, 3, 2))),
    ],
    ids=repr,
)
def test_spellings_of_two_patterns(typed):
    assert basis(typed) == ((1, 2, 4, 3), (2, 1, 4, 3))


def test_a_long_pattern_and_none():
    long = (10, 1, 2, 3, 4, 5, 6, 7, 8, 9)
    assert basis("10 1 2 3 4 5 6 7 8 9") == basis(long) == (long,)
    assert basis([]) == basis("[]") == ()


@pytest.mark.parametrize(
    "typed",
    [
        *("2 3 1; 4 1 2 3", "2,3,1\n4,1,2,3", "2 3 1, 4 1 2 3", "2,3,1 4,1,2,3", "2, 3, 1; 4123"),
        *("2\t3\t1\r\n4\t1\t2\t3\r\n", "Av(2 3 1, 4 1 2 3)", "231 and 4123", "231, and 4123."),
        *("Av_n(231, 4123)", "S_n(231, 4123)", "Av₁₆(231, 4123)", "Sₙ(231,4123)", "Avn(231, 4123)"),
        *(r"$\mathrm{Av}(231, 4123)$", r"\(\mathfrak{S}_{10}\left(231,\,4123\right)\)"),
        *(r"$|\operatorname{Av}_{n}(\{231, 4123\})|$", r"{\rm Av}(231,~4123)", "𝒮_4(231, 4123)"),
        *("2–3–1, 4—1—2—3", "2−3−1 4--1--2--3", r"2\text{-}3\text{-}1, 4123", "２３１，４１２３"),
        *('"231", "4123"', "['231', '4123']", "“2 3 1” ‘4 1 2 3’", "``231'' & ``4123''"),
        *("𝟐𝟑𝟏\u2009\u200b4123", "[[2.0, 3.0, 1.0], [4.0, 1.0, 2.0, 3.0]]"),
        [np.array([2.0, 3.0, 1.0]), (3.0, 0.0, 1.0, 2.0)],
        *(
            form(held)
            for form in (str, repr, lambda held: held)
            for kind in (list, lambda perms: Basis(*perms), Av)
            for held in [kind([Perm((1, 2, 0)), Perm((3, 0, 1, 2))])]
        ),
    ],
    ids=ascii,
)
def test_bases_as_they_are_pasted(typed):
    assert basis(typed) == ((2, 3, 1), (4, 1, 2, 3))


def test_entries_past_nine_in_brackets():
    rising = tuple(range(1, 11))
    for typed in ("123456789(10)", "Av(123456789{10})", "1 2 3 4 5 6 7 8 9 (10)"):
        assert basis(typed) == (rising,)
    assert basis("1(11)23456789(10), 321") == ((1, 11, *rising[1:]), (3, 2, 1))
    assert basis(str(Av([Perm((10, *range(10)))]))) == ((11, *rising),)
    assert basis("(10) 321") == basis("(10)321") == ((2, 1),)
    assert basis("(231)(4123)") == basis("231 4123")


def test_numbers_that_are_no_permutation_together_are_patterns_apart():
    assert basis("12 21") == basis([12, 21]) == ((1, 2), (2, 1))
    assert basis("1 2") == ((1, 2),)


@pytest.mark.parametrize(
    ("typed", "error", "message"),
    [
        ("", ValueError, "no pattern"),
        ("2331", ValueError, "'2331'.*repeats 3"),
        ("241", ValueError, "'241'.*lacks 3"),
        ("2.31", ValueError, r"'\.'"),
        ("[231", ValueError, "closing"),
        ("231²", ValueError, "unexpected '²'"),
        ("231 or 4123", ValueError, "unexpected 'or'"),
        ("12345678(10)", ValueError, "not a permutation"),
        ("2 3 1; 4 1 2", ValueError, "'4 1 2' is neither"),
        ("(2)(3)(1)", ValueError, "not a permutation"),
        ((2, 1.5, 3), TypeError, "1.5"),
        ((2, 4, 1), ValueError, "2 4 1"),
        ([[]], ValueError, "empty pattern"),
        (-231, ValueError, "-231"),
        (2.31, TypeError, "2.31"),
        (True, TypeError, "True"),
        (None, TypeError, "None"),
        (b"231", TypeError, "b'231'"),
        ({2, 3, 1}, TypeError, "no order"),
        ({"231": 1}, TypeError, "231"),
    ],
    ids=repr,
)
def test_refusals_name_the_cause(typed, error, message):
    with pytest.raises(error, match=message):
        basis(typed)


def test_limits():
    cycle = []
    cycle.append(cycle)
    for typed, message in [
        (cycle, "nested more than 8"),
        ("[" * 100_000, "nested more than 8"),
        (itertools.count(1), "more than 500,000"),
        (range(10**30), "more than 500,000"),
        (range(1025), "1,024 entries"),
        (["231"] * 50_001, "50,000 patterns"),
        (" " * 4_000_001, "4,000,000 characters"),
        ("9" * 10_000, "not a permutation"),
        (10**5000, "too many digits"),
    ]:
        with pytest.raises(ValueError, match=message):
            basis(typed)
    assert basis(range(1024)) == (tuple(range(1, 1025)),)


def check_is_read_or_refused(typed):
    try:
        read = basis(typed)
    except (ValueError, TypeError) as error:
        refusal = str(error)
    else:
        assert all(sorted(pattern) == list(range(1, len(pattern) + 1)) for pattern in read)
        assert basis(read) == read == tuple(sorted(read))
        return
    assert len(refusal) > 10


TEXT = st.text('0123412341 ,;_-[](){}Av\n"$') | st.text()


@settings(max_examples=600)
@given(TEXT)
def test_any_text(text):
    check_is_read_or_refused(text)


@settings(max_examples=400)
@given(
    st.recursive(
        st.integers(0, 4) | st.integers() | TEXT | st.floats() | st.none() | st.booleans(),
        lambda inner: st.lists(inner) | st.tuples(inner, inner) | st.dictionaries(st.none(), inner),
    )
)
def test_any_nested_object(typed):
    check_is_read_or_refused(typed)


@pytest.mark.parametrize(
    "typed",
    [
        *("Permutation((1,3,2,4))", "Permutation('(1,3,2)')", "Permutation(0, 1, 2)"),
        *("Permutation([(1,3,2)])", "Permutation([[0, 1, 2]])", "Av(231, Permutation((1,2)))"),
    ],
)
def test_cycles_are_refused(typed):
    for call in (basis, lambda row: gp.statistic(row, "descents")):
        with pytest.raises(ValueError, match=r"cycle notation.*one-line"):
            call(typed)
    assert basis("Permutation([2,3,1])") == basis("Perm((1,2,0))") == ((2, 3, 1),)


def test_a_table_gives_its_rows():
    pandas = pytest.importorskip("pandas")
    assert gp.count(6, pandas.DataFrame([[2, 3, 1], [3, 2, 1]])) == 32
    assert basis(pandas.DataFrame({"pattern": ["231", "321"]})) == basis("231 321")
    assert basis(pandas.Series([2, 3, 1], index=[7, 8, 9])) == ((2, 3, 1),)


@pytest.mark.parametrize(
    "typed", [Perm(()), [Perm(()), "231"], "Perm(())", str(Perm(()))], ids=repr
)
def test_the_empty_pattern_is_in_every_permutation(typed):
    assert gp.counts(3, typed) == [gp.count(n, typed) for n in range(4)] == [0] * 4
    assert not gp.avoids((), typed)
    assert not gp.avoids(np.tile([2, 1], (300, 1)), typed).any()
    for n in (0, 3):
        listing = gp.Listing(n, typed, order="lex")
        assert (listing.rows().shape, tuple(range(n)) in listing) == ((0, n), False)
        assert pickle.loads(pickle.dumps(listing)) == listing == eval(repr(listing), vars(gp))
        assert basis(listing.basis) == ((),)


def test_the_objects_of_a_computer_algebra_system():
    sympy = pytest.importorskip("sympy")
    from sympy.combinatorics import Permutation

    pattern, listing = Permutation([1, 2, 0]), gp.Listing(5, "231")
    assert gp.distribution(4, [], pattern) == [14, 5, 4, 1]
    assert (basis(pattern), gp.statistic(pattern, "inversions")) == (((2, 3, 1),), 2)
    assert listing.sample(4, rng=sympy.Integer(3)).tolist() == listing.sample(4, rng=3).tolist()
    assert listing[[sympy.Integer(3), sympy.Integer(-1)]].tolist() == listing[[3, -1]].tolist()
