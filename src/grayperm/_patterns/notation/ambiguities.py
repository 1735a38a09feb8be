"""Warnings for text that other tools read differently. We keep our released reading of it."""

from ..._runtime.checks import show
from ..._runtime.types import Pattern
from ..matching.search_steps import contains
from .groups import Group
from .notations import as_pattern, format_entries, shade_by_number


class AmbiguousBasisWarning(UserWarning):
    """The text of a basis is read as it always was, but other tools mean something else.

    See Also
    --------
    Listing.basis : Shows how the text was read.

    Examples
    --------
    >>> import grayperm as gp
    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore", category=gp.AmbiguousBasisWarning):
    ...     gp.count(4, "132 | 231")
    8
    """


def stroke_warning(spelled: list[str]) -> str:
    shown = [*spelled[:5], "..."][: len(spelled)]
    return (
        f"{' | '.join(shown)} is read as avoiding all of these, though on combos.org it means "
        f"avoiding any one: write '{', '.join(shown)}' for the first, or for the union the "
        f"basis [] with only='{' or '.join(f'avoids {each}' for each in shown)}'"
    )


def cycle_warning(group: Group, pattern: Pattern) -> str | None:
    """Return a warning if numbers in bare round brackets, read as one pattern, may be a cycle."""
    if len(pattern) < 2 or pattern[0] != 1 or not all(gap.isspace() for gap in group.gaps[1:]):
        return None
    following = dict(zip(pattern, (*pattern[1:], 1), strict=True))
    cycle = tuple(following[value] for value in sorted(pattern))
    return (
        f"{show('(' + ' '.join(map(str, group)) + ')')} is read as one-line notation, though SymPy "
        f"prints a cycle so: write {show(format_entries(pattern))} for the first, or "
        f"{show(format_entries(cycle))} for the cycle"
    )


def as_numbered_mesh(group: Group) -> str | None:
    """Return the text of the mesh pattern that the OEIS would mean by a pair such as (12, 187)."""
    if len(group) != 2 or group.bracket != "(":
        return None
    digits, number = group
    if not (isinstance(digits, str) and isinstance(number, str)):
        return None
    if number.startswith("0") and number != "0":
        return None
    pattern = as_pattern(list(map(int, digits[:11])))
    return f"mesh({digits}, {number})" if pattern and shade_by_number(pattern, number) else None


def pair_warning(group: Group, patterns: list[Pattern]) -> str | None:
    """Return a warning if two numbers in bare round brackets may be a mesh pattern of the OEIS.

    That is likely if the second pattern contains the first, since nobody types a redundant basis.
    """
    if not (mesh := as_numbered_mesh(group)) or not contains(patterns[1], patterns[:1]):
        return None
    return (
        f"({group[0]}, {group[1]}) is read as two classical patterns, though the OEIS writes a "
        f"mesh pattern so: write '{group[0]}, {group[1]}' for the first, or '{mesh}' for the mesh"
    )
