"""What the symmetries make of statistics and restrictions."""

from functools import lru_cache

from .._patterns.symmetry import COMPLEMENT, IDENTITY, INVERSE, REVERSE, SYMMETRIES, TURN, Symmetry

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


@lru_cache(maxsize=1024)
def image_of(name: str, symmetry: Symmetry) -> tuple[str, Symmetry]:
    """A normal form for a statistic taken after a symmetry: equal forms have equal values."""
    model, to_model = _MODELS.get(name, (name, IDENTITY))
    seen = symmetry.then(to_model)
    return model, min(seen.then(kept) for kept in (IDENTITY, *_KEPT_BY.get(model, ())))
