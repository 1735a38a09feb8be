"""Names for the types that travel between modules."""

from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypeVar

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import DTypeLike as DTypeLike
else:  # numpy.typing is slow to load
    DTypeLike = Any

T = TypeVar("T")
U = TypeVar("U")
Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]
DType: TypeAlias = np.dtype[Any]
Pattern: TypeAlias = tuple[int, ...]  # a permutation of 1..k
Classical: TypeAlias = tuple[Pattern, ...]  # a sorted and minimal basis without mesh patterns
Layout: TypeAlias = Literal["C", "F"]  # contiguous rows, or contiguous columns
