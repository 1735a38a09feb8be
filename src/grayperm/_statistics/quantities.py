"""What can be measured on rows: a named statistic, a pattern's occurrences, a user's function."""

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from .._patterns.column_matcher import ColumnMatcher
from .._patterns.matcher import Matcher
from .._patterns.matching import matcher_tables
from .._patterns.mesh import AnyPattern, Mesh, cells_of, consecutive, spell_pattern
from .._patterns.notations import Shaded
from .._patterns.parser import parse_patterns
from .._patterns.permutations import as_columns, from_zero, is_short
from .._patterns.symmetry import SYMMETRIES
from .._runtime.checks import show
from .._runtime.late import loading
from .._runtime.types import Array
from .._runtime.wide import from_words, words_for
from . import chains
from .measures import MEASURES

_NAMED = {(2, 1): "inversions", consecutive("21"): "descents", consecutive("12"): "ascents"}


def nearest_name(typed: str, names: Iterable[str]) -> str:
    with loading:
        from difflib import get_close_matches

    typed, known = typed[:50].lower(), list(names)
    begun = [name for name in known if name.startswith(typed)]
    return get_close_matches(typed, begun or known, 1, 0)[0]


class Quantity(ABC):
    name: str

    @property
    def title(self) -> str:
        """What an axis should say."""
        return self.name

    @abstractmethod
    def measure(self, matrix: Array, first: int, out: Array) -> None:
        """Fill `out` for the rows from `first` on, checking that they are permutations."""

    @abstractmethod
    def work(self, n: int) -> float:
        """For one row, in rough nanoseconds."""

    def may_overflow(self, n: int) -> bool:
        """Whether `out` must hold Python ints, and not int64."""
        return False


class Statistic(Quantity):
    def __init__(self, name: object) -> None:
        if not isinstance(name, str):
            raise TypeError(f"the name of a statistic must be text, not {show(name)}")
        if name not in MEASURES:
            raise ValueError(
                f"the statistic {show(name)} is unknown; did you mean "
                f"{nearest_name(name, MEASURES)!r}? There are {', '.join(MEASURES)}"
            )
        self.name = name

    def measure(self, matrix: Array, first: int, out: Array) -> None:
        if is_short(matrix.shape[1]):
            MEASURES[self.name].of_columns(as_columns(matrix, first, first + len(out)), out)
        else:
            MEASURES[self.name].of_rows(from_zero(matrix, first, first + len(out)), out)

    def work(self, n: int) -> float:
        return n / 4 if is_short(n) else 5 * n


class Occurrences(Quantity):
    def __init__(self, pattern: AnyPattern) -> None:
        self._pattern, self.name = pattern, f"occurrences of {spell_pattern(pattern)}"
        self._tables = matcher_tables(pattern)
        self._to_model = None  # an image that is counted without being listed
        if not isinstance(pattern, Mesh):
            models = tuple(sorted(pattern)), (1, 3, 2)
            self._to_model = next((s for s in SYMMETRIES if s.of_pattern(pattern) in models), None)

    def measure(self, matrix: Array, first: int, out: Array) -> None:
        n, k, end = matrix.shape[1], len(self._pattern), first + len(out)
        if is_short(n) and k <= n:
            ColumnMatcher(*self._tables).count(as_columns(matrix, first, end), False, out)
            return
        rows = from_zero(matrix, first, end)
        if k > n:
            out[:] = 0
        elif self._to_model is None:
            out[:] = Matcher(*self._tables).count(rows, False)
        elif self._pattern in ((1, 3, 2), (2, 1, 3), (2, 3, 1), (3, 1, 2)):
            out[:] = _count_132(self._to_model.of_rows(rows))
        else:
            out[:] = _count_increasing(self._to_model.of_rows(rows), k)

    def work(self, n: int) -> float:
        k = len(self._pattern)
        if self._to_model and not is_short(n):
            return 30 * n * k
        shaded = Counter(column for column, _ in cells_of(self._pattern))
        adjacent = min(k, list(shaded.values()).count(k + 1))
        return n + min(math.comb(n, k - adjacent), 10**30) / 20

    def may_overflow(self, n: int) -> bool:
        """What is listed cannot come near that."""
        return self._to_model is not None and math.comb(n, len(self._pattern)) >= 1 << 63


def _count_increasing(rows: Array, k: int) -> Array:
    """Each of them is one that a new last and largest entry extends."""
    count, n = rows.shape
    rows = np.hstack([rows, np.full((count, 1), n, np.uint16)])
    weights = np.zeros((count, n + 1, words_for(math.comb(n, k))), np.uint64)
    weights[:, :, 0] = 1
    for _ in range(k):
        if weights.any():
            chains.extend(rows, weights)  # a sum that wraps is right again once it fits
    return from_words(weights[:, n])


def _count_132(rows: Array) -> Array:
    """An entry and two larger ones right of it are 123 or 132."""
    n = rows.shape[1]
    weights = np.ones((*rows.shape, 1), np.uint64)
    chains.extend(rows, weights)
    smaller_left = weights[:, :, 0].view(np.int64)
    larger_right = n - 1 - np.arange(n) - (rows - smaller_left)
    counts: Array = (larger_right * (larger_right - 1) // 2 - smaller_left * larger_right).sum(1)
    return counts


class Function(Quantity):
    def __init__(self, function: Callable[[Array], Any]) -> None:
        self._function = function
        self._title = str(getattr(function, "__name__", "value")).replace("<lambda>", "value")
        self.name = ""  # so that it never passes for a statistic that a rule can read

    @property
    def title(self) -> str:
        return self._title

    def measure(self, matrix: Array, first: int, out: Array) -> None:
        # In a narrower type, the function's own arithmetic could wrap.
        rows = matrix[first : first + len(out)].astype(np.int64)
        if len(rows) == rows.shape[1]:  # where a function of one row would seem to fit
            rows = np.vstack([rows, rows[:1]])
        values = np.asarray(self._function(rows))
        if values.shape != (len(rows),):
            raise ValueError(
                f"the function must give one number for each row: for a matrix of shape "
                f"{rows.shape} it gave the shape {values.shape}"
            )
        if values.dtype.kind not in "biu" and not all(type(value) is int for value in values):
            raise TypeError(f"the function must give integers, not {values.dtype}")
        for extreme in (int(values.min()), int(values.max())):
            if not 0 <= extreme < 1 << 63:
                raise ValueError(f"the function must give 0 to 2^63 - 1, not {show(extreme)}")
        out[:] = values[: len(out)]

    def work(self, n: int) -> float:
        return 2 * n


def occurrences_of(typed: object) -> Quantity:
    patterns = parse_patterns(typed)
    if len(patterns) != 1:
        raise ValueError(f"expected one pattern, but {show(typed)} holds {len(patterns)}")
    (read,) = patterns
    if not read:
        raise ValueError("the empty pattern occurs once in every permutation; give a longer one")
    pattern = Mesh(read.pattern, read.cells) if isinstance(read, Shaded) else read
    return Statistic(_NAMED[pattern]) if pattern in _NAMED else Occurrences(pattern)


def quantity_of(typed: Any) -> Quantity:
    """From a name, a pattern or a function."""
    if isinstance(typed, Quantity):
        return typed
    if isinstance(typed, str) and not any(character.isdigit() for character in typed):
        return Statistic(typed)
    # The permutations and patterns of Permuta, Sage and SymPy can be called too.
    if callable(typed) and not (isinstance(typed, Iterable) or hasattr(typed, "shading")):
        return Function(typed)
    return occurrences_of(typed)
