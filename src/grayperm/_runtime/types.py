"""Names for types: those that travel between modules, and those in public signatures."""

import os
import pkgutil
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, Protocol, SupportsIndex, TypeAlias, TypeVar

import numpy as np

if TYPE_CHECKING:
    from numpy.random import BitGenerator, Generator, RandomState, SeedSequence
    from numpy.typing import DTypeLike as DTypeLike
else:  # these modules are slow to load
    BitGenerator = Generator = RandomState = SeedSequence = DTypeLike = Any

T = TypeVar("T")
U = TypeVar("U")
Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]
DType: TypeAlias = np.dtype[Any]
Pattern: TypeAlias = tuple[int, ...]  # a permutation of 1..k
Classical: TypeAlias = tuple[Pattern, ...]  # a sorted and minimal basis without mesh patterns
Layout: TypeAlias = Literal["C", "F"]  # contiguous rows, or contiguous columns


# Other libraries' objects are known by their attributes, so that none needs to be imported.
class _HasArray(Protocol):
    def __array__(self) -> Any: ...


class _Frame(_HasArray, Protocol):
    @property
    def columns(self) -> object: ...


class _Series(Protocol):
    def to_numpy(self) -> Any: ...


class _Listing(_HasArray, Protocol):
    @property
    def zero_based(self) -> bool: ...


class _SympyPermutation(Protocol):
    @property
    def array_form(self) -> object: ...


class _MeshPattern(Protocol):
    @property
    def pattern(self) -> Sequence[int]: ...


class _Succession(Protocol):
    @property
    def chi(self) -> Callable[[int, int], SupportsIndex]: ...


# The rest are for public signatures. typing.py offers some to users, and says what each means.
Row: TypeAlias = np.ndarray[tuple[int], np.dtype[Any]]
Vector: TypeAlias = Row
Verdicts: TypeAlias = np.ndarray[tuple[int], np.dtype[np.bool_]]
Matrix: TypeAlias = np.ndarray[tuple[int, int], np.dtype[Any]]

Integer: TypeAlias = int | np.integer[Any]
Flag: TypeAlias = bool | np.bool_
FileName: TypeAlias = str | bytes | os.PathLike[Any]
ArrayLike: TypeAlias = _HasArray
Seed: TypeAlias = (
    SupportsIndex | Sequence[SupportsIndex] | Generator | RandomState | BitGenerator | SeedSequence
)

PermutationLike: TypeAlias = str | Sequence[Integer] | Row | _SympyPermutation
RowsLike: TypeAlias = (
    Sequence[Sequence[Integer] | Array | _SympyPermutation] | Matrix | _Frame | _Listing
)
ColumnLike: TypeAlias = _Series  # it may be one permutation, or have one in each cell
PatternsLike: TypeAlias = str | Integer | Iterable[object] | _MeshPattern | _HasArray
BasisLike: TypeAlias = PatternsLike | _Succession
OnlyLike: TypeAlias = str | Mapping[Any, object] | Iterable[str | Mapping[Any, object]]

Order: TypeAlias = Literal[
    "catalan", "schroder", "regular", "reflected", "jump", "ulam", "tree", "lex"
]
StatisticName: TypeAlias = Literal[
    "inversions",
    "descents",
    "ascents",
    "inverse_descents",
    "major_index",
    "peaks",
    "valleys",
    "fixed_points",
    "excedances",
    "max_displacement",
    "cycles",
    "left_to_right_maxima",
    "left_to_right_minima",
    "right_to_left_maxima",
    "right_to_left_minima",
    "longest_increasing",
    "longest_decreasing",
]
RowsFunction: TypeAlias = Callable[[Array], Any]
Measured: TypeAlias = StatisticName | PatternsLike | RowsFunction
ColumnsLike: TypeAlias = Measured | Mapping[str, Measured] | None
OneName: TypeAlias = str | Integer | _MeshPattern | tuple[int, int, *tuple[int, ...]]
# A str is a Sequence[str], so the usual containers are named one by one.
Names: TypeAlias = (
    list[str] | list[StatisticName] | list[OneName] | tuple[str | _MeshPattern, ...] | Array
)


class PublicName:
    """Stands for the class `grayperm.<name>` in the result of `__reduce__`."""

    def __init__(self, name: str) -> None:
        self._path = f"grayperm:{name}"

    def __call__(self, *arguments: object) -> object:
        return pkgutil.resolve_name(self._path)(*arguments)

    def __reduce__(self) -> tuple[object, ...]:
        return pkgutil.resolve_name, (self._path,)
