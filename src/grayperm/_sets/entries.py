"""Conditions on entries: on values at positions, on order, and on neighbours.

Each is a quantity that is 1 on the rows that break it. In text, positions and values count from 1.
"""

import operator
import re
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np

from .._patterns.constraints import Constraints
from .._patterns.notation.frames import refuse_masked
from .._patterns.permutations import MAX_LENGTH, Permutations
from .._patterns.symmetry import IDENTITY, INVERSE, Symmetry
from .._runtime import checks, costs
from .._runtime.checks import show
from .._runtime.types import Array
from .statistics.quantities import ConstraintSource, Quantity

MATRICES = "allowed", "before", "neighbours"
_SIGNS = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    ">=": operator.ge,
    ">": operator.gt,
    "<=": operator.le,
}
_OTHER_SPELLINGS = {"==": "=", "≠": "!=", "≤": "<=", "≥": ">="}
_NUMBER = r"([0-9]{1,9}|n)"
_COMPARISON = rf"p_?{_NUMBER}\s*([<>!=]=|[<>=≤≥≠])\s*(p_?)?{_NUMBER}"


@dataclass(frozen=True, eq=False)
class EntryCondition(Quantity):
    name: str  # the text, which files store
    is_met: Callable[[Array], Array]  # takes rows from 0
    # Adds itself to the constraints of a length. For a trial, that may be too short for all of it.
    constrain: Callable[[Constraints], None]
    shortest: int  # the least length that has all the positions and values that it names
    names_a_value: bool = False
    is_a_matrix: bool = False  # then it has no other length
    opposite: str | None = None  # the text of its negation, if that is one condition too
    seen: Symmetry = IDENTITY  # the condition is on this image of a row

    @property
    def key(self) -> Hashable:
        return self.name, self.seen

    def measure(self, perms: Permutations, out: Array) -> None:
        out[:] = ~self.is_met(self.seen.of_rows(perms.rows))

    def work(self, n: int) -> float:
        return n * costs.MEASURED_ENTRY

    def values(self, n: int) -> range:
        return range(2)

    def image(self, symmetry: Symmetry) -> Quantity:
        return replace(self, seen=symmetry.undone().then(self.seen))

    def constraints_below(self, value: int, symmetry: Symmetry) -> ConstraintSource | None:
        seen = symmetry.then(self.seen)
        if value != 1 or (seen.inverse and self.name.startswith("neighbours")):
            return None
        return ConstraintSource(self.name, self._constraints, seen)

    def _constraints(self, n: int) -> Constraints:
        self.constrain(constraints := Constraints.none(n))
        return constraints

    def check_length(self, n: int) -> None:
        if self.is_a_matrix and n != self.shortest:
            kind, size = self.name.partition("=")[0], self.shortest
            raise ValueError(f"the matrix {kind!r} must have the shape {n, n}, not {size, size}")
        if n < self.shortest:
            raise ValueError(
                f"{show(self.name)} needs rows of {self.shortest} entries or more, and n is {n}"
            )


def read_condition(text: str) -> EntryCondition | None:
    """Read a condition on entries. Return None if the text is of another kind."""
    if found := re.fullmatch(_COMPARISON, text):
        position, sign, is_an_entry, other = found.groups()
        sign = _OTHER_SPELLINGS.get(sign, sign)
        return _comparison(_index(position, text), sign, _index(other, text), bool(is_an_entry))
    if found := re.fullmatch(rf"{_NUMBER}\s+before\s+{_NUMBER}", text):
        return _precedence(_index(found[1], text), _index(found[2], text))
    if found := re.fullmatch(r"descent_set\s*==?\s*[\[({]([0-9,\s]*)[\])}]", text):
        return descent_set([int(numeral[:18]) for numeral in re.findall("[0-9]+", found[1])])
    if found := re.fullmatch(rf"({'|'.join(MATRICES)})=\[([01 ]*)\]", text):
        return matrix_condition(found[1], [list(map(int, line)) for line in found[2].split()])
    if re.match(r"p_?(?:[0-9]+|n)\b|p[(\[]|descent_set|allowed|neighbou?rs", text) or re.search(
        r"\b(?:before|after)\b", text
    ):
        raise ValueError(
            f"{show(text)} is not a condition on entries, such as 'p1=3', 'p2<pn', '3 before 7' or "
            "'descent_set={3,7}'; give a matrix as {'allowed': M}, {'before': M} or "
            "{'neighbours': M}"
        )
    return None


def _index(numeral: str, text: str) -> int:
    """Return a position or a value as an index from 0, which is -1 for n."""
    if numeral != "n" and int(numeral) == 0:
        raise ValueError(
            f"in {show(text)}, positions and values count from 1; a matrix such as "
            "{'allowed': M} counts from 0"
        )
    return -1 if numeral == "n" else int(numeral) - 1


def _spelled(index: int) -> str:
    return "n" if index < 0 else str(index + 1)


def _comparison(i: int, sign: str, other: int, is_an_entry: bool) -> EntryCondition:
    holds, shortest = _SIGNS[sign], max(i, other, 0) + 1

    def is_met(rows: Array) -> Any:
        return holds(rows[:, i], rows[:, other] if is_an_entry else other % rows.shape[1])

    def constrain(constraints: Constraints) -> None:
        if (n := len(constraints.allowed)) < shortest:
            return
        if not is_an_entry:
            constraints.allowed[i] = holds(np.arange(n), other % n)
        elif i % n == other % n:
            constraints.allowed[i] = holds(0, 0)
        elif holds(0, 1) != holds(1, 0):
            constraints.smaller[(i, other) if holds(0, 1) else (other, i)] = True
        else:
            constraints.allowed[i] = holds(0, 1)

    signs = list(_SIGNS)
    text, opposite = (
        f"p{_spelled(i)}{each}{'p' * is_an_entry}{_spelled(other)}"
        for each in (sign, signs[signs.index(sign) ^ 1])
    )
    return EntryCondition(text, is_met, constrain, shortest, not is_an_entry, opposite=opposite)


def _precedence(a: int, b: int) -> EntryCondition:
    shortest = max(a, b, 0) + 1

    def is_met(rows: Array) -> Any:
        places = INVERSE.of_rows(rows)
        return places[:, a] < places[:, b]

    def constrain(constraints: Constraints) -> None:
        if len(constraints.before) >= shortest:
            constraints.before[a, b] = True

    opposite = f"{b + 1} before {a + 1}" if a != b and min(a, b) >= 0 else None
    text = f"{_spelled(a)} before {_spelled(b)}"
    return EntryCondition(text, is_met, constrain, shortest, True, opposite=opposite)


def descent_set(typed: object) -> EntryCondition:
    if isinstance(typed, str | bytes) or not isinstance(typed, Iterable):
        raise TypeError(f"descent_set must be a list of positions, not {show(typed)}")
    given = islice(typed, MAX_LENGTH)
    places = sorted({checks.integer(each, "a position in descent_set", least=1) for each in given})

    def falls(n: int) -> Array:
        return np.isin(np.arange(1, n), [place for place in places if place < n])

    def is_met(rows: Array) -> Any:
        return ((rows[:, :-1] > rows[:, 1:]) == falls(rows.shape[1])).all(axis=1)

    def constrain(constraints: Constraints) -> None:
        n = len(constraints.smaller)
        constraints.smaller[:-1, 1:] |= np.diag(~falls(n))
        constraints.smaller[1:, :-1] |= np.diag(falls(n))

    text = f"descent_set={{{','.join(map(str, places))}}}"
    return EntryCondition(text, is_met, constrain, places[-1] + 1 if places else 0)


def matrix_condition(kind: str, typed: object) -> EntryCondition:
    matrix = _checked_matrix(kind, typed)
    n = len(matrix)

    def is_met(rows: Array) -> Any:
        if kind == "allowed":
            return matrix[np.arange(n), rows].all(axis=1)
        if kind == "neighbours":
            return matrix[rows[:, :-1], rows[:, 1:]].all(axis=1)
        places, met = INVERSE.of_rows(rows).T.copy(), np.ones(len(rows), np.bool_)
        for a in np.flatnonzero(matrix.any(axis=1)):
            met &= places[a] < places[matrix[a]].min(axis=0)
        return met

    def constrain(constraints: Constraints) -> None:
        length = len(constraints.allowed)
        getattr(constraints, kind)[:n, :n] = matrix[:length, :length]

    lines = ((line + np.uint8(ord("0"))).tobytes().decode() for line in matrix)
    return EntryCondition(f"{kind}=[{' '.join(lines)}]", is_met, constrain, n, is_a_matrix=True)


def _checked_matrix(kind: str, typed: object) -> Array:
    name = f"the matrix {kind!r}"
    refuse_masked(typed, name)
    try:
        matrix = np.asarray(typed.toarray() if hasattr(typed, "toarray") else typed)
    except ValueError:
        raise ValueError(f"{name} must be square, but its rows have several lengths") from None
    if matrix.shape == (0,):
        matrix = matrix.reshape(0, 0)
    if matrix.ndim == 0 or matrix.dtype.kind not in "biufO":
        raise TypeError(f"{name} must be an array of booleans, or of 0 and 1, not {show(typed)}")
    if matrix.ndim != 2 or len(matrix) != matrix.shape[1] or len(matrix) > checks.MAX_N:
        raise ValueError(
            f"{name} must have the shape (n, n), with n up to {checks.MAX_N}, not {matrix.shape}"
        )
    for i, j in np.argwhere(~np.isin(matrix, (0, 1)))[:1].tolist():
        raise ValueError(
            f"{name} must hold only 0 and 1, not {show(matrix.item(i, j))} at {[i, j]}"
        )
    if kind == "before" and matrix.diagonal().any():
        checks.warn(
            f"{name} is true on its diagonal, so no row meets it, for no value stands before "
            "itself; if it is a reflexive order, clear it with np.fill_diagonal(M, False)",
            UserWarning,
        )
    return matrix.astype(np.bool_)
