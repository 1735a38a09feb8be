"""An equation for a sequence, and how far it may be trusted."""

import re
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from .._runtime import checks
from .expansions import MOST_TERMS, by_equation, by_recurrence

Kind: TypeAlias = Literal["rational", "algebraic", "recurrence"]
Coefficients: TypeAlias = tuple[tuple[int, ...], ...]


@dataclass(frozen=True, slots=True, repr=False)
class Formula:
    """With F the sum of a(n) x^n, the sum of `coefficients[i][j]` x^j F^i is 0. For a recurrence,
    the sum of `coefficients[i][j]` n^j a(n - i) is 0 from n = `start` on.

    Unless it is `proved`, it is a conjecture that holds up to the length `checked`.
    """

    kind: Kind
    coefficients: Coefficients
    proved: bool
    checked: int
    start: int
    _first_terms: tuple[int, ...] = field(repr=False)  # those that the equation leaves open

    def terms(self, n: int) -> list[int]:
        """The terms for the lengths 0 to n."""
        last = checks.integer(n, "n", least=0)
        if last >= MOST_TERMS:
            raise ValueError(f"n must be less than {MOST_TERMS:,}, not {checks.show(last)}")
        expand = by_recurrence if self.kind == "recurrence" else by_equation
        return expand(self.coefficients, self._first_terms, last + 1)

    @property
    def equation(self) -> str:
        """An expression that equals 0, as SymPy and Sage read it."""
        if self.kind == "recurrence":
            variable = "n"
            factors = [f"a(n - {i})" if i else "a(n)" for i in range(len(self.coefficients))]
            lines = list(zip(self.coefficients, factors, strict=True))
        else:
            variable = "x"
            lines = [(line, _power("F", i)) for i, line in enumerate(self.coefficients)][::-1]
        summands = []
        for line, factor in lines:
            monomials = [(c, _power(variable, j)) for j, c in enumerate(line) if c][::-1]
            if len(monomials) > 1 and factor:
                sign = -1 if monomials[0][0] < 0 else 1
                summands.append((sign, f"({_sum([(sign * c, x) for c, x in monomials])})*{factor}"))
            else:
                summands += [(c, "*".join(filter(None, [x, factor]))) for c, x in monomials]
        return _sum(summands)

    def _standing(self) -> str:
        if self.proved:
            return "proved by a finite rule"
        return f"a conjecture, checked to n = {self.checked}"

    def __str__(self) -> str:
        scope = f" for n >= {self.start}" if self.kind == "recurrence" else ""
        return f"{self.equation} = 0{scope} ({self.kind}; {self._standing()})"

    def __repr__(self) -> str:
        return f"<Formula {self}>"

    def _repr_latex_(self) -> str:
        typeset = re.sub(r"\*\*([0-9]+)", r"^{\1}", self.equation).replace("*", " ")
        scope = rf" \quad (n \ge {self.start})" if self.kind == "recurrence" else ""
        return rf"${typeset} = 0{scope} \qquad \text{{{self._standing()}}}$"


Formula.__module__ = "grayperm"  # the name that pickles store


def _power(base: str, exponent: int) -> str:
    return "" if exponent == 0 else base if exponent == 1 else f"{base}**{exponent}"


def _sum(summands: list[tuple[int, str]]) -> str:
    text = ""
    for coefficient, factor in summands:
        size = "" if abs(coefficient) == 1 and factor else str(abs(coefficient))
        text += f" {'-' if coefficient < 0 else '+'} {'*'.join(filter(None, [size, factor]))}"
    return text[3:] if text.startswith(" +") else "-" + text[3:]
