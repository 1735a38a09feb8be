"""Reads a quantity: the name of a statistic, a pattern, or a function."""

from collections.abc import Iterable
from typing import Any

from .._patterns.mesh import Mesh, consecutive
from .._patterns.notations import Shaded
from .._patterns.parser import parse_patterns
from .._patterns.symmetry import COMPLEMENT
from .._runtime.checks import show
from .._runtime.late import load
from .named import ASCENTS, DESCENTS, INVERSIONS, STATISTICS
from .occurrences import Occurrences
from .quantities import Function, Quantity

_COUNTED_BY = {
    (2, 1): INVERSIONS,
    (1, 2): INVERSIONS.of(COMPLEMENT, "occurrences of 12", implies=None),
    consecutive("21"): DESCENTS,
    consecutive("12"): ASCENTS,
}


def nearest_name(typed: str, names: Iterable[str]) -> str:
    typed, known = typed[:50].lower(), list(names)
    begun = [name for name in known if name.startswith(typed)]
    return str(load("difflib").get_close_matches(typed, begun or known, 1, 0)[0])


def statistic_named(name: object) -> Quantity:
    if not isinstance(name, str):
        raise TypeError(f"the name of a statistic must be text, not {show(name)}")
    if name not in STATISTICS:
        raise ValueError(
            f"the statistic {show(name)} is unknown; did you mean "
            f"{nearest_name(name, STATISTICS)!r}? There are {', '.join(STATISTICS)}"
        )
    return STATISTICS[name]


def occurrences_of(typed: object) -> Quantity:
    patterns = parse_patterns(typed)
    if len(patterns) != 1:
        raise ValueError(f"expected one pattern, but {show(typed)} holds {len(patterns)}")
    (read,) = patterns
    if not read:
        raise ValueError("the empty pattern occurs once in every permutation; give a longer one")
    pattern = Mesh(read.pattern, read.cells) if isinstance(read, Shaded) else read
    return _COUNTED_BY.get(pattern) or Occurrences(pattern)


def quantity_of(typed: Any) -> Quantity:
    """From a name, a pattern or a function."""
    if isinstance(typed, str) and not any(character.isdigit() for character in typed):
        return statistic_named(typed)
    # The permutations and patterns of Permuta, Sage and SymPy can be called too.
    if callable(typed) and not (isinstance(typed, Iterable) or hasattr(typed, "shading")):
        return Function(typed)
    return occurrences_of(typed)
