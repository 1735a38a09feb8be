"""An equation for a sequence, and how far it may be trusted."""

import re
from dataclasses import astuple, dataclass, field
from decimal import Decimal
from typing import Literal, SupportsIndex, TypeAlias

from ..._runtime import checks
from ..._runtime.types import PublicName
from . import expansions
from .expansions import MOST_TERMS, by_equation, by_recurrence

Kind: TypeAlias = Literal["rational", "algebraic", "recurrence"]
Coefficients: TypeAlias = tuple[tuple[int, ...], ...]


@dataclass(frozen=True, slots=True, repr=False)
class Formula:
    """An equation for a sequence a(n), as `formula` and `guess` find it.

    F is the sum of a(n) x^n from n = 0. Unless the formula is `proved`, it is a conjecture. It is
    immutable and pickles, and a notebook shows it in LaTeX.

    Parameters
    ----------
    kind : {"rational", "algebraic", "recurrence"}
        The kind of equation.
    coefficients : tuple of tuple of int
        Integers ``c[i][j]`` without a common factor. The sum of ``c[i][j]`` x^j F^i is 0. For a
        recurrence, the sum of ``c[i][j]`` n^j a(n - i) is 0.
    proved : bool
        Whether it follows from a finite rule.
    checked : int
        The greatest length whose count it was checked on.
    start : int
        The n from which a recurrence holds.
    _first_terms : tuple of int
        For internal use.

    See Also
    --------
    formula : Finds one for a class.

    Examples
    --------
    >>> import grayperm as gp
    >>> found = gp.formula("231")
    >>> found.kind, found.proved
    ('algebraic', False)
    """

    kind: Kind
    coefficients: Coefficients
    proved: bool
    checked: int
    start: int
    # The terms that the equation does not determine.
    _first_terms: tuple[int, ...] = field(repr=False)

    def terms(self, n: SupportsIndex) -> list[int]:
        """Expand the formula into its first terms.

        Parameters
        ----------
        n : int
            The greatest length.

        Returns
        -------
        list of int
            The terms for the lengths 0 to n.

        See Also
        --------
        counts : The exact counts.

        Examples
        --------
        >>> found = gp.formula("231")
        >>> found.terms(5)
        [1, 1, 2, 5, 14, 42]
        """
        last = checks.integer(n, "n", least=0)
        if last >= MOST_TERMS:
            raise ValueError(f"n must be less than {MOST_TERMS:,}, not {checks.show(last)}")
        expand = by_recurrence if self.kind == "recurrence" else by_equation
        return expand(self.coefficients, self._first_terms, last + 1)

    @property
    def growth_rate(self) -> float:
        """The upper limit of the n-th root of the terms.

        It is 0 if the terms end, and ``math.inf`` if they outgrow every exponential.

        See Also
        --------
        Formula.terms : The terms.

        Examples
        --------
        >>> found = gp.formula("231")
        >>> round(found.growth_rate, 6)
        4.0
        """
        if self.kind == "rational":
            return expansions.growth_of_a_quotient(self.coefficients)
        find = (
            expansions.growth_of_a_recurrence
            if self.kind == "recurrence"
            else expansions.growth_of_an_equation
        )
        return find(self.coefficients, self.terms)

    @property
    def equation(self) -> str:
        """An expression that equals 0, as text that SymPy and Sage read.

        See Also
        --------
        Formula.terms : Its solution, term by term.

        Examples
        --------
        >>> found = gp.formula("231")
        >>> found.equation
        'x*F**2 - F + 1'
        """
        return _sum(self._summands())

    def _summands(self) -> list[tuple[int, str]]:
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
        return summands

    def _quotient(self) -> tuple[str, str]:
        """Return the numerator and the denominator of a rational F, with ascending powers."""
        constant, linear = (
            [(c, _power("x", j)) for j, c in enumerate(line) if c] for line in self.coefficients
        )
        return _sum([(-c, x) for c, x in constant]), _sum(linear)

    def _relation(self) -> str:
        summands = self._summands()
        sign = -1 if summands[0][0] < 0 else 1
        return f"{_sum([(sign * c, factor) for c, factor in summands])} = 0"

    def _standing(self) -> str:
        if self.proved:
            return "proved by a finite rule"
        return f"a conjecture, checked to n = {self.checked}"

    def __str__(self) -> str:
        relation = self._relation()
        if self.kind == "recurrence":
            relation += f" for n >= {self.start}"
        elif self.kind == "rational":
            above, below = self._quotient()
            enclosed = [f"({each})" if " " in each else each for each in (above, below)]
            relation = f"F = {above if below == '1' else '/'.join(enclosed)}"
        return f"{relation} ({self.kind}; {self._standing()})"

    def __repr__(self) -> str:
        return f"<Formula {self}>"

    def _repr_latex_(self) -> str:
        relation = self._relation()
        if self.kind == "recurrence":
            relation += rf" \quad (n \ge {self.start})"
        elif self.kind == "rational":
            above, below = self._quotient()
            relation = f"F = {above}" if below == "1" else rf"F = \frac{{{above}}}{{{below}}}"
        typeset = re.sub(r"\*\*([0-9]+)", r"^{\1}", relation).replace("*", " ")
        return rf"${typeset} \qquad \text{{{self._standing()}}}$"

    def __reduce__(self) -> tuple[object, ...]:
        return PublicName("Formula"), astuple(self)


def _power(base: str, exponent: int) -> str:
    return "" if exponent == 0 else base if exponent == 1 else f"{base}**{exponent}"


def _sum(summands: list[tuple[int, str]]) -> str:
    text = ""
    for coefficient, factor in summands:
        # Python's own str() refuses long integers.
        size = "" if abs(coefficient) == 1 and factor else str(Decimal(abs(coefficient)))
        text += f" {'-' if coefficient < 0 else '+'} {'*'.join(filter(None, [size, factor]))}"
    return "-" * text.startswith(" -") + (text[3:] or "0")
