"""The parts of a class that `only=` names: how they are spelled, and which rows belong."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from .._patterns.matching import Membership
from .._patterns.permutations import from_zero
from .._runtime.checks import integer, items_of, show
from .._runtime.types import Array, Only
from .measures import MEASURES
from .names import BY_STATISTIC, equation_of, largest_value
from .quantities import Statistic, nearest_name

_MOST_GIVEN = 1000


def _is_involution(rows: Array) -> Any:
    return (np.take_along_axis(rows, rows, axis=1) == np.arange(rows.shape[1])).all(axis=1)


def _is_up_down(rows: Array) -> Any:
    return ((rows[:, :-1] > rows[:, 1:]) == (np.arange(1, rows.shape[1]) % 2 == 0)).all(axis=1)


def _is_sum_indecomposable(rows: Array) -> Any:
    return (np.maximum.accumulate(rows, axis=1) > np.arange(rows.shape[1]))[:, :-1].all(axis=1)


def _is_simple(rows: Array) -> Any:
    lows = highs = np.ascontiguousarray(rows.T)
    simple = np.ones(len(rows), np.bool_)
    for extent in range(1, rows.shape[1] - 1):
        lows, highs = np.minimum(lows[:-1], lows[1:]), np.maximum(highs[:-1], highs[1:])
        simple &= (highs - lows != extent).all(axis=0)
        if not simple.any():
            break
    return simple


# Of rows from 0. `~rows` has their complement's order, for a test that only compares entries.
_TESTS: dict[str, Callable[[Array], Any]] = {
    "involution": _is_involution,
    "up_down": _is_up_down,
    "down_up": lambda rows: _is_up_down(~rows),
    "sum_indecomposable": _is_sum_indecomposable,
    "skew_indecomposable": lambda rows: _is_sum_indecomposable(rows[:, ::-1]),
    "simple": _is_simple,
}
NAMES = (*_TESTS, *BY_STATISTIC)


def parse_only(typed: object) -> Only:
    return () if typed is None else tuple(sorted(set(_restrictions(typed, nested=False))))


def _restrictions(typed: object, nested: bool) -> list[str]:
    if isinstance(typed, str):
        if not typed.strip():
            raise ValueError(f"only={show(typed)} names no restriction; for none, use None")
        return [_restriction(part.strip()) for part in typed.split(",")]
    if isinstance(typed, Mapping):
        return [_equation(name, value) for name, value in typed.items()]
    if nested or isinstance(typed, bytes | bytearray) or not isinstance(typed, Iterable):
        raise TypeError(f"only must be text, a list of such or a mapping, not {show(typed)}")
    found: list[str] = []
    for seen, part in enumerate(items_of(typed, "only")):
        if seen == _MOST_GIVEN:
            raise ValueError(f"only holds more than {_MOST_GIVEN:,} restrictions")
        found += _restrictions(part, nested=True)
    return found


def _restriction(text: str) -> str:
    name, equals, value = (part.strip() for part in text.partition("="))
    if equals:
        if not re.fullmatch(r"[-+]?[0-9]{1,100}", value):
            raise ValueError(f"in {show(text)}, the value must be an integer, not {show(value)}")
        return _equation(name, int(value))
    if name in NAMES or name == "indecomposable":
        return "sum_indecomposable" if name == "indecomposable" else name
    if name == "alternating":
        raise ValueError(
            "'alternating' could mean two things: write 'up_down' for rows that begin with an "
            "ascent, or 'down_up' for those that begin with a descent"
        )
    if name in MEASURES:
        raise ValueError(f"the statistic {name!r} needs a value, as in '{name}=2'")
    nearest = nearest_name(name, [*NAMES, "indecomposable", *MEASURES])
    raise ValueError(
        f"the restriction {show(name)} is unknown; did you mean {nearest!r}? There are "
        f"{', '.join(NAMES)}, and a statistic with a value, as in 'inversions=10'"
    )


def _equation(name: object, value: object) -> str:
    if name in NAMES:
        raise ValueError(f"the restriction {name!r} takes no value")
    name = Statistic(name).name
    number = integer(value, f"the value of {name}", least=0)
    if number >= 10**100:
        raise ValueError(f"the value of {name} has too many digits")
    return f"{name}={number}"


def meets(only: Only, rows: Array) -> Array:
    """For uint16 permutations from 0."""
    passed = np.arange(len(rows))
    for name, value in map(equation_of, only):
        left = rows if len(passed) == len(rows) else rows[passed]
        if name in _TESTS:
            passed = passed[_TESTS[name](left)]
        elif len(left):
            found = np.empty(len(left), np.int64)
            Statistic("inversions" if name == "parity" else name).measure(left, 0, found)
            passed = passed[(found % 2 if name == "parity" else found) == min(value, 1 << 62)]
    verdicts = np.zeros(len(rows), np.bool_)
    verdicts[passed] = True
    return verdicts


def membership(basis: Any, only: Only) -> Callable[[Array, int, int], Array]:
    """As a Membership, for the part of a class."""
    avoids = Membership(basis)

    def both(matrix: Array, first: int, end: int) -> Array:
        verdicts = meets(only, from_zero(matrix, first, end))
        kept = matrix[first:end][verdicts]
        if basis and len(kept):
            verdicts[verdicts] = avoids(kept, 0, len(kept))
        return verdicts

    return both if only else avoids


def is_impossible(only: Only, n: int) -> bool:
    """Whether it can be seen at once that no permutation of length n meets them all."""
    if n <= 1:
        return not meets(only, np.zeros((1, n), np.uint16))[0]
    values: dict[str, int] = {}
    for name, value in (pair for each in only for pair in _consequences(*equation_of(each), n)):
        never_0 = name == "cycles" or name.startswith(("longest", "left_to", "right_to"))
        if values.setdefault(name, value) != value or not never_0 <= value <= largest_value(
            name, n
        ):
            return True
    fixed = values.get("fixed_points")
    unpaired = "involution" in values and fixed is not None and (n - fixed) % 2 == 1
    no_simple = "simple" in values and n == 3
    return fixed == n - 1 or unpaired or no_simple or {"up_down", "down_up"} <= values.keys()


def _consequences(name: str, value: int, n: int) -> list[tuple[str, int]]:
    others = {
        "inversions": ("parity", value % 2),
        "cycles": ("parity", (n - value) % 2),
        "ascents": ("descents", n - 1 - value),
        "up_down": ("descents", (n - 1) // 2),
        "down_up": ("descents", n // 2),
    }
    return [(name, value), others.get(name, (name, value))]
