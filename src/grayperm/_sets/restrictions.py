"""The restrictions that have a name, and the parser of `only=`."""

import re
from collections.abc import Iterable, Mapping
from itertools import product
from typing import TypeAlias

from .._patterns.basis import parse_basis
from .._patterns.notation.frames import items_of
from .._patterns.notation.names import CLASS_NAME, NAMED_CLASSES
from .._patterns.notation.parser import read_patterns
from .._runtime.checks import integer, show
from .._runtime.types import T
from .bounds import Bound, Restriction
from .entries import MATRICES, descent_set, matrix_condition, read_condition
from .statistics.functions import Function, is_a_function
from .statistics.named import (
    CYCLES,
    FIXED_POINTS,
    INTERVAL,
    OTHER_TURN,
    PARITY,
    SKEW_SPLITS,
    STATISTICS,
    SUM_SPLITS,
    UNPAIRED,
    WRONG_TURN,
)
from .statistics.occurrences import Occurrences
from .statistics.parser import is_a_set, nearest_name, quantity_of, suggestion, unexpanded
from .statistics.quantities import Quantity

MOST_CONDITIONS = 1000  # distinct ones, once brackets are multiplied out
MOST_NESTED = 16
_LONGEST_TEXT = 4_000_000

NAMED_RESTRICTIONS = {
    name: Bound(statistic, value, value, name=name)
    for name, statistic, value in [
        ("involution", UNPAIRED, 0),
        ("up_down", WRONG_TURN, 0),
        ("down_up", OTHER_TURN, 0),
        ("sum_indecomposable", SUM_SPLITS, 0),
        ("skew_indecomposable", SKEW_SPLITS, 0),
        ("simple", INTERVAL, 0),
        ("derangement", FIXED_POINTS, 0),
        ("even", PARITY, 0),
        ("odd", PARITY, 1),
    ]
}
_NAMES = NAMED_RESTRICTIONS | {"indecomposable": NAMED_RESTRICTIONS["sum_indecomposable"]}
_NAMES["cyclic"] = Bound(CYCLES, 1, 1)
_NAMES |= {n.replace("inde", "de"): bound.opposite() for n, bound in _NAMES.items() if "inde" in n}
_SIGNS = r"[<>!=]=|[<>=≤≥≠]"
_FORMS = "'inversions=10', '1324<=1', 'p1=3', 'contains 231' and 'avoids 132 4321', with not and or"
_FOR_A_FUNCTION = "; to keep the rows that a function accepts, use listing.scan().where(function)"

Clauses: TypeAlias = list[list[Bound]]  # in each list, some bound must hold


def parse_only(typed: object) -> tuple[Restriction, ...]:
    found = _sorted_by_text(
        Restriction(_sorted_by_text(each)) for each in _clauses(typed, nested=False)
    )
    _check_number(sum(len(restriction.bounds) for restriction in found))
    return found


def _sorted_by_text(values: Iterable[T]) -> tuple[T, ...]:
    """Sort values by their text, and drop repeats."""
    if len(values := list(values)) == 1:  # the text of one pop(...) may be long
        return tuple(values)
    found = {str(value): value for value in values}
    return tuple(found[spelling] for spelling in sorted(found))


def _check_number(conditions: int) -> None:
    if conditions > MOST_CONDITIONS:
        raise ValueError(f"only holds more than {MOST_CONDITIONS:,} conditions")


def _clauses(typed: object, nested: bool) -> Clauses:
    if isinstance(typed, str):
        if not typed.strip():
            raise ValueError(f"only={show(typed)} names no restriction; for none, use None")
        if len(typed) > _LONGEST_TEXT:
            raise ValueError(f"only has more than {_LONGEST_TEXT:,} characters")
        return _of_text(typed, _outside_brackets(typed), False, 0)
    if isinstance(typed, Mapping):
        return [clause for key, value in typed.items() for clause in _of_pair(key, value)]
    if is_a_function(typed):
        raise TypeError(f"only must be text, a list of such or a mapping{_FOR_A_FUNCTION}")
    if nested or isinstance(typed, bytes | bytearray) or not isinstance(typed, Iterable):
        raise TypeError(f"only must be text, a list of such or a mapping, not {show(typed)}")
    found: Clauses = []
    for seen, part in enumerate(items_of(typed, "only"), 1):
        _check_number(seen)
        found += _clauses(part, nested=True)
    return found


def _outside_brackets(text: str) -> str:
    """Return the text with a # in place of each character within brackets."""
    opened, characters = list[int](), list(text)
    for bracket in re.finditer(r"[][(){}]", text):
        at = bracket.start()
        if bracket[0] in "([{":
            opened.append(at)
        elif not opened:
            raise ValueError(f"in {show(text)}, the bracket at character {at + 1} closes nothing")
        else:
            first = opened.pop()
            if not opened:
                characters[first + 1 : at] = "#" * (at - first - 1)
    if opened:
        raise ValueError(f"in {show(text)}, the bracket at character {opened[0] + 1} stays open")
    return "".join(characters)


def _of_text(text: str, outside: str, negated: bool, depth: int) -> Clauses:
    if depth > MOST_NESTED:
        raise ValueError(f"the conditions are nested more than {MOST_NESTED} deep")
    for word in (",", "or", "and"):  # from the loosest binding to the tightest
        cuts = [cut.span() for cut in re.finditer("," if word == "," else rf"\b{word}\b", outside)]
        if cuts:
            firsts, ends = [0, *(end for _, end in cuts)], [*(at for at, _ in cuts), None]
            spans = zip(firsts, ends, strict=True)
            parts = [(text[first:end], outside[first:end]) for first, end in spans]
            if not all(part.strip() for part, _ in parts):
                raise ValueError(f"in {show(text.strip())}, {word!r} lacks a condition on one side")
            sides = [_of_text(*part, negated, depth) for part in parts]
            return _any_of(sides) if (word == "or") != negated else [c for s in sides for c in s]
    if negation := re.match(r"\s*not\b(?=\s*\S)", outside):
        return _of_text(text[negation.end() :], outside[negation.end() :], not negated, depth + 1)
    text, outside = text.strip(), outside.strip()
    if re.fullmatch(r"\(#+\)", outside) and re.search("[a-z=<>]", text):
        return _of_text(text[1:-1], _outside_brackets(text[1:-1]), negated, depth + 1)
    bound = _bound(text, outside)
    return [[bound.opposite() if negated else bound]]


def _any_of(sides: list[Clauses]) -> Clauses:
    found: Clauses = [[]]
    for side in sides:
        _check_number(len(found) * len(side))
        found = [before + clause for before, clause in product(found, side)]
        _check_number(sum(map(len, found)))
    return found


def _bound(text: str, outside: str) -> Bound:
    verb, *rest = text.split(None, 1) or [""]
    if verb in ("avoids", "contains"):
        return _of_patterns(verb, "".join(rest))
    if condition := read_condition(text.replace("!=", "=") if _is_another_set(text) else text):
        return Bound.meeting(condition)._replace(negated=_is_another_set(text))
    if not (sign := re.search(_SIGNS, outside)):
        return _named(text)
    subject, value = text[: sign.start()].strip(), text[sign.end() :].strip()
    if not re.fullmatch(r"[-+]?[0-9]{1,100}", value):
        raise ValueError(f"in {show(text)}, the value must be an integer, not {show(value)}")
    quantity = _quantity(subject, text)
    number = _value(quantity, int(value))
    if sign[0] in ("=", "==", "!=", "≠"):
        return Bound(quantity, number, number, sign[0] in ("!=", "≠"))
    return Bound(quantity, 0, number - (sign[0] in ("<", ">=", "≥")), sign[0][0] in ">≥")


def _is_another_set(text: str) -> bool:
    return re.match(r"descent_set\s*!=", text) is not None


def _of_patterns(verb: str, text: str) -> Bound:
    if not re.search(rf"[\d(]|{CLASS_NAME}", text):
        raise ValueError(
            f"{verb!r} must be followed by a pattern, as in '{verb} 231', not {show(text)}"
        )
    if whole := unexpanded(text):
        return Bound(whole, 0, 0, verb == "contains")
    basis = parse_basis(text)
    if not all(basis):
        raise ValueError(f"{show(text)} holds the empty pattern, which every permutation contains")
    if (
        verb == "contains"
        and len(read_patterns(text, is_a_basis=True)[0]) > 1
        and not is_a_set(text)
    ):
        raise ValueError(
            f"{show(f'contains {text}')} could mean all of them or any: write 'contains A, "
            "contains B' for the first, or 'contains A or contains B'"
        )
    return Bound(Occurrences(basis), 0, 0, verb == "contains")


def _quantity(typed: object, condition: object) -> Quantity:
    if isinstance(typed, str) and typed in _NAMES:
        raise ValueError(f"the restriction {typed!r} takes no value")
    try:
        quantity = quantity_of(typed)
    except ValueError as error:
        raise ValueError(f"in {show(condition)}, {error}") from None
    if isinstance(quantity, Function):
        raise TypeError(
            f"a condition is on a statistic or a pattern, not on {show(typed)}{_FOR_A_FUNCTION}"
        )
    return quantity


def _value(quantity: Quantity, typed: object) -> int:
    number = integer(typed, f"the value of {quantity.text}", least=0)
    if number >= 10**100:
        raise ValueError(f"the value of {quantity.text} has too many digits")
    return number


def _of_pair(key: object, value: object) -> Clauses:
    if isinstance(key, str) and key in (*MATRICES, "descent_set"):
        is_descents = key == "descent_set"
        return [
            [Bound.meeting(descent_set(value) if is_descents else matrix_condition(key, value))]
        ]
    if isinstance(key, str) and re.fullmatch("p(?:[0-9]+|n)", key):
        values = value if isinstance(value, range) else [integer(value, f"the value of {key}")]
        _check_number(len(values[: MOST_CONDITIONS + 1]))
        return [[_bound(f"{key}={each}", "") for each in values] or [Bound(CYCLES, 0, -1)]]
    if isinstance(key, str) and key in ("neighbors", "after"):
        raise ValueError(f"there is no matrix {key!r}; there are {', '.join(MATRICES)}")
    quantity = _quantity(key, {key: value})
    if not isinstance(value, range):
        return [[Bound(quantity, number := _value(quantity, value), number)]]
    if not value:
        return [[Bound(quantity, 0, -1)]]
    low, high = sorted(_value(quantity, end) for end in (value[0], value[-1]))
    if abs(value.step) > 1 or low == high:
        _check_number(len(value[: MOST_CONDITIONS + 1]))
        return [[Bound(quantity, each, each) for each in value]]
    return [[Bound(quantity, 0, high)], *[[Bound(quantity, 0, low - 1, True)]] * (low > 0)]


def _named(name: str) -> Bound:
    if name in _NAMES:
        return _NAMES[name]
    if re.fullmatch(CLASS_NAME, name):
        return _of_patterns("avoids", name)
    if name == "alternating":
        raise ValueError(
            "'alternating' could mean two things: write 'up_down' for rows that begin with an "
            "ascent, or 'down_up' for those that begin with a descent"
        )
    if name in STATISTICS:
        raise ValueError(f"the statistic {name!r} needs a value, as in '{name}=2'")
    if name[:1].isdigit():
        raise ValueError(
            f"the pattern {show(name)} needs a condition: put 'contains' or 'avoids' before it, or "
            "a sign and a number after it. After 'avoids', patterns are parted by spaces"
        )
    if verb := re.match(r"(?i)(avoid|contain)[a-z]*\s*(.*)", name):
        nearest: str | None = f"{verb[1].lower()}s {verb[2][:50]}"
    else:
        opposite = re.sub(r"(?i)^(?:no[nt]?|un|[!~¬])[-_ ]*", "", name)
        nearest = nearest_name(opposite, [*_NAMES, *STATISTICS, *NAMED_CLASSES])
        nearest = nearest if opposite == name else f"not {nearest}" * (nearest in _NAMES)
    raise ValueError(
        f"the restriction {show(name)} is unknown{suggestion(nearest)} There are "
        f"{', '.join(NAMED_RESTRICTIONS)}, cyclic, and conditions such as {_FORMS}"
    )
