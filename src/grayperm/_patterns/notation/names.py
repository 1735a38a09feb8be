"""The classes that have a name, each with the text of its basis."""

import difflib
import re

NAMED_CLASSES = {
    "stack-sortable": "231",
    "two-stack-sortable": "2341, 3bar{5}241",  # West's: two passes through one stack
    "separable": "2413, 3142",
    "Baxter": "2[41]3, 3[14]2",
    "vexillary": "2143",
    "skew-merged": "2143, 3412",
    "layered": "231, 312",
    "Grassmannian": "321, 2143, 3142",
    "Boolean": "321, 3412",
    "Fishburn": "(231, {1}, {1})",
}
_JOINER = r"[-_\s]+"
_SMOOTH = (
    "'smooth' could mean two things: write '3412 4231' for the smooth Schubert varieties of "
    "Lakshmibai and Sandhya, or '1324 2143' for the mirror image that other authors use"
)
CLASS_NAME = "(?i:(?<![a-z0-9-])(?:{})(?![a-z0-9]))".format(
    "|".join(name.replace("-", _JOINER) for name in [*NAMED_CLASSES, "smooth"])
)
_BY_KEY = {name.lower(): name for name in NAMED_CLASSES}


def _key(typed: str) -> str:
    return re.sub(_JOINER, "-", typed.strip().lower())


def basis_named(typed: str) -> str:
    """Return the text of the basis, for a name that CLASS_NAME has matched."""
    if _key(typed) == "smooth":
        raise ValueError(_SMOOTH)
    return NAMED_CLASSES[_BY_KEY[_key(typed)]]


def nearest_class(text: str) -> str | None:
    """Return the name that some words of the text may be a misspelling of."""
    for words in re.findall(r"[A-Za-z][-_\sA-Za-z]{3,50}", text[:1000]):
        if found := difflib.get_close_matches(_key(words), _BY_KEY, 1, 0.7):
            return _BY_KEY[found[0]]
    return None
