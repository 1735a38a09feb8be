import math
from math import comb, factorial

import pytest

import grayperm as gp

pytest.importorskip("flint")


def catalan(n):
    return comb(2 * n, n) // (n + 1)


@pytest.mark.parametrize(
    ("avoid", "rate"),
    [
        ("231", 4),
        ("1342", 8),
        ("1234", 9),
        ("1243 2143", 3 + 2 * math.sqrt(2)),
        ("123 132 213", (1 + math.sqrt(5)) / 2),
        ("123 231", 1),
        ("123 321", 0),
        ([], math.inf),
    ],
)
def test_classes(avoid, rate):
    assert gp.formula(avoid).growth_rate == pytest.approx(rate, rel=1e-14)


def motzkin(n):
    return sum(comb(n, 2 * k) * catalan(k) for k in range(n // 2 + 1))


def involutions(n):
    return sum(
        factorial(n) // (factorial(k) * 2**k * factorial(n - 2 * k)) for k in range(n // 2 + 1)
    )


def with_a_pole(n):
    """Of 1 / (1 + 6x C(x)), which has a pole at -7/36."""
    terms = [1]
    for m in range(1, n + 1):
        terms.append(-6 * sum(catalan(k) * terms[m - 1 - k] for k in range(m)))
    return terms[n]


@pytest.mark.parametrize(
    ("term", "rate"),
    [
        (motzkin, 3),
        (involutions, math.inf),
        (lambda n: catalan(n // 2) * (n % 2 == 0), 2),
        (lambda n: (-1) ** n * catalan(n), 4),
        (lambda n: catalan(n) + 5**n, 5),
        (lambda n: catalan(n) + 3**n, 4),
        (with_a_pole, 36 / 7),
        (lambda n: sum(comb(n, k) ** 3 for k in range(n + 1)), 8),
        (
            lambda n: sum((comb(n, k) * comb(n + k, k)) ** 2 for k in range(n + 1)),
            (1 + 2**0.5) ** 4,
        ),
        (lambda n: 2**n * (n % 3 == 0), 2),
    ],
)
def test_sequences(term, rate):
    assert gp.guess(map(term, range(80))).growth_rate == pytest.approx(rate, rel=1e-14)


def test_the_pole_of_another_branch_is_passed_over():
    """1 / (1 - 7x C(x) / 6) has a pole at 6/49 only where C is the other root. Here x is 6x."""
    terms = [1]
    for m in range(1, 80):
        terms.append(sum(7 * 6**k * catalan(k) * terms[m - 1 - k] for k in range(m)))
    found = gp.guess(terms)
    assert found.coefficients[-1][0] * 49 == -found.coefficients[-1][1]
    assert found.growth_rate == pytest.approx(24)
