"""Parses a quantity: the name of a statistic, a pattern, or a function."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence, Set
from numbers import Integral
from types import NoneType
from typing import Any

from ..._patterns.mesh import Mesh, consecutive, in_order
from ..._patterns.notation.notations import Shaded
from ..._patterns.notation.parser import parse_patterns
from ..._patterns.notation.partial_orders import SETS, read_order
from ..._patterns.notation.typography import plain_text
from ..._patterns.symmetry import COMPLEMENT
from ..._runtime.checks import show
from .functions import Function, is_a_function
from .named import ASCENTS, DESCENTS, INVERSIONS, STATISTICS
from .occurrences import Occurrences, OrderOccurrences
from .quantities import Quantity

_COUNTED_BY = {
    (2, 1): INVERSIONS,
    (1, 2): INVERSIONS.of(COMPLEMENT, "occurrences of 12", implies=None),
    consecutive("21"): DESCENTS,
    consecutive("12"): ASCENTS,
}


def nearest_name(typed: str, names: Iterable[str]) -> str | None:
    """Return the known name nearest to a typed one. A negation gets None, not its opposite."""
    typed, known = typed[:50].lower(), list(names)
    begun = [name for name in known if name.startswith(typed)]
    found = difflib.get_close_matches(typed, begun or known, 1, 0 if begun else 0.5)
    is_negation = re.search(r"(?<![a-z])(?:no|un|anti)|^[^a-z]", typed)
    return found[0] if found and not is_negation else None


def suggestion(name: str | None) -> str:
    return f"; did you mean {name!r}?" if name else "."


def statistic_named(name: object) -> Quantity:
    if not isinstance(name, str):
        raise TypeError(f"the name of a statistic must be text, not {show(name)}")
    if name not in STATISTICS:
        raise ValueError(
            f"the statistic {show(name)} is unknown"
            f"{suggestion(nearest_name(name, STATISTICS))} There are {', '.join(STATISTICS)}"
        )
    return STATISTICS[name]


def is_a_set(typed: object) -> bool:
    """Return whether the text is pop(...) or steps(...), whose patterns' occurrences add up."""
    return isinstance(typed, str) and bool(re.fullmatch(SETS, typed.strip()))


def unexpanded(typed: object) -> OrderOccurrences | None:
    """Read pop(...) or steps(...) as it stands, unless its patterns are few and short."""
    if not (isinstance(typed, str) and is_a_set(typed)):
        return None
    found = re.fullmatch(SETS, plain_text(typed).strip())
    order = found and read_order(*found.groups())
    if not (order and len(order) > 3 and order.has_more_than(1)):
        return None
    return OrderOccurrences(order, "".join(typed.split()))


def occurrences_of(typed: object) -> Quantity:
    if whole := unexpanded(typed):
        return whole
    read = parse_patterns(typed)
    if len(read) != 1 and not is_a_set(typed):
        raise ValueError(f"expected one pattern, but {show(typed)} holds {len(read)}")
    if not all(read):
        raise ValueError("the empty pattern occurs once in every permutation; give a longer one")
    patterns = in_order([Mesh(p.pattern, p.cells) if isinstance(p, Shaded) else p for p in read])
    if len(patterns) > 1:
        return Occurrences(patterns, "".join(str(typed).split()))
    return _COUNTED_BY.get(patterns[0]) or Occurrences(patterns)


def is_one_pattern(items: Sequence[Any]) -> bool:
    """Return whether a list such as [2, 3, 1] is one pattern: 2 is none by itself."""
    return bool(items) and all(isinstance(item, Integral) for item in items) and min(items) < 10


def statistic_or_pattern(typed: Any) -> Quantity:
    is_a_digit = isinstance(typed, Integral) and int(typed) < 10
    if is_a_digit or is_a_function(typed) or isinstance(typed, bytes | Set | Mapping | NoneType):
        return statistic_named(typed)  # which says that a name must be text
    return quantity_of(typed)


def quantity_of(typed: Any) -> Quantity:
    """Parse a name, a pattern or a function."""
    if isinstance(typed, str) and not re.search(r"[\d(]", typed):
        return statistic_named(typed)
    if is_a_function(typed):
        return Function(typed)
    return occurrences_of(typed)
