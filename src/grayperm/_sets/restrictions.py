"""The restrictions that have a name, and how `only=` is read."""

import re
from collections.abc import Iterable, Mapping

from .._runtime.checks import integer, items_of, show
from .._statistics.flaws import INTERVAL, OTHER_TURN, UNPAIRED, WRONG_TURN
from .._statistics.named import FIXED_POINTS, PARITY, SKEW_SPLITS, STATISTICS, SUM_SPLITS
from .._statistics.parser import nearest_name, statistic_named
from .bounds import Restriction

PARTS = {
    part.name: part
    for part in [
        Restriction(UNPAIRED, 0, "involution"),
        Restriction(WRONG_TURN, 0, "up_down"),
        Restriction(OTHER_TURN, 0, "down_up"),
        Restriction(SUM_SPLITS, 0, "sum_indecomposable"),
        Restriction(SKEW_SPLITS, 0, "skew_indecomposable"),
        Restriction(INTERVAL, 0, "simple"),
        Restriction(FIXED_POINTS, 0, "derangement"),
        Restriction(PARITY, 0, "even"),
        Restriction(PARITY, 1, "odd"),
    ]
}
_MOST_GIVEN = 1000


def parse_only(typed: object) -> tuple[Restriction, ...]:
    found = {str(restriction): restriction for restriction in _restrictions(typed, nested=False)}
    return tuple(found[name] for name in sorted(found))


def _restrictions(typed: object, nested: bool) -> list[Restriction]:
    if isinstance(typed, str):
        if not typed.strip():
            raise ValueError(f"only={show(typed)} names no restriction; for none, use None")
        return [_restriction(part.strip()) for part in typed.split(",")]
    if isinstance(typed, Mapping):
        return [_equation(name, value) for name, value in typed.items()]
    if nested or isinstance(typed, bytes | bytearray) or not isinstance(typed, Iterable):
        raise TypeError(f"only must be text, a list of such or a mapping, not {show(typed)}")
    found: list[Restriction] = []
    for seen, part in enumerate(items_of(typed, "only")):
        if seen == _MOST_GIVEN:
            raise ValueError(f"only holds more than {_MOST_GIVEN:,} restrictions")
        found += _restrictions(part, nested=True)
    return found


def _restriction(text: str) -> Restriction:
    name, equals, value = (part.strip() for part in text.partition("="))
    if equals:
        if not re.fullmatch(r"[-+]?[0-9]{1,100}", value):
            raise ValueError(f"in {show(text)}, the value must be an integer, not {show(value)}")
        return _equation(name, int(value))
    if name in PARTS or name == "indecomposable":
        return PARTS["sum_indecomposable" if name == "indecomposable" else name]
    if name == "alternating":
        raise ValueError(
            "'alternating' could mean two things: write 'up_down' for rows that begin with an "
            "ascent, or 'down_up' for those that begin with a descent"
        )
    if name in STATISTICS:
        raise ValueError(f"the statistic {name!r} needs a value, as in '{name}=2'")
    nearest = nearest_name(name, [*PARTS, "indecomposable", *STATISTICS])
    raise ValueError(
        f"the restriction {show(name)} is unknown; did you mean {nearest!r}? There are "
        f"{', '.join(PARTS)}, and a statistic with a value, as in 'inversions=10'"
    )


def _equation(name: object, value: object) -> Restriction:
    if name in PARTS:
        raise ValueError(f"the restriction {name!r} takes no value")
    statistic = statistic_named(name)
    number = integer(value, f"the value of {name}", least=0)
    if number >= 10**100:
        raise ValueError(f"the value of {name} has too many digits")
    return Restriction(statistic, number, f"{name}={number}")
