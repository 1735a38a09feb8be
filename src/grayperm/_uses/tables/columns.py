"""Which columns a table has, as the user asks for them."""

from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

from ..._runtime import checks
from ..._runtime.checks import show
from ..scans.values import ValueSpec, parse_of, text_of

_FORMS = "columns", "list", None


class ColumnSpec(NamedTuple):
    rank: bool
    permutation: str | None
    measured: tuple[tuple[str, ValueSpec], ...]

    def names(self, n: int) -> list[str]:
        entries = {"columns": [f"p{at}" for at in range(1, n + 1)], "list": ["permutation"]}
        own = ["rank"] * self.rank + entries.get(self.permutation or "", [])
        return own + [name for name, _ in self.measured]

    @property
    def has_functions(self) -> bool:
        return any(callable(source) for _, of in self.measured for source in of.sources)


def parse_columns(columns: object, permutation: Any, rank: object, n: int) -> ColumnSpec:
    if not (permutation is None or (isinstance(permutation, str) and permutation in _FORMS)):
        raise ValueError(f"permutation must be 'columns', 'list' or None, not {show(permutation)}")
    wanted = ColumnSpec(bool(checks.flag(rank, "rank")), permutation, _measured(columns))
    names = Counter(name.lower() for name in wanted.names(n))
    if not names:
        raise ValueError("the table would have no column; ask for some, or for rank=True")
    name, times = names.most_common(1)[0]
    if times > 1:
        alike = dict.fromkeys(show(each) for each in wanted.names(n) if each.lower() == name)
        case = ", which SQL does not tell apart" * (len(alike) > 1)
        raise ValueError(
            f"{times} columns would be named {' and '.join(alike)}{case}; name them in a dict"
        )
    return wanted


def _measured(columns: Any) -> tuple[tuple[str, ValueSpec], ...]:
    if isinstance(columns, Mapping):
        return tuple((_checked(name), parse_of(of)) for name, of in columns.items())
    if columns is None or (isinstance(columns, list | tuple) and not columns):
        return ()
    if isinstance(columns, set | frozenset):
        raise TypeError(
            f"columns must be a list or a dict, which have an order, not {show(columns)}"
        )
    each = columns if parse_of(columns).is_a_list else [columns]
    return tuple((_checked(_name_of(typed)), parse_of(typed)) for typed in each)


def _name_of(typed: object) -> str:
    of = parse_of(typed)
    if isinstance(typed, str):
        return typed
    name = getattr(typed, "__name__", "<") if callable(of.sources[0]) else text_of(of.sources[0])
    if of.is_a_list or name.startswith("<"):
        raise TypeError(f"{show(typed)} has no name for its column; give columns as a dict")
    return name


def _checked(name: object) -> str:
    if not isinstance(name, str):
        raise TypeError(f"a column's name must be text, not {show(name)}")
    if not name or "\0" in name or name != name.encode(errors="replace").decode():
        raise ValueError(f"a column's name must be Unicode text without NUL, and not {show(name)}")
    return str(name)
