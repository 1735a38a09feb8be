"""What is known of a statistic or a restriction by its name: its range, and its images."""

from functools import lru_cache

from .._patterns.symmetry import COMPLEMENT, IDENTITY, INVERSE, REVERSE, SYMMETRIES, TURN, Symmetry
from .._runtime.types import Only

_OTHER_DIAGONAL = INVERSE.then(TURN)
_BOTH_DIAGONALS = (INVERSE, TURN, _OTHER_DIAGONAL)

# The symmetries that keep a value, beside the identity.
_KEPT_BY: dict[str, tuple[Symmetry, ...]] = {
    **dict.fromkeys(["inversions", "parity", "fixed_points", "cycles"], _BOTH_DIAGONALS),
    **dict.fromkeys(["longest_increasing", "involution", "sum_indecomposable"], _BOTH_DIAGONALS),
    "simple": SYMMETRIES,
    "descents": (TURN,),
    "peaks": (REVERSE,),
    "excedances": (_OTHER_DIAGONAL,),
    "left_to_right_maxima": (_OTHER_DIAGONAL,),
}
# Each of these is another, taken on an image of the row.
_MODELS = {
    "occurrences of 12": ("inversions", COMPLEMENT),
    "ascents": ("descents", COMPLEMENT),
    "major_index_from_the_right": ("major_index", TURN),
    "valleys": ("peaks", COMPLEMENT),
    "left_to_right_minima": ("left_to_right_maxima", COMPLEMENT),
    "right_to_left_maxima": ("left_to_right_maxima", REVERSE),
    "right_to_left_minima": ("left_to_right_maxima", TURN),
    "longest_decreasing": ("longest_increasing", REVERSE),
    "down_up": ("up_down", COMPLEMENT),
    "skew_indecomposable": ("sum_indecomposable", COMPLEMENT),
}
BY_STATISTIC = {"derangement": ("fixed_points", 0), "even": ("parity", 0), "odd": ("parity", 1)}


def equation_of(restriction: str) -> tuple[str, int]:
    """A statistic and its value. For a plain name, that is the number of places where it fails."""
    name, _, value = restriction.partition("=")
    return BY_STATISTIC.get(name, (name, int(value or 0)))


@lru_cache(maxsize=1024)
def image_of(name: str, symmetry: Symmetry) -> tuple[str, Symmetry]:
    """A normal form for a statistic taken after a symmetry: equal forms have equal values."""
    model, to_model = _MODELS.get(name, (name, IDENTITY))
    seen = symmetry.then(to_model)
    return model, min(seen.then(kept) for kept in (IDENTITY, *_KEPT_BY.get(model, ())))


def symmetries_keeping(only: Only) -> list[Symmetry]:
    def images(symmetry: Symmetry) -> set[object]:
        return {(image_of(name, symmetry), value) for name, value in map(equation_of, only)}

    return [symmetry for symmetry in SYMMETRIES if images(symmetry) == images(IDENTITY)]


def largest_value(name: str, n: int) -> int:
    """Of a named statistic."""
    if name in ("inversions", "major_index", "occurrences of 12"):
        return n * (n - 1) // 2
    if name in ("peaks", "valleys"):
        return max(0, n - 1) // 2
    return max(0, n - 1) if name in ("descents", "ascents", "excedances") else n
