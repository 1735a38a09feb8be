"""Formulas, against known sequences, and against their own text as SymPy reads it."""

import math
import pickle
import sys
from math import comb, factorial, isqrt

import oracle
import pytest

import grayperm as gp

pytest.importorskip("flint")

CATALAN = list(map(oracle.c, range(40)))
PRIMES = [n for n in range(2, 700) if all(n % d for d in range(2, isqrt(n) + 1))]
SEQUENCES = {
    "zero": ("rational", lambda n: 0),
    "a polynomial": ("rational", lambda n: comb(5, n)),
    "late powers": ("rational", lambda n: (-3) ** n + n * n if n > 3 else 7),
    "Catalan": ("algebraic", oracle.c),
    "the other branch": ("algebraic", lambda n: -oracle.c(n - 1) if n else 1),
    "branches that part late": ("algebraic", lambda n: comb(2 * n - 6, n - 3) if n > 2 else 1),
    "aerated": ("algebraic", lambda n: 0 if n % 2 else oracle.c(n // 2)),
    "ternary trees": ("algebraic", lambda n: comb(3 * n, n) // (2 * n + 1)),
    "factorials": ("recurrence", factorial),
    "a zero of the leading coefficient": ("recurrence", lambda n: (n - 12) * factorial(n)),
    "odd first terms": ("recurrence", lambda n: factorial(n) if n > 2 else 5),
    "Apéry": (
        "recurrence",
        lambda n: sum((comb(n, k) * comb(n + k, k)) ** 2 for k in range(n + 1)),
    ),
}


@pytest.mark.parametrize("name", SEQUENCES)
def test_a_guess_goes_on_as_its_sequence_does(name):
    kind, term = SEQUENCES[name]
    found = gp.guess(map(term, range(45)))
    assert (found.kind, found.proved, found.checked) == (kind, False, 44)
    assert found.terms(130) == list(map(term, range(131)))
    assert found.terms(0) == [term(0)]
    for printed in (str(found), repr(found), found._repr_latex_()):
        assert "conjecture, checked to n = 44" in printed
    assert pickle.loads(pickle.dumps(found)) == found
    with pytest.raises(AttributeError):
        found.proved = True


@pytest.mark.parametrize("name", SEQUENCES)
def test_the_equation_and_the_coefficients_say_the_same(name):
    sympy = pytest.importorskip("sympy")
    term = SEQUENCES[name][1]
    found, (x, n, series) = gp.guess(map(term, range(45))), sympy.symbols("x n F")
    cells = [(i, j, c) for i, line in enumerate(found.coefficients) for j, c in enumerate(line)]
    assert sympy.gcd([c for _, _, c in cells]) == 1
    read = sympy.sympify(found.equation)
    if found.kind == "recurrence":
        a = sympy.Function("a")
        assert sympy.expand(read - sum(c * n**j * a(n - i) for i, j, c in cells)) == 0
        assert not any(
            sum(c * m**j * term(m - i) for i, j, c in cells) for m in range(found.start, 70)
        )
    else:
        assert sympy.expand(read - sum(c * x**j * series**i for i, j, c in cells)) == 0
        value = sympy.expand(read.subs(series, sum(term(m) * x**m for m in range(20))))
        assert not any(value.coeff(x, m) for m in range(20))


@pytest.mark.parametrize(
    "terms",
    [
        PRIMES,
        [*CATALAN[:39], 1],
        [*CATALAN[:37], 1, *CATALAN[38:]],
        [*range(120), 1],
        [int(isqrt(n) ** 2 == n) for n in range(50)],
        CATALAN[:9],
        [],
    ],
    ids=range(7),
)
def test_what_has_no_formula(terms):
    assert gp.guess(terms) is None


def test_a_thousand_catalan_numbers():
    found = gp.formula("231")
    assert (found.equation, found.proved) == ("x*F**2 - F + 1", False)
    assert found.terms(1000) == list(map(oracle.c, range(1001)))


def test_a_term_that_is_no_integer_refutes_the_guess():
    with pytest.raises(ValueError, match="n = 31 is no integer"):
        gp.guess([2 ** (30 - n) for n in range(20)]).terms(40)


@pytest.mark.parametrize(
    ("avoid", "only", "kind", "proved"),
    [
        ("1243 4312", None, "rational", True),
        ("123 321", None, "rational", True),
        ("1342", None, "algebraic", False),
        ("2413 3142", None, "algebraic", False),
        ("1234", None, "recurrence", False),
        ("12345", None, "recurrence", False),
        ("2-41-3 3-14-2", None, "recurrence", False),
        ("1234", "involution", "algebraic", False),
        ("132", "inversions=3", "rational", False),
        (gp.Succession(lambda i, k: 3 if i == 1 else 2), None, "rational", False),
    ],
)
def test_the_formula_of_a_class(avoid, only, kind, proved):
    found = gp.formula(avoid, only=only)
    assert (found.kind, found.proved) == (kind, proved)
    assert ("conjecture" in str(found)) != proved
    further = min(found.checked + 2, 27 if avoid == "1342" else 99)
    assert found.terms(further) == gp.counts(further, avoid, only=only)


def test_a_long_pattern_is_waited_for():
    found = gp.formula([(1, 2), range(30, 0, -1)])
    assert found.terms(50) == [1] * 30 + [0] * 21


def test_a_search_that_finds_nothing(capsys):
    assert gp.formula("1234 1324", up_to=22, progress=True) is None
    assert "23 terms" in capsys.readouterr().err
    assert gp.formula("231", up_to=8) is None
    assert gp.formula("231", up_to=14).checked == 14


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: gp.guess("1, 2, 3"), TypeError, "sequence of integers"),
        (lambda: gp.guess([1, 2.5]), TypeError, "term 1.*2.5"),
        (lambda: gp.guess(iter(int, 1)), ValueError, "at most"),
        (lambda: gp.formula("231", up_to=-1), ValueError, "up_to"),
        (lambda: gp.formula("231", up_to=1001), ValueError, "up_to"),
        (lambda: gp.guess(CATALAN).terms(10**9), ValueError, "less than"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_without_the_extra(monkeypatch, run):
    monkeypatch.setitem(sys.modules, "flint", None)
    with pytest.raises(ImportError, match="'formula' extra"):
        gp.guess(CATALAN)
    assert "'formula' extra" in run("formula 231", code=2)[0]


def test_the_command(run):
    printed, *terms = run("formula 231 --terms 5")
    assert "conjecture" in printed
    assert terms == [f"{n} {oracle.c(n)}" for n in range(6)]
    assert run("formula 1324 --up-to 14", code=1) == ["grayperm: no formula was found"]


@pytest.mark.parametrize(
    ("terms", "printed"),
    [
        ([2**n + 1 for n in range(20)], "F = (2 - 3*x)/(1 - 3*x + 2*x**2) ("),
        ([-(3**n) for n in range(20)], "F = -1/(1 - 3*x) ("),
        ([1, 1, 2] + [0] * 20, "F = 1 + x + 2*x**2 ("),
        ([0] * 20, "F = 0 ("),
        ([math.comb(2 * n, n) for n in range(30)], "(4*x - 1)*F**2 + 1 = 0 ("),
    ],
)
def test_a_formula_prints_as_people_write_it(terms, printed):
    assert str(gp.guess(terms)).startswith(printed)


@pytest.mark.parametrize("factor", [10**5000, 2**61 - 1, (2**61 - 1) ** 3], ids=range(3))
def test_no_factor_hides_a_formula_or_stops_it_printing(factor):
    found = gp.guess([factor * 2**n for n in range(20)])
    assert found.coefficients == ((-factor, 0), (1, -2))
    assert "/(1 - 2*x)" in repr(found)
    assert r"{1 - 2 x}" in found._repr_latex_()
    assert len(found.equation) > math.log10(factor)
